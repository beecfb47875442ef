"""Which events count as mainshocks."""

from dataclasses import dataclass, replace
from typing import Self

from etaskit._support.internal import Instant, Settings, checks
from etaskit.catalog import Region
from etaskit.catalog.internal import require_region


@dataclass(frozen=True, kw_only=True)
class MainshockRule(Settings):
    """See `select_mainshocks`."""

    min_magnitude: float = 4.0
    min_events: int = 10
    lookback: float = 365.0
    box_size: float | None = 20.0
    region: Region | None = None
    start: Instant | None = None
    end: Instant | None = None

    def __post_init__(self) -> None:
        self._keep(
            min_magnitude=checks.number("min_magnitude", self.min_magnitude),
            min_events=checks.count("min_events", self.min_events),
            lookback=checks.number("lookback", self.lookback, above=0),
        )
        if self.box_size is not None:
            self._keep(box_size=checks.number("box_size", self.box_size, above=0))
        if self.region is not None:
            require_region(self.region)

    def anywhere(self) -> Self:
        """The same rule with no limits on place and time, for use on other catalogs."""
        return replace(self, region=None, start=None, end=None)
