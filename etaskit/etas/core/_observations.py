"""The times and magnitudes that a model sees, as plain arrays."""

from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, rows_in
from etaskit.magnitudes.internal import Threshold, cut_above_mc, fading_near_mc

_FEW_EVENTS = 50


class Observations(NamedTuple):
    """Complete events. The first `history` of them precede `start` and only trigger."""

    t: Floats
    excess: Floats  # magnitude above mc
    history: int
    start: float
    end: float
    first: float  # the day on which the catalog begins
    threshold: Threshold

    @classmethod
    def of(cls, catalog: Catalog, threshold: Threshold, period: Period) -> Self:
        known = slice(rows_in(catalog, period).stop)
        t, magnitude = catalog["t"].to_numpy()[known], catalog["magnitude"].to_numpy()[known]
        complete = threshold.reached(t, magnitude)
        t, excess = t[complete], magnitude[complete] - threshold.mc
        history = int(np.searchsorted(t, period.start))
        return cls(t, excess, history, period.start, period.end, catalog.start, threshold)

    @property
    def targets(self) -> int:
        """How many events are scored."""
        return len(self.t) - self.history

    @property
    def target_times(self) -> Floats:
        return self.t[self.history :]

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def shortfall(self) -> Floats:
        """How far completeness lay above its lowest, at each event."""
        steps = self.threshold.shortfall
        return np.zeros(len(self.t)) if steps is None else steps(self.t)

    @property
    def above_completeness(self) -> Floats:
        """Each target's magnitude above the least complete one of its time."""
        return self.threshold.excess(
            self.target_times, self.excess[self.history :] + self.threshold.mc
        )

    @property
    def above_floor(self) -> Floats:
        """The same, counted from the least magnitude before rounding."""
        return self.above_completeness + self.threshold.grid.width / 2

    def cautions(self, allows_missing: bool = False) -> list[str]:
        """What is doubtful about fitting these events, to a model that may allow for missing ones."""
        cautions = []
        if self.targets < _FEW_EVENTS:
            cautions.append(f"only {self.targets} events were scored, too few to trust the errors")
        if (ties := np.count_nonzero(np.diff(self.t) == 0)) > len(self.t) / 1000:
            cautions.append(
                f"{ties:,} events tie in time with the event before; tied events do not trigger "
                "each other, so c cannot be resolved below the precision of the times"
            )
        check = cut_above_mc if allows_missing else fading_near_mc
        gaps = np.diff(self.target_times)
        if self.targets >= 100 and gaps.max() > 6 * np.partition(gaps, -2)[-2]:
            cautions.append(
                f"no event came in the {gaps.max():.4g} days after day "
                f"{self.target_times[gaps.argmax()]:g}, far longer than any other gap; if that "
                "time was not observed, fit one side of it"
            )
        magnitude = self.excess[self.history :] + self.threshold.mc
        return cautions + self.threshold.cautions(self.target_times, magnitude, check)
