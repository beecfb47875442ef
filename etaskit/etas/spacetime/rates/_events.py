"""The events that a space-time model sees."""

import math
from functools import cached_property

import numpy as np

from etaskit._support.internal import Booleans, Floats, InputError, Integers
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import Period, holds
from etaskit.etas.core._observations import Observations
from etaskit.etas.spacetime.sums._exact import ExactSums
from etaskit.etas.spacetime.sums._kernels import Kernels, Sums
from etaskit.etas.spacetime.sums._neighbours import Surroundings, survey
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._surface import Surface
from etaskit.etas.spacetime.sums._tree import Tree
from etaskit.etas.spacetime.sums._walk import EXACT
from etaskit.magnitudes.internal import Threshold, rupture_length

MAX_EVENTS = 5_000_000


class Events:
    """Every event up to `end` is a source. The `targets` are in the region and the period."""

    def __init__(
        self,
        catalog: Catalog,
        threshold: Threshold,
        region: Region,
        period: Period,
        cutoff: float | None = None,
        tolerance: float = 0.0,
    ) -> None:
        self.data = data = Observations.of(catalog, threshold, period)
        if len(data.t) > MAX_EVENTS:
            raise InputError(
                f"the space-time model takes at most {MAX_EVENTS:,} events, and there are "
                f"{len(data.t):,}; raise mc, or select a smaller area or period"
            )
        self.t, self.excess, self.start, self.end = data.t, data.excess, data.start, data.end
        self.observed_until = min(data.end, catalog.end)
        self.surface, self.cutoff = Surface(region), cutoff
        self.tolerance = 0.0 if cutoff or len(self.t) <= EXACT else tolerance
        complete = threshold.reached(catalog["t"].to_numpy(), catalog["magnitude"].to_numpy())
        self.rows = np.flatnonzero(complete)[: len(self.t)]  # of the catalog
        self.places = places_of(catalog, self.surface, complete)[:, self.rows]
        self.points = Points(
            np.array(self.t), *np.ascontiguousarray(self.surface.positions(self.places))
        )
        self.inside = holds(region, *self.places)
        self.targets = self.targets_since(self.start)

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def magnitude(self) -> Floats:
        return self.excess + self.data.threshold.mc

    def targets_since(self, start: float) -> Integers:
        """The rows in the region from this day on."""
        return np.flatnonzero(self.inside & (self.t >= start))

    def in_region(self, start: float | None = None) -> Observations:
        """The times and magnitudes of the events inside the region, by default scored from `start`."""
        t, excess, start = (
            self.t[self.inside],
            self.excess[self.inside],
            self.start if start is None else start,
        )
        return self.data._replace(
            t=t, excess=excess, history=int(np.searchsorted(t, start)), start=start
        )

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.points, self.tolerance)

    @cached_property
    def surveyed(self) -> tuple[Surroundings, np.ndarray]:
        """See `survey`."""
        return survey(self.points, np.mean(self.surface.ring[:3], axis=1))

    def sums(self, kernels: Kernels) -> Sums:
        """The events' kernels, ready to be summed."""
        if self.tolerance:
            return self.tree.sums(kernels)
        reach = np.minimum((self.cutoff or math.inf) * rupture_length(self.magnitude), 1e100)
        return ExactSums(self.points, kernels, reach)

    def shares(self, size: Floats, q: float, integrate: str) -> Floats:
        """How much of each kernel counts as inside the region, with derivatives; see `_edges.shares`."""
        return counted_shares(self.surface, self.places, self.inside, size, q, integrate)


def counted_shares(
    surface: Surface, places: Floats, inside: Booleans, size: Floats, q: float, integrate: str
) -> Floats:
    """`Surface.shares`; but over the plane, all of a kernel counts if it is centred `inside`."""
    if integrate == "region":
        return surface.shares(places, size, q)
    found = np.tile([1.0, 0, 0, 0, 0, 0], (len(size), 1))
    found[~inside] = surface.shares(places[:, ~inside], size[~inside], q)
    return found


def places_of(catalog: Catalog, surface: Surface, needed: Booleans) -> Floats:
    """Every event's coordinates, which those that are `needed` must have."""
    if not len(catalog):
        return np.zeros((2, 0))
    places = np.array([catalog[name].to_numpy() for name in surface.names], float)
    if missing := np.count_nonzero(np.isnan(places).any(axis=0) & needed):
        raise InputError(f"{missing:,} events have no location; select(region=...) leaves them out")
    return places
