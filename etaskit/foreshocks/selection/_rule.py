"""Which events count as mainshocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from etaskit._support.internal import Floats, Instant, Settings, checks
from etaskit.catalog import Region
from etaskit.catalog.internal import as_names, at_least, require_region
from etaskit.magnitudes.internal import rupture_length


@dataclass(frozen=True, kw_only=True)
class MainshockRule(Settings):
    """See `select_mainshocks`."""

    min_magnitude: float = 4.0
    min_events: int = 10
    lookback: float = 365.0
    box_size: float | str | None = 20.0
    region: Region | None = None
    start: Instant | None = None
    end: Instant | None = None
    mainshocks: Sequence[object] | None = None

    def __post_init__(self) -> None:
        self._keep(
            min_magnitude=checks.number("min_magnitude", self.min_magnitude),
            min_events=checks.count("min_events", self.min_events),
            lookback=checks.number("lookback", self.lookback, above=0),
        )
        if self.mainshocks is not None:
            self._keep(mainshocks=as_names(self.mainshocks))
        if isinstance(self.box_size, str):
            checks.choice("box_size, unless it is a number,", self.box_size, ["rupture"])
        elif self.box_size is not None:
            self._keep(box_size=checks.number("box_size", self.box_size, above=0))
        if self.region is not None:
            require_region(self.region)

    def side(self, magnitude: float) -> float:
        """Of the box around a mainshock, in km. One that grows holds any rupture from its centre."""
        assert self.box_size is not None
        if isinstance(self.box_size, str):
            return max(20.0, round(2 * float(rupture_length(magnitude))))
        return self.box_size

    def objection(self, t: Floats, magnitude: Floats, row: int) -> str:
        """Why the event in this row of a box's catalog is no mainshock, its own size aside; or nothing."""
        before = magnitude[slice(*np.searchsorted(t, [t[row] - self.lookback, t[row]]))]
        if not at_least(magnitude[row], before.max(initial=-np.inf)):
            return f"an M{before.max():.3g} in its box precedes it within {self.lookback:g} days"
        if len(before) < self.min_events:
            return f"only {len(before)} events in its box precede it within {self.lookback:g} days"
        return ""

    def anywhere(self) -> Self:
        """The same rule with no limits on place and time, for use on other catalogs."""
        return replace(self, region=None, start=None, end=None, mainshocks=None)
