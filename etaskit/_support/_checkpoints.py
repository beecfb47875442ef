"""Saved work, which fingerprints of its inputs keep for the very same job."""

import contextlib
import dataclasses
import functools
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support._errors import InputError
from etaskit._support._files import as_path
from etaskit._support._storage import load, save, state_of
from etaskit._support._types import PathLike


class Shelf:
    """A file for each finished task, in a folder. With no folder it keeps nothing."""

    def __init__(
        self, folder: PathLike | None, function: Any, tasks: Sequence[Any], release: str
    ) -> None:
        self._paths = []
        if folder is not None:
            try:
                as_path(folder).mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"checkpoint= must be a folder that can be written: {error}"
                ) from None
            job = fingerprint(function, release)
            self._paths = [
                as_path(folder) / f"{fingerprint((job, task), release)[:40]}.etaskit"
                for task in tasks
            ]

    def finished(self) -> dict[int, Any]:
        """Results by the number of their task. A missing or damaged file is work still to do."""
        results = {}
        for index, path in enumerate(self._paths):
            with contextlib.suppress(InputError):
                results[index] = load(path)
        return results

    def keep(self, index: int, result: Any) -> None:
        if self._paths:
            save(result, self._paths[index])


def fingerprint(value: Any, release: str) -> str:
    """A hash of `value`'s content and of a release of etaskit. It is the same in every process."""
    digest = hashlib.sha256(release.encode())
    for piece in _pieces(value):
        digest.update(len(piece).to_bytes(8, "little") + piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, pd.DataFrame | pd.Series):
        yield repr(list(getattr(value, "columns", ()))).encode()
        yield pd.util.hash_pandas_object(value).to_numpy().tobytes()
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif (parts := _parts(value)) is not None:
        yield str(len(parts)).encode()
        for part in parts:
            yield from _pieces(part)
    else:
        yield (
            f"{value.__module__}.{value.__qualname__}"
            if callable(value) and hasattr(value, "__qualname__")
            else repr(value)
        ).encode()


def _parts(value: Any) -> list[Any] | None:
    if isinstance(value, np.random.Generator):
        return [value.bit_generator.state]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if (state := state_of(value)) is not None:
        return list(state.values()) if dataclasses.is_dataclass(value) else [state]
    if isinstance(value, Mapping):
        return list(value.items())
    return list(value) if isinstance(value, list | tuple | np.ndarray) else None
