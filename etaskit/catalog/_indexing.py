"""Which rows ``catalog[key]`` means, and the window in which they were observed."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, InputError, Integers, warn
from etaskit.catalog._window import Period

_RUN = 20  # rows; so many in an unbroken run are a cut in time, and no chance


def chosen_rows(key: Any, t: Floats, whole: Period) -> tuple[Integers, Period]:
    """A cut in time narrows the window, or the time that was cut away would count as quiet."""
    if isinstance(key, slice):
        rows = _sliced(key, len(t))
        return rows, _spanned(rows, t, whole) if key.step in (None, 1) else whole
    rows = np.flatnonzero(_mask(key, len(t)))
    if len(rows) < _RUN:
        return rows, whole
    if rows[-1] - rows[0] + 1 == len(rows):
        return rows, _spanned(rows, t, whole)
    empty = max(t[rows[0]] - t[0], t[-1] - t[rows[-1]])
    if empty > max(5 * np.diff(t[rows]).max(), 0.01 * (whole.end - whole.start)):
        warn(
            f"this mask leaves {empty:,.0f} days at one end of the catalog empty, and they will count "
            "as quiet time; to cut in time, use select(start=, end=)"
        )
    return rows, whole


def _sliced(key: slice, size: int) -> Integers:
    try:
        rows = np.arange(size)[key]
    except (TypeError, ValueError):
        raise InputError(
            f"a slice counts rows, got {key!r}; for a period, use select(start=, end=)"
        ) from None
    if (key.step or 1) < 0:
        raise InputError("a catalog stays in time order; for another order, use catalog.events")
    return rows


def _mask(key: Any, size: int) -> Booleans:
    if isinstance(key, pd.Series) and len(key) == size:
        key = _in_row_order(key)
    flags = pd.array(key) if np.ndim(key) == 1 else None
    if flags is None or not pd.api.types.is_bool_dtype(flags):
        raise InputError(
            f"a catalog takes a column's name, a slice, or a true or false for each event, got {key!r:.40}; "
            "for single rows, use catalog.events.iloc"
        )
    if len(flags) != size:
        raise InputError(f"the mask has {len(flags):,} values, but the catalog has {size:,} events")
    return flags.to_numpy(bool, na_value=False)


def _in_row_order(key: pd.Series) -> pd.Series:
    """Row numbers, as after sorting the events by another column, put each value with its event."""
    if isinstance(key.index, pd.DatetimeIndex) and key.index.is_monotonic_increasing:
        return key
    if pd.api.types.is_integer_dtype(key.index):
        ordered = key.sort_index()
        if ordered.index.equals(pd.RangeIndex(len(key))):
            return ordered
    raise InputError(
        "the mask's index is not the catalog's row numbers, so its order is unclear; "
        "if its values are in the catalog's order, pass mask.to_numpy()"
    )


def _spanned(rows: Integers, t: Floats, whole: Period) -> Period:
    if not len(rows):
        return whole
    return Period(
        t[rows[0]] if rows[0] else whole.start,
        t[rows[-1]] if rows[-1] < len(t) - 1 else whole.end,
    )
