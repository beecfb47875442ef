"""The observed window: the one place that knows which time a catalog covers, and which it does not."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, InputError, Instant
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

    def period(self, start: Instant | None = None, end: Instant | None = None) -> Period:
        """The days between two instants, which default to the window's own ends."""
        first = self.start if start is None else self.axis.day(start, "start")
        last = self.end if end is None else self.axis.day(end, "end")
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

    def unobserved(self, period: Period) -> float:
        """The days by which `period` reaches beyond the window, at both ends together."""
        return max(self.start - period.start, 0) + max(period.end - self.end, 0)
