"""The events that a temporal model sees, as plain arrays."""

from typing import NamedTuple, Self

import numpy as np

from etaskit._types import Floats, Instant
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import at_least, require_catalog


class Observations(NamedTuple):
    """Events at or above mc. The first `history` of them precede `start` and only trigger."""

    t: Floats
    excess: Floats  # magnitude above mc
    history: int
    start: float
    end: float

    @classmethod
    def of(cls, catalog: Catalog, mc: float, start: Instant | None, end: Instant | None) -> Self:
        first, last = require_catalog(catalog)._period(start, end)
        t, excess = complete_events(catalog, mc, catalog._rows(first, last).stop)
        return cls(t, excess, int(np.searchsorted(t, first)), first, last)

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


def complete_events(catalog: Catalog, mc: float, rows: int | None = None) -> tuple[Floats, Floats]:
    """Times and magnitudes above `mc` of the events that reach it, among the first `rows`."""
    magnitude = require_catalog(catalog)._values("magnitude")[:rows]
    complete = at_least(magnitude, mc)
    return catalog._values("t")[:rows][complete], magnitude[complete] - mc
