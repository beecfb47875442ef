"""Sums over every pair, in quadratic time. They are the oracle for the tree's."""

from collections.abc import Callable

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.etas.spacetime.sums import _pairs
from etaskit.etas.spacetime.sums._kernels import UPPER, Kernels, Sums, gathered
from etaskit.etas.spacetime.sums._pairs import Points, Shape, Sources

MAX_EXACT = 500_000
_PAIRS = 3e7  # in one piece of work


def require_few_pairs(count: int) -> None:
    """Refuse exact sums that would take many hours."""
    if count > MAX_EXACT:
        raise InputError(
            f"tolerance=0 and cutoff= sum over all pairs, and take at most {MAX_EXACT:,} events; "
            f"there are {count:,}. Leave them out, raise mc, or select a smaller area or period"
        )


class ExactSums(Sums):
    """A source does nothing beyond its `reach`, in km."""

    def __init__(self, sources: Points, kernels: Kernels, reach: Floats) -> None:
        require_few_pairs(len(sources.t))
        (c, p, q, decay), size = map(float, kernels.law[:4]), kernels.size
        peak = kernels.productivity * np.float64(c) ** -p * (q - 1) / (np.pi * size)
        self._sources = Sources(*sources, 1 / size, peak, np.array(kernels.traits[0]), reach**2)
        self._shape = Shape(c, p, q, decay)

    def rates(self, points: Points, besides: Floats) -> Floats:
        return self._over(points, lambda _, *given: _pairs.rates(*given), np.empty(len(points.t)))

    def products(self, points: Points, besides: Floats) -> Floats:
        out = np.empty((len(points.t), len(UPPER[0])))
        return self._over(points, lambda _, *given: _pairs.moments(*given)[:, *UPPER], out)

    def parents(self, points: Points, besides: Floats, level: Floats) -> Integers:
        def search(
            rows: slice, sources: Sources, own: Points, earlier: Integers, shape: Shape
        ) -> Integers:
            return _pairs.parents(sources, own, earlier, shape, level[rows])

        return self._over(points, search, np.empty(len(points.t), int))

    def _over(
        self,
        points: Points,
        work: Callable[[slice, Sources, Points, Integers, Shape], np.ndarray],
        out: np.ndarray,
    ) -> np.ndarray:
        """Cut the points into pieces of equal work. `work` gets the rows, and a kernel's arguments."""
        earlier = np.searchsorted(self._sources.t, points.t)
        cost = np.cumsum(earlier + 200.0)
        piece_cost = min(_PAIRS, max(cost.max(initial=0) / 6, 5e5))
        _, cuts = np.unique(cost // piece_cost, return_index=True)
        return gathered(
            lambda rows: work(rows, self._sources, points.take(rows), earlier[rows], self._shape),
            list(map(slice, cuts, [*cuts[1:], len(earlier)])),
            out,
        )
