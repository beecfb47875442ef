"""The events that a space-time model sees, and the sums over them."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from etaskit._errors import InputError
from etaskit._parallel import thread_map
from etaskit._types import Floats, Instant
from etaskit.catalog import Catalog, Region
from etaskit.catalog._catalog import require_catalog
from etaskit.etas._observations import Observations, is_complete
from etaskit.etas._spacetime._surface import Surface

MAX_EVENTS = 500_000
_PAIRS = 3e7  # in one piece of work


class Events:
    """Every event up to `end` is a source. The `targets` are in the region and the period."""

    def __init__(
        self,
        catalog: Catalog,
        mc: float,
        region: Region,
        start: Instant | None,
        end: Instant | None,
        cutoff: float = math.inf,
    ) -> None:
        self.surface, self.times = (
            Surface(region),
            Observations.of(require_catalog(catalog), mc, start, end),
        )
        self.t, self.excess, _, self.start, self.end, *_ = self.times
        self.places = places_of(catalog, self.surface, mc)[:, is_complete(catalog, mc, None)][
            :, : len(self.t)
        ]
        self.points = np.vstack([self.t, self.surface.positions(self.places)])
        length = 10 ** (
            0.59 * (self.excess + mc) - 2.44
        )  # km; Wells & Coppersmith (1994), subsurface
        self.reach = np.minimum(cutoff * length, 1e100)
        self.inside = region._holds(*self.places)
        self.targets = np.flatnonzero(self.inside & (self.t >= self.start))

    def require_few_enough(self) -> None:
        if len(self.t) > MAX_EVENTS:
            raise InputError(
                f"the space-time model sums over all pairs, and takes at most {MAX_EVENTS:,} events; "
                f"there are {len(self.t):,}. Raise mc, or select a smaller area or period"
            )

    def sizes(self, params: Mapping[str, float]) -> Floats:
        """Each kernel's s, in km2."""
        return params["D"] * np.exp(params["gamma"] * self.excess)

    def shares(self, params: Mapping[str, float], integrate: str) -> Floats:
        """How much of each kernel counts as inside the region, with derivatives."""
        found = np.tile([1.0, 0, 0, 0, 0, 0], (len(self.t), 1))
        rows = ~self.inside | (integrate == "region")
        found[rows] = self.surface.shares(
            self.places[:, rows], self.sizes(params)[rows], params["q"]
        )
        return found

    def over_pairs(
        self,
        kernel: str,
        params: Mapping[str, float],
        points: Floats,
        reduce: Callable[[Floats, slice], Any] = lambda values, rows: values,
    ) -> list[Any]:
        """Run one of `_pairs` for A = 1, in pieces of equal work, and `reduce` each piece."""
        from etaskit.etas._spacetime import _pairs

        self.require_few_enough()
        c, p, q, size = params["c"], params["p"], params["q"], self.sizes(params)
        peak = np.exp(params["alpha"] * self.excess) * c**-p * (q - 1) / (np.pi * size)
        sources = np.ascontiguousarray(
            np.vstack([self.points, 1 / size, peak, self.excess, self.reach**2])
        )
        shape = tuple(map(float, (c, p, q, 1 / params.get("tau", math.inf))))
        earlier = np.searchsorted(self.t, points[0])
        work = np.cumsum(earlier + 200.0)
        cuts = np.unique(work // min(_PAIRS, max(work.max(initial=0) / 6, 5e5)), return_index=True)[
            1
        ]
        return thread_map(
            lambda s: reduce(
                getattr(_pairs, kernel)(
                    sources, np.array(points[:, s], order="C"), earlier[s], shape
                ),
                s,
            ),
            list(map(slice, cuts, [*cuts[1:], len(earlier)])),
        )

    def triggered(self, params: Mapping[str, float], points: Floats) -> Floats:
        """The triggered rate at `points`, a day and a km2."""
        return params["A"] * np.concatenate([[], *self.over_pairs("rates", params, points)])


def places_of(catalog: Catalog, surface: Surface, mc: float) -> Floats:
    """Every event's coordinates, which those at or above `mc` must have."""
    if not len(catalog):
        return np.zeros((2, 0))
    places = np.array([catalog._values(name) for name in surface.names], float)
    if missing := np.count_nonzero(np.isnan(places).any(axis=0) & is_complete(catalog, mc, None)):
        raise InputError(f"{missing:,} events have no location; select(region=...) leaves them out")
    return places
