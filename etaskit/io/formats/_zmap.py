"""ZMAP's text format: 9, 10 or 13 columns, with a whole or a decimal year."""

from typing import IO

import numpy as np
import pandas as pd

from etaskit.catalog import Catalog
from etaskit.io._exchange import located_events
from etaskit.io._rows import Rows
from etaskit.io.tables._positional import positional

NINE = "longitude latitude year month day magnitude depth hour minute"


def finish(rows: Rows) -> None:
    """Take the time from the calendar columns, since decimal years are rounded, often coarsely."""
    table = rows.table
    if "second" not in table or table["second"].isna().all():
        table["second"] = 0.0
    year, month, day, hour, minute, second = (
        _leniently(table[name]) for name in ("year", "month", "day", "hour", "minute", "second")
    )
    decimal = bool((year % 1 > 0).any())
    if decimal and not (month > 0).any():
        rows.table = table.drop(columns=["month", "day", "hour", "minute", "second"])
    elif decimal:
        elapsed = (month - 1 + day / 31) / 12
        table["year"] = whole = np.rint(year - elapsed)
        if not (second % 1 > 0).any() and np.isfinite(whole + month + day).all():
            table["second"] = second + _fraction(
                year, whole, month, (day - 1) * 86400 + hour * 3600 + minute * 60 + second
            )


def _leniently(column: pd.Series) -> np.ndarray:
    """Numbers, with NaN for bad cells, which are reported when the rows are interpreted."""
    cells = column if column.dtype.kind in "fiu" else column.str.replace(",", ".").astype(object)
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    return np.where(np.abs(numbers) < 1e6, numbers, np.nan)


def _fraction(
    year: np.ndarray, whole: np.ndarray, month: np.ndarray, seconds: np.ndarray
) -> np.ndarray:
    """The part of a second that only the decimal year holds, if it is that precise throughout."""
    months = (whole.clip(0, 9999) - 1970) * 12 + np.array([0, 12, 0])[:, None]
    months[2] += month.clip(1, 12) - 1
    first, last, current = months.astype(np.int64).astype("M8[M]").astype("M8[s]").astype(float)
    rest = ((year - whole) * (last - first) + first - current - seconds).round(3)
    return rest if ((rest >= 0) & (rest < 1)).all() else np.zeros(len(year))


def write(catalog: Catalog, stream: IO[bytes]) -> None:
    """Ten columns parted by tabs, with whole years."""
    events = located_events(catalog, "zmap")
    clock = events["time"].dt
    columns = [events["longitude"], events["latitude"], clock.year, clock.month, clock.day]
    columns += [events["magnitude"], events["depth"], clock.hour, clock.minute]
    columns.append((clock.second + clock.microsecond / 1e6).round(6))
    pd.concat(columns, axis=1).to_csv(
        stream, sep="\t", header=False, index=False, na_rep="NaN", lineterminator="\n"
    )


ZMAP = positional(
    "zmap",
    [NINE, f"{NINE} second", f"{NINE} second horizontal_error depth_error magnitude_error"],
    finish,
)
