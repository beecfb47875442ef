"""The times and magnitudes that a model sees, as plain arrays."""

from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, Instant
from etaskit.catalog import Catalog
from etaskit.catalog.internal import (
    Curve,
    ObservedWindow,
    Period,
    require_catalog,
    rows_in,
    window_of,
)
from etaskit.magnitudes.internal import Threshold

_FEW_EVENTS = 50


class Observations(NamedTuple):
    """Complete events. The first `history` of them precede `start` and only trigger."""

    t: Floats
    excess: Floats  # magnitude above mc
    history: int
    start: float
    end: float
    steps: Curve | None = None  # how far completeness lies above mc, through time
    shortfall: Floats | None = None  # the same, at each event
    half_bin: float = 0.0  # how far below mc a magnitude may have been before rounding

    @classmethod
    def of(
        cls,
        catalog: Catalog,
        mc: float,
        start: Instant | None,
        end: Instant | None,
        completeness: Curve | None = None,
    ) -> Self:
        period = window_of(require_catalog(catalog)).period(start, end)
        known = slice(rows_in(catalog, period).stop)
        t, magnitude = catalog["t"].to_numpy()[known], catalog["magnitude"].to_numpy()[known]
        complete = Threshold(mc, completeness).reached(t, magnitude)
        t, excess = t[complete], magnitude[complete] - mc
        data = cls(t, excess, int(np.searchsorted(t, period.start)), *period)
        if completeness is None:
            return data
        steps = Curve(t=completeness.t, values=[value - mc for value in completeness.values])
        return data._replace(steps=steps, shortfall=steps(t))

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
    def above_completeness(self) -> Floats:
        """Each target's magnitude above the completeness of its time."""
        return (self.excess - (0 if self.shortfall is None else self.shortfall))[self.history :]

    def detection_steps(self, beta: float) -> tuple[Floats, Floats]:
        """Edges that divide the period, and the share of events recorded between each two."""
        if self.steps is None:
            return np.array([self.start, self.end]), np.ones(1)
        edges = np.unique(np.clip([self.start, *self.steps.t, self.end], self.start, self.end))
        return edges, np.exp(-beta * self.steps(edges[:-1]))

    def cautions(self, window: ObservedWindow) -> list[str]:
        """What is doubtful about fitting these events."""
        cautions = []
        if self.targets < _FEW_EVENTS:
            cautions.append(f"only {self.targets} events were scored, too few to trust the errors")
        if ties := np.count_nonzero(np.diff(self.t) == 0):
            cautions.append(
                f"{ties:,} events tie in time with the event before; tied events do not trigger "
                "each other, so c cannot be resolved below the precision of the times"
            )
        unobserved = window.unobserved(self.period)
        if unobserved > 0.01 * self.duration and unobserved * self.targets > 10 * self.duration:
            cautions.append(
                f"{unobserved:g} days of the period lie outside the catalog's window, and count as "
                "days without events; check start= and end="
            )
        return cautions
