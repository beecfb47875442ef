"""The observed window: the one place that knows which time a catalog covers, and which it does not."""

import numbers
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, InputError, Instant, warn
from etaskit.catalog._axis import TimeAxis


class Period(NamedTuple):
    """The days from `start` up to `end`."""

    start: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class ObservedWindow:
    """The days on a time axis in which events were recorded. Outside it, no event does not mean quiet."""

    axis: TimeAxis
    start: float
    end: float

    def __str__(self) -> str:
        return self.axis.describe(self.start, self.end)

    def day(self, instant: Instant, name: str) -> float:
        """The day of a user's instant, with a warning if a whole number could have meant a year."""
        day, origin = self.axis.day(instant, name), self.axis.origin
        if origin is not None and isinstance(instant, numbers.Integral):
            first, last = origin.year + np.array([self.start, self.end]) / 365.25
            if day >= 1000 and first - 5 <= day <= last + 5:
                warn(
                    f"{name} is {instant}, which means day {instant}, {self.axis.describe_day(day)}; "
                    f"write '{instant}' for the year, or {instant}.0 for the day"
                )
        return day

    def period(self, start: Instant | None = None, end: Instant | None = None) -> Period:
        """The days between two instants, which default to the window's own ends."""
        first = self.start if start is None else self.day(start, "start")
        last = self.end if end is None else self.day(end, "end")
        if last < first:
            raise InputError(
                f"end must not be before start, but the period runs from "
                f"{self.axis.describe(first, last)}"
            )
        return Period(first, last)

    def narrowed(self, period: Period) -> Self:
        """The part of the window that lies in `period`."""
        if period.start > self.end or period.end < self.start:
            raise InputError(
                f"the period {self.axis.describe(*period)} lies outside the catalog's window, {self}"
            )
        return replace(self, start=max(period.start, self.start), end=min(period.end, self.end))

    def rows(self, t: Floats, period: Period) -> slice:
        """Which of the sorted times lie in `period`. Its end is included only at the window's end."""
        stop = len(t) if period.end >= self.end else int(np.searchsorted(t, period.end))
        return slice(int(np.searchsorted(t, period.start)), stop)

    def outage_cautions(self, t: Floats) -> list[str]:
        """A caution if a stretch of a day or more has no event, and looks unrecorded.

        That is so if the same length of time on each side of it has events in 18 of its 20 parts.
        A Poisson process that busy leaves such a gap with a chance of about exp(-45).
        """
        gaps = np.diff(t)
        long = np.flatnonzero(gaps >= 1)
        for row in long[np.argsort(-gaps[long])[:5]].tolist():
            first, last, steps = t[row], t[row + 1], np.linspace(0, gaps[row], 21)
            sides = (first - steps[::-1], last + steps)
            sides = tuple(edges for edges in sides if t[0] <= edges[0] and edges[-1] <= t[-1])
            busy = [np.count_nonzero(np.diff(np.searchsorted(t, edges))) >= 18 for edges in sides]
            if busy and all(busy):
                return [
                    f"there is no event from {self.axis.describe(first, last)}, as if none were recorded; "
                    "that time counts as quiet, so other times look too busy"
                ]
        return []

    def covered(self, t: Floats, period: Period) -> Period:
        """`period`, less any end of it that was not observed. `t` holds the catalog's times.

        A window that was never given runs from the first event to the last, and the true one is a
        little wider. So an edge with an event on it may be passed by twice the longest of the hundred
        nearest gaps between events. Any other edge may be passed by no more than that, and by no more
        than 1% of the period.
        """
        early, late = (2 * np.diff(near).max(initial=0) + 1e-9 for near in (t[:101], t[-101:]))
        if self.start not in t[:1]:
            early = min(early, 0.01 * period.duration)
        if self.end not in t[-1:]:
            late = min(late, 0.01 * period.duration)
        return Period(
            period.start if period.start >= self.start - early else self.start,
            period.end if period.end <= self.end + late else self.end,
        )
