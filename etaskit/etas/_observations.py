"""The events that a temporal model sees, as plain arrays."""

from typing import NamedTuple, Self

import numpy as np

from etaskit._types import Booleans, Floats, Instant
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import at_least, require_catalog
from etaskit.etas._curve import Curve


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
        first, last = require_catalog(catalog)._period(start, end)
        rows = slice(catalog._rows(first, last).stop)
        complete = is_complete(catalog, mc, completeness, rows)
        t, excess = (
            catalog._values("t")[rows][complete],
            catalog._values("magnitude")[rows][complete] - mc,
        )
        data = cls(t, excess, int(np.searchsorted(t, first)), first, last)
        if completeness is None:
            return data
        steps = Curve(t=completeness.t, values=[value - mc for value in completeness.values])
        return data._replace(steps=steps, shortfall=steps(t))

    @property
    def targets(self) -> int:
        return len(self.t) - self.history

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def ties(self) -> int:
        """How many events share their instant with the event before."""
        return int(np.count_nonzero(np.diff(self.t) == 0))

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


def is_complete(
    catalog: Catalog, mc: float, completeness: Curve | None, rows: slice = slice(None)
) -> Booleans:
    """Which of the `rows` reach the completeness of their time."""
    threshold = mc if completeness is None else completeness(catalog._values("t")[rows])
    return at_least(catalog._values("magnitude")[rows], threshold)
