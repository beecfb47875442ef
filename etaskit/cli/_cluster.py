"""Sending a command's work to a Dask cluster."""

import contextlib
from collections.abc import Iterator

from etaskit._support.internal import InputError, require


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Within this, parallel work runs on the scheduler at `address`, if there is one."""
    if address is None:
        yield
        return
    import joblib

    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, joblib.parallel_config(backend="dask"):
        yield
