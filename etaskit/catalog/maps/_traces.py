"""The fault traces that a user gives for a map."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from etaskit._support.internal import Floats, InputError, read_text


def traces_of(faults: Any) -> list[Floats]:
    """Lines of two columns, from a GeoJSON file, anything with a ``__geo_interface__``, or arrays."""
    try:
        if isinstance(faults, str | os.PathLike):
            faults = json.loads(read_text(faults))
        lines = list(_lines(faults))
    except InputError:
        raise
    except (LookupError, RecursionError, TypeError, ValueError):
        lines = []
    if not lines:
        raise InputError(
            "faults must be a GeoJSON file of lines, a FaultSystem, a GeoDataFrame, or a list of "
            f"arrays with a row for each longitude and latitude; got {faults!r:.60}"
        )
    return lines


def _lines(shape: Any) -> Iterator[Floats]:
    shape = getattr(shape, "__geo_interface__", shape)
    if isinstance(shape, Mapping):
        part = next(
            (k for k in ("features", "geometry", "geometries", "coordinates") if k in shape), ""
        )
        if "Point" not in shape["type"] and shape[part]:
            yield from _lines(shape[part])
    elif isinstance(shape, str):
        raise TypeError(shape)
    elif isinstance(shape[0], list | tuple | np.ndarray) and np.isscalar(shape[0][0]):
        yield np.array(shape, float)[:, [0, 1]]
    else:
        for each in shape:
            yield from _lines(each)
