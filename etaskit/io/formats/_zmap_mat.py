"""The MATLAB files of ZMAP 6, whose matrix ``a`` has the columns of its text format."""

import io
import math

import numpy as np
import pandas as pd

from etaskit.catalog.internal import Doubt, Options
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import MAX_BYTES, Source
from etaskit.io.formats._zmap import NINE, finish

_ZMAP_7 = "If ZMAP 7 saved it, only MATLAB can open it; export it from there as a table"


def _matrices(data: bytes) -> dict[str, np.ndarray]:
    """Those with enough columns."""
    import scipy.io

    try:
        shapes = {
            name: shape
            for name, shape, kind in scipy.io.whosmat(io.BytesIO(data))
            if kind in ("double", "single")
        }
        wide = [name for name, shape in shapes.items() if len(shape) == 2 and 7 <= shape[1] <= 30]
        if sum(math.prod(shapes[name]) for name in wide) * 8 <= MAX_BYTES:
            found = scipy.io.loadmat(io.BytesIO(data), variable_names=wide) if wide else {}
            return {name: found[name].astype(float) for name in wide}
    except Exception as error:  # scipy raises many kinds
        raise FileError(
            f"it is a MATLAB file that holds objects, or is damaged. {_ZMAP_7}"
        ) from error
    raise FileError("it unpacks to over 2 GiB, the limit for one file; split it up")


def _is_catalog(matrix: np.ndarray) -> bool:
    limits = (360, 90, 2200, 12, 31, 10)
    return (
        all(np.mean(~(np.abs(matrix[:, k]) > limit)) > 0.9 for k, limit in enumerate(limits))
        and not (matrix[:, 3:5] % 1 > 0).any()
    )


def _read(source: Source, options: Options) -> Rows:
    found = {
        name: each
        for name, each in _matrices(source.read()).items()
        if len(each) and _is_catalog(each)
    }
    name = options.sheet or (
        "a" if "a" in found else next(iter(found)) if len(found) == 1 else None
    )
    if not found:
        raise FileError(f"it is a MATLAB file with no matrix in ZMAP's layout. {_ZMAP_7}")
    if name not in found:
        raise Doubt(
            f"the matrices {list(found)} each hold a catalog", *({"sheet": each} for each in found)
        )
    matrix, names = found[name], NINE.split()
    if matrix.shape[1] > 9 and not ((matrix[:, 9] < 0) | (matrix[:, 9] > 61)).any():
        names.append("second")
    names += [f"column {k + 1}" for k in range(len(names), matrix.shape[1])]
    table = pd.DataFrame(dict(zip(names, matrix.T, strict=False)))
    rows = Rows(
        table.assign(**{part: 0.0 for part in ("hour", "minute") if part not in table}),
        np.arange(1, len(table) + 1),
        timezone=None,
        place="row",
    )
    finish(rows)
    return rows


ZMAP_MAT = Format("zmap-mat", lambda source: source.head.startswith(b"MATLAB 5.0"), _read)
