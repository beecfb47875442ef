"""What every forecast has: its history, its lags, and the magnitudes at which it counts."""

import math
from typing import Any

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog import Catalog, Circle, Region
from etaskit.catalog.internal import Period, axis_of, coordinate_names, covered, history_of
from etaskit.magnitudes.internal import MagnitudeLaw

RECENT_EVENTS = 200  # of the history, by which a forecast knows its catalog again
_HORIZONS = (1.0, 7.0, 30.0, 365.0)


def lags_and_horizons(days: float) -> tuple[Floats, tuple[float, ...]]:
    """The days from the start at which a forecast of this length counts, and those that its tables show."""
    horizons = (*(each for each in _HORIZONS if each < days), days)
    return np.union1d(np.linspace(0, days, 41)[1:], horizons), horizons


def counted_magnitudes(law: MagnitudeLaw) -> Floats:
    """The least magnitude, and every whole one above it."""
    return np.union1d(
        round(law.smallest, 9),
        np.arange(math.ceil(law.smallest - 1e-9), math.ceil(min(law.largest, 10))),
    )


def unrounded_levels(law: MagnitudeLaw, magnitudes: Floats) -> Floats:
    """The same before rounding: the least stands for any event."""
    return np.append(law.floor - 1, magnitudes[1:])


def history_until(
    catalog: Catalog, period: Period, mu: float, limit: int
) -> tuple[Catalog, list[str]]:
    """The events up to the start, in the window that was observed; and a caution if that is short.

    A gap before the start is refused if the background rate `mu` would fill it with over `limit` events.
    """
    axis, start = axis_of(catalog), period.start
    if not start + 1e-6 * period.duration > start:
        raise InputError(f"start, day {start:g}, is too far from day 0 for so short a duration")
    if start < covered(catalog, period).start:
        caution = f"the catalog begins after the start, {axis.describe_day(start)}, so no history triggers"
        return history_of(catalog, start), [caution]
    known = covered(catalog, Period(start - period.duration, start)).end
    if known == start:
        return history_of(catalog, start, inclusive=True), []
    gap = f"the catalog ends {start - known:g} days before the start"
    if mu * (start - known) > limit:
        raise InputError(f"{gap}, which is too long to simulate; check start=")
    return catalog, [
        f"{gap}, so that time is simulated too; if it was observed and had no events, say so with "
        "ek.Catalog(table, end=)"
    ]


def circle_about(catalog: Catalog, row: int, radius: float) -> Region | None:
    """Around the epicentre in this row, if it has one."""
    centre = {name: float(catalog[name].iloc[row]) for name in coordinate_names(catalog)}
    return (
        Circle(**centre, radius=radius) if centre and not math.isnan(sum(centre.values())) else None
    )


def median_and_range(counts: Integers) -> dict[str, Any]:
    """The ``median``, and the 95% ``low`` and ``high``, of counts that have a row for each run."""
    found = np.quantile(counts, [0.5, 0.025, 0.975], axis=0, method="inverted_cdf").tolist()
    return dict(zip(("median", "low", "high"), found, strict=True))
