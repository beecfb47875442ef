"""Whether an area's small events were detected equally well at all times."""

from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Booleans, Floats
from etaskit.catalog import Catalog
from etaskit.catalog.internal import at_least, axis_of
from etaskit.magnitudes import estimate_mc
from etaskit.magnitudes.internal import rounding_of

STEADY = "steady"
_BAND = 0.3  # of magnitude above mc; with b = 1 it holds half the events
_QUIET = 0.01  # days since the last event, after which its coda hides little
_FEWEST = 30
# A change counts if its deviance passes the first value, and the odds of an event in the band differ by
# the second. A steady catalog passes the first under 1% of the time, at the best of all dates.
_CHANGE, _REMNANT = (14.0, 1.6), (4.0, 1.3)


class Steadiness(NamedTuple):
    """The least `mc` at which detection is steady, or as far up as the events allow."""

    mc: float
    change: float | None  # the day of the clearest change, if mc had to rise
    reached: bool


def steadiness(catalog: Catalog, mc: float) -> Steadiness:
    """Raise `mc` until the share of events just above it is the same before and after every date."""
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    width = rounding_of(magnitude).width
    quiet = np.diff(t, prepend=-np.inf) > _QUIET
    t, magnitude, first, day = t[quiet], magnitude[quiet], None, None
    while True:
        complete = at_least(magnitude, mc)
        t, magnitude = t[complete], magnitude[complete]
        small = ~at_least(magnitude, mc + max(_BAND, width))
        deviance, odds = _splits(small)
        clear = np.where((deviance > _CHANGE[0]) & (odds > _CHANGE[1]), deviance, 0)
        if clear.any():
            day = float(t[clear.argmax() + 1])
            first = day if first is None else first
        else:  # less evidence will do at a date that is already known
            row = -1 if day is None else int(np.searchsorted(t, day)) - 1
            if not (
                0 <= row < len(odds) and deviance[row] > _REMNANT[0] and odds[row] > _REMNANT[1]
            ):
                return Steadiness(mc, first, True)
        higher = round(mc + max(0.1, width), 9)
        if np.count_nonzero(at_least(magnitude, higher)) < _FEWEST:
            return Steadiness(mc, first, False)
        mc = higher


def _splits(small: Booleans) -> tuple[Floats, Floats]:
    """For a cut after each event: the deviance of a change there, and the larger odds over the smaller."""
    from scipy.special import xlogy

    def score(hits: Floats, count: Floats) -> Floats:
        return xlogy(hits, hits) + xlogy(count - hits, count - hits) - xlogy(count, count)

    count, hits = np.arange(1.0, len(small)), np.cumsum(small, dtype=float)[:-1]
    rest, rest_hits = len(small) - count, small.sum() - hits
    deviance = 2 * (
        score(hits, count) + score(rest_hits, rest) - score(hits + rest_hits, count + rest)
    )
    ratio = (hits + 0.5) / (count - hits + 0.5) * (rest - rest_hits + 0.5) / (rest_hits + 0.5)
    return deviance, np.maximum(ratio, 1 / ratio)


def chosen_mc(catalog: Catalog, mc: float | str) -> tuple[float, float, list[str]]:
    """The Mc to use, the least from there up at which detection is steady, and any caution."""
    first = (
        estimate_mc(catalog, method="maxc" if mc == STEADY else mc).value
        if isinstance(mc, str)
        else mc
    )
    steady = steadiness(catalog, first)
    if steady.change is None:
        return first, first, []
    change = f"the share of small events changes near {_date(catalog, steady.change)}"
    change += _aftershock_hint(catalog, steady.change, first)
    remains = "" if steady.reached else ", and too few events are left to go higher"
    if mc == STEADY:
        return (
            steady.mc,
            steady.mc,
            [f"{change}, so Mc was raised from {first:g} to {steady.mc:g}{remains}"],
        )
    needed = (
        f"it is steady from Mc {steady.mc:g}"
        if steady.reached
        else "no higher Mc has enough events"
    )
    return first, steady.mc, [f"{change}, as if detection did; {needed}"]


def _aftershock_hint(catalog: Catalog, day: float, mc: float) -> str:
    rows = slice(*np.searchsorted(catalog["t"].to_numpy(), [day - 90, day + 10]))
    largest = catalog["magnitude"].to_numpy()[rows].max(initial=-np.inf)
    hint = (
        f" (aftershocks of the M{largest:.3g} may be missing, which incompleteness=True allows for)"
    )
    return hint * bool(largest >= mc + 3)


def _date(catalog: Catalog, day: float) -> str:
    return f"day {day:.0f}" if catalog.origin is None else axis_of(catalog).describe_day(day)[:10]
