"""The events that a space-time model sees, and the sums over them."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from etaskit._numerics.internal import tapered_integrals
from etaskit._support.internal import Floats, InputError, Integers, thread_map
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import Period, at_least, holds
from etaskit.etas.core._observations import Observations
from etaskit.etas.spacetime import _pairs
from etaskit.etas.spacetime._pairs import Points, Shape, Sources
from etaskit.etas.spacetime._settings import Parameters
from etaskit.etas.spacetime._surface import Surface
from etaskit.magnitudes.internal import Threshold

MAX_EVENTS = 500_000
_PAIRS = 3e7  # in one piece of work
Piece = TypeVar("Piece")


class Events:
    """Every event up to `end` is a source. The `targets` are in the region and the period."""

    def __init__(
        self,
        catalog: Catalog,
        threshold: Threshold,
        region: Region,
        period: Period,
        cutoff: float | None = None,
    ) -> None:
        self.data = data = Observations.of(catalog, threshold, period)
        mc = threshold.mc
        self.t, self.excess, self.start, self.end = data.t, data.excess, data.start, data.end
        self.surface = Surface(region)
        complete = at_least(catalog["magnitude"].to_numpy(), mc)
        self.places = places_of(catalog, self.surface, mc)[:, complete][:, : len(self.t)]
        self.points = Points(self.t, *np.ascontiguousarray(self.surface.positions(self.places)))
        # The subsurface rupture length in km, after Wells & Coppersmith (1994).
        length = 10 ** (0.59 * (self.excess + mc) - 2.44)
        self.reach = np.minimum((cutoff or math.inf) * length, 1e100)
        self.inside = holds(region, *self.places)
        self.targets = np.flatnonzero(self.inside & (self.t >= self.start))

    @property
    def duration(self) -> float:
        return self.end - self.start

    def in_region(self) -> Observations:
        """The times and magnitudes of the events inside the region."""
        t, excess = self.t[self.inside], self.excess[self.inside]
        return self.data._replace(t=t, excess=excess, history=len(t) - len(self.targets))

    def require_few_enough(self) -> None:
        if len(self.t) > MAX_EVENTS:
            raise InputError(
                f"the space-time model sums over all pairs, and takes at most {MAX_EVENTS:,} events; "
                f"there are {len(self.t):,}. Raise mc, or select a smaller area or period"
            )

    def sizes(self, params: Parameters) -> Floats:
        """Each kernel's size, in km2."""
        return params.D * np.exp(params.gamma * self.excess)

    def shares(self, params: Parameters, integrate: str) -> Floats:
        """How much of each kernel counts as inside the region, with derivatives; see `_edges.shares`."""
        found = np.tile([1.0, 0, 0, 0, 0, 0], (len(self.t), 1))
        rows = ~self.inside | (integrate == "region")
        found[rows] = self.surface.shares(self.places[:, rows], self.sizes(params)[rows], params.q)
        return found

    def time_integrals(self, params: Parameters) -> dict[tuple[str, ...], Floats]:
        """Each source's Omori kernel, integrated over the period; see `tapered_integrals`."""
        first, last = np.maximum(self.start - self.t, 0), self.end - self.t
        return tapered_integrals(first, last, params.c, params.p, params.tau)

    def triggered(self, params: Parameters, points: Points) -> Floats:
        """The triggered rate at `points`, a day and a km2."""
        pieces = self.over_pairs(params, points, lambda _, *arguments: _pairs.rates(*arguments))
        return params.A * np.concatenate([np.zeros(0), *pieces])

    def parents(self, params: Parameters, level: Floats) -> Integers:
        """For each event, the earlier one at which the rate for A = 1 passes `level`; else -1."""

        def search(
            rows: slice, sources: Sources, points: Points, earlier: Integers, shape: Shape
        ) -> Integers:
            return _pairs.parents(sources, points, earlier, shape, level[rows])

        return np.concatenate([np.zeros(0, int), *self.over_pairs(params, self.points, search)])

    def over_pairs(
        self,
        params: Parameters,
        points: Points,
        work: Callable[[slice, Sources, Points, Integers, Shape], Piece],
    ) -> list[Piece]:
        """Cut `points` into pieces of equal work, and share them among the cores.

        `work` gets each piece's rows, and then the arguments of a kernel in `_pairs`.
        """
        self.require_few_enough()
        c, p, q, size = params.c, params.p, params.q, self.sizes(params)
        peak = np.exp(params.alpha * self.excess) * c**-p * (q - 1) / (np.pi * size)
        sources = Sources(*self.points, 1 / size, peak, self.excess, self.reach**2)
        shape = Shape(float(c), float(p), float(q), float(1 / params.tau))
        earlier = np.searchsorted(self.t, points.t)
        cost = np.cumsum(earlier + 200.0)
        piece_cost = min(_PAIRS, max(cost.max(initial=0) / 6, 5e5))
        _, cuts = np.unique(cost // piece_cost, return_index=True)
        pieces = list(map(slice, cuts, [*cuts[1:], len(earlier)]))
        return thread_map(
            lambda rows: work(rows, sources, points.take(rows), earlier[rows], shape), pieces
        )


def places_of(catalog: Catalog, surface: Surface, mc: float) -> Floats:
    """Every event's coordinates, which those at or above `mc` must have."""
    if not len(catalog):
        return np.zeros((2, 0))
    places = np.array([catalog[name].to_numpy() for name in surface.names], float)
    complete = at_least(catalog["magnitude"].to_numpy(), mc)
    if missing := np.count_nonzero(np.isnan(places).any(axis=0) & complete):
        raise InputError(f"{missing:,} events have no location; select(region=...) leaves them out")
    return places
