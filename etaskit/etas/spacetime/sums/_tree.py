"""Sums of power-law kernels over all earlier events, in near-linear time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers, thread_map
from etaskit.etas.spacetime.sums._cell_rates import ALL_SLOPES, Law
from etaskit.etas.spacetime.sums._cells import (
    FAN,
    FIRST_BLOCK,
    GROUP,
    N_FIELDS,
    SOURCE,
    Forest,
    summarise,
)
from etaskit.etas.spacetime.sums._exact import require_few_pairs
from etaskit.etas.spacetime.sums._kernels import UPPER, Kernels, Sums, gathered, in_steps
from etaskit.etas.spacetime.sums._order import spatial_order
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._walk import EXACT, Query, walk

TOLERANCE = 1e-3
STRIDE = 32  # one point in so many is summed again more finely, to find the bias of a total
_POINTS = 8192  # in one piece of work


class Tree:
    """The sources' places, sorted into trees. With a `tolerance` of 0 every pair is summed."""

    def __init__(self, sources: Points, tolerance: float) -> None:
        self.sources, self.tolerance = sources, tolerance
        count, positions = len(sources.t), sources.positions
        if not tolerance:
            require_few_pairs(count)
        sizes = FIRST_BLOCK * FAN ** np.arange(8 if tolerance and count > EXACT else 0)
        self._blocks = sizes[sizes <= count]
        self._held = count // self._blocks * self._blocks  # the sources in each level's blocks
        orders = thread_map(
            lambda level: spatial_order(
                positions[: self._held[level]], self._blocks[level], FAN
            ).astype(np.int32),
            range(len(self._blocks)),
        )
        self._order = np.concatenate([np.arange(count + FAN, dtype=np.int32), *orders])

    def sums(self, kernels: Kernels) -> "TreeSums":
        """Work out every cell for these kernels."""
        q = kernels.law.q
        with np.errstate(all="ignore"):
            powers = (q - 1) * np.log(kernels.size)
            weight = kernels.productivity * ((q - 1) / np.pi) * np.exp(powers)
        if not (np.abs(powers) < 250).all() or not (weight < 1e120).all():
            raise InputError(f"q={q:g} is too extreme for kernels of these sizes; lower q or gamma")
        weight = np.maximum(weight, 1e-150)  # so that every cell has a centre
        sources = np.column_stack([weight, *self.sources, kernels.size, *kernels.traits])

        blocks = self._held // self._blocks
        groups = (self._held - FAN * blocks) // (FAN * (FAN - 1))
        ends, positions = np.cumsum(groups), len(weight) + FAN + np.cumsum(self._held) - self._held
        forest = Forest(
            sources, self._order, np.empty((groups.sum(), N_FIELDS, FAN)), ends - blocks
        )
        records = forest.groups.reshape(-1).view(GROUP)
        thread_map(
            lambda level: summarise(
                forest, records, level, positions[level], ends[level] - groups[level]
            ),
            range(len(blocks)),
        )
        return TreeSums(forest, Law(*map(float, kernels.law)), self.tolerance)


class TreeSums(Sums):
    """The root-mean-square relative error of a point's whole rate is below the `tolerance`."""

    def __init__(self, forest: Forest, law: Law, tolerance: float) -> None:
        self._forest, self._law, self._tolerance = forest, law, tolerance
        self.merges = len(forest.roots) > 0

    def finer(self) -> "TreeSums":
        """The same sums, with an error that is negligible beside these."""
        return TreeSums(self._forest, self._law, self._tolerance / 30)

    def rates(self, points: Points, besides: Floats) -> Floats:
        return self._over(points, besides, lambda sums, _: sums[:, 0], np.empty(len(points.t)))

    def slopes(self, points: Points, besides: Floats) -> Floats:
        """A row for each point: the rate times each of `ALL_SLOPES`."""
        return self._over(
            points, besides, lambda sums, _: sums, np.empty((len(points.t), len(ALL_SLOPES)))
        )

    def products(self, points: Points, besides: Floats) -> Floats:
        out = np.empty((len(points.t), len(UPPER[0])))
        return self._over(
            points, besides, lambda sums, _: sums.reshape(-1, 8, 8)[:, *UPPER], out, width=64
        )

    def parents(self, points: Points, besides: Floats, level: Floats) -> Integers:
        return self._over(
            points, besides, lambda _, found: found, np.empty(len(level), int), level=level
        )

    def _over(
        self,
        points: Points,
        besides: Floats,
        keep: Callable[[Floats, Integers], np.ndarray],
        out: np.ndarray,
        width: int = len(ALL_SLOPES),
        level: Floats | None = None,
    ) -> np.ndarray:
        """`keep` picks what goes into `out` from the results of `walk`."""
        forest, count = self._forest, len(points.t)
        earlier = np.searchsorted(forest.sources[:, SOURCE.index("t")], points.t)
        levels = np.zeros(count) if level is None else level
        # A finer sum has more cells, whose errors add up, so each may have a smaller part of the whole.
        share = self._tolerance * min(self._tolerance / TOLERANCE, 1) ** 0.25

        def piece(rows: slice) -> np.ndarray:
            own = points.take(rows)
            order = spatial_order(own.positions, _POINTS, FAN)  # neighbours open the same cells
            query = Query(
                own.take(order), earlier[rows][order], besides[rows][order], levels[rows][order]
            )
            sums = np.zeros((len(order), width))
            return keep(sums, walk(forest, self._law, share, query, sums))[np.argsort(order)]

        most = _POINTS if share > 1e-7 else 8 + 20_000_000 // (len(forest.sources) + 1)
        return gathered(piece, in_steps(count, min(most, _POINTS, count // 16 + 128)), out)


def bias_of(total: Callable[[TreeSums | None, slice], Any], sums: Sums) -> Any:
    """What to add to a total over all points, for the bias that merging sources leaves in it.

    ``total(None, rows)`` is from the sums already made, and ``total(finer, rows)`` from new ones.
    Each rate's bias is tiny, but over a million events it would move an estimate by its error.
    """
    if not isinstance(sums, TreeSums) or not sums.merges:
        return 0.0
    sample = slice(STRIDE // 2, None, STRIDE)
    return STRIDE * (total(sums.finer(), sample) - total(None, sample))
