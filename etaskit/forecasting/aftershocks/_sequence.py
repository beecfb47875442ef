"""A mainshock's sequence as it is known when a forecast is issued."""

from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import at_least, essentials, take
from etaskit.forecasting.aftershocks._detection import COUNTED_BELOW, Coda
from etaskit.magnitudes.internal import CONTINUOUS, MagnitudeLaw, rounding_of

MAX_AFTERSHOCKS = 50_000
_MEMORY = 3650.0  # days before the mainshock, from which events trigger
_MOST_OWN = 4  # events with a productivity of their own, the mainshock among them
_RECENT = 30.0  # days before the mainshock, in which another large event may be one of those


class Known(NamedTuple):
    """The events at or above mc in the region. Times are in days from the mainshock."""

    events: Catalog
    t: Floats
    magnitude: Floats
    mainshock: int  # its row
    first: float  # when the catalog begins
    now: float  # when it ends
    law: MagnitudeLaw  # with b = 1
    coda: Coda

    @classmethod
    def of(
        cls,
        history: Catalog,
        row: int,
        mc: float,
        region: Region | None,
        largest: float,
        regime: str,
    ) -> Self:
        """For the mainshock in this row of the `history`."""
        t, magnitude = history["t"].to_numpy(), history["magnitude"].to_numpy()
        if not at_least(magnitude[row], mc):
            raise InputError(f"the mainshock, of M{magnitude[row]:.3g}, is below mc={mc:g}")
        rows = np.flatnonzero(at_least(magnitude, mc) & (t >= t[row] - _MEMORY))
        grid = rounding_of(magnitude[rows]) if len(rows) >= 10 else CONTINUOUS
        if region is not None:
            rows = rows[region.contains(take(essentials(history), rows))]
            if row not in rows:
                raise InputError("the mainshock lies outside region=, or has no location")
        if (count := np.count_nonzero(t[rows] > t[row])) > MAX_AFTERSHOCKS:
            raise InputError(
                f"there are {count:,} aftershocks so far, and the limit is {MAX_AFTERSHOCKS:,}; raise mc"
            )
        return cls(
            take(essentials(history), rows),
            t[rows] - t[row],
            magnitude[rows],
            int(np.searchsorted(rows, row)),
            max(history.start - t[row], -_MEMORY),
            history.end - t[row],
            MagnitudeLaw.checked(1, mc, largest, grid),
            Coda.of(regime),
        )

    @property
    def aftershocks(self) -> slice:
        return slice(np.searchsorted(self.t, 0, "right"), None)

    @property
    def size(self) -> float:
        """The mainshock's magnitude."""
        return float(self.magnitude[self.mainshock])

    @property
    def own(self) -> Integers:
        """The rows of the mainshock and of the largest events near it in size and time."""
        others = np.flatnonzero(at_least(self.magnitude, self.size - 1) & (self.t > -_RECENT))
        others = others[others != self.mainshock]
        return np.append(
            self.mainshock,
            others[np.argsort(-self.magnitude[others], kind="stable")][: _MOST_OWN - 1],
        )

    @property
    def hiding(self) -> Integers:
        """The rows of the events whose codas hide others."""
        rows = np.flatnonzero(
            at_least(self.magnitude, self.size - COUNTED_BELOW) & (self.t > -_RECENT)
        )
        return np.union1d(
            rows[np.argsort(-self.magnitude[rows], kind="stable")][:30], self.mainshock
        )

    def shortfall(self, t: Floats) -> Floats:
        """How far the level lies above the least magnitude at these times, with no offset."""
        return self.coda.level(t, self.t[self.hiding], self.magnitude[self.hiding]) - self.law.floor

    def steps(self, first: float, last: float) -> Floats:
        """Instants between which the level changes little."""
        later = self.t[self.hiding, None] + np.geomspace(1e-6, 1e4, 121)
        return np.unique(np.clip([first, last, *self.t[self.hiding], *later.ravel()], first, last))

    def background(self) -> float:
        """Events a day, from the gaps before the mainshock (Hainzl et al. 2006); 0 with no history."""
        earlier = self.t[self.t < 0]
        if self.first > -_RECENT:
            return 0.0
        rate, gaps = (len(earlier) + 0.5) / -self.first, np.diff(earlier)
        return min(rate, gaps.mean() / gaps.var()) if len(gaps) >= 10 and gaps.var() else rate / 2
