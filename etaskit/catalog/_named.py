"""The events that a user names, by id or by time."""

import datetime
import numbers
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError
from etaskit.catalog._catalog import Catalog, axis_of

_SECOND = 1 / 86400


def named_row(catalog: Catalog, name: object, argument: str) -> int:
    """The row of the event with this id, or of the largest at this instant.

    A date stands for all the time that it spans, so "1994-01-17" is that day's largest event.
    An instant may be out by up to a minute.
    """
    t, axis = catalog["t"].to_numpy(), axis_of(catalog)
    if isinstance(name, float) and name.is_integer() and not catalog.start <= name <= catalog.end:
        name = int(name)  # an id from a column that pandas read as floats
    if (row := _labelled_row(catalog, name, argument)) is not None:
        return row
    try:
        day = axis.day(_as_instant(name), argument)
    except InputError:
        raise InputError(
            f"{name!r:.60} in {argument} is neither an event's id nor a time{_example(catalog)}"
        ) from None
    for slack in (_SECOND / 1000, _SECOND, 60 * _SECOND):
        first, last = np.searchsorted(t, [day - slack, day + _span(name) + slack])
        if last > first:
            return int(first + catalog["magnitude"].to_numpy()[first:last].argmax())
    nearest = (
        f"; the nearest is at {axis.describe_day(t[np.abs(t - day).argmin()])}" if len(t) else ""
    )
    raise InputError(f"no event is within a minute of {name}, given in {argument}{nearest}")


def _labelled_row(catalog: Catalog, name: object, argument: str) -> int | None:
    """The row of the event with this id; None if the name may be an instant instead."""
    if not isinstance(name, str | numbers.Integral):
        return None
    label = str(name).strip()
    if "event_id" not in catalog:  # a scan names such events by their row, as text
        is_row = isinstance(name, str) and label.isdigit() and int(label) < len(catalog)
        return int(label) if is_row else None
    rows = np.flatnonzero((catalog["event_id"] == label).to_numpy(bool, na_value=False))
    if len(rows) > 1:
        raise InputError(
            f"{len(rows)} events have the id {name!r}; give {argument} its time instead"
        )
    if not len(rows) and label.isdigit():
        as_day = f"; write a day as {label}.0" * (catalog.start <= int(label) <= catalog.end)
        raise InputError(
            f"no event has the id {name!r}, given in {argument}{_example(catalog)}{as_day}"
        )
    return int(rows[0]) if len(rows) else None


def _example(catalog: Catalog) -> str:
    if "event_id" not in catalog or not len(catalog):
        return "; the catalog has no ids"
    return (
        f"; the largest event's id is {catalog['event_id'].iloc[catalog['magnitude'].argmax()]!r}"
    )


def _as_instant(name: object) -> Any:
    """A number of days, if the name is text that holds one."""
    return (
        float(name) if isinstance(name, str) and re.fullmatch(r"-?\d+\.\d*", name.strip()) else name
    )


def _span(name: object) -> float:
    """The days that a date stands for: 1 for a day, and less for a minute or a second."""
    if not isinstance(_as_instant(name), str):
        return 1.0 if type(name) is datetime.date else 0.0
    try:
        period = pd.Period(re.sub(r"(Z|\s*UTC|[+-]\d\d:\d\d)$", "", str(name).strip()))
        return min((period.end_time - period.start_time) / pd.Timedelta(days=1), 31)
    except (ValueError, OverflowError):
        return 0.0


def as_names(given: object) -> tuple[object, ...]:
    """One name or several, as a tuple."""
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not names:
        raise InputError("mainshocks= is empty; name an event by its id or time, or leave it out")
    return names
