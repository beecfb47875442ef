"""A background that varies in time: where its knots are, and how it depends on their values."""

from typing import Any, NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers, checks
from etaskit.catalog.internal import Curve, Period, between_knots
from etaskit.etas.core._observations import Observations

MAX_KNOTS = 1000


class KnotWeights(NamedTuple):
    """At some times, the background is ``1 - share`` of the `left` knot's value and `share` of the next."""

    knots: int
    left: Integers
    share: Floats

    @classmethod
    def of(cls, basis: Curve, t: Floats) -> Self:
        return cls(len(basis.t), *between_knots(basis, t))

    def part(self, rows: slice) -> Self:
        return self._replace(left=self.left[rows], share=self.share[rows])

    def curve(self, levels: Floats) -> Floats:
        """The background at each time, for these values at the knots."""
        if self.knots == 1:
            return levels
        return (
            levels[self.left] * (1 - self.share) + np.append(levels, 0)[self.left + 1] * self.share
        )

    def totals(self, values: Floats) -> np.ndarray:
        """For each knot, the sum of `values` times its weight."""
        if self.knots == 1:
            return values.sum(keepdims=True)
        total = np.bincount(self.left, values * (1 - self.share), self.knots + 1)
        return (total + np.bincount(self.left + 1, values * self.share, self.knots + 1))[:-1]

    def products(self, values: Floats) -> Floats:
        """For each pair of knots, the sum of `values` times both their weights."""
        if self.knots == 1:
            return np.diag(self.totals(values))
        shared = np.bincount(self.left, values * self.share * (1 - self.share), self.knots)[:-1]
        own = self.totals(values) - np.append(shared, 0) - np.append(0, shared)
        return np.diag(own) + np.diag(shared, 1) + np.diag(shared, -1)


def days_by_knot(basis: Curve, period: Period) -> Floats:
    """The integral of each knot's weight over the period."""
    edges = np.unique(np.clip([*period, *basis.t], *period))
    return KnotWeights.of(basis, (edges[1:] + edges[:-1]) / 2).totals(np.diff(edges))


def background_basis(data: Observations, kind: str, knots: Any) -> Curve:
    """Knots spaced half by time and half by events, so that they crowd where swarms are."""
    if kind == "constant":
        return Curve(t=[data.start], values=[1.0])
    if np.ndim(knots):
        times = np.unique(knots)
    else:
        count = (
            np.clip(data.targets // 15, 5, 150)
            if knots is None
            else checks.count("knots", knots, at_least=2, at_most=MAX_KNOTS)
        )
        t = np.r_[data.start, data.target_times, data.end]
        progress = (t - data.start) / data.duration + np.linspace(0, 1, len(t))
        times = np.unique(
            np.interp(np.linspace(0, 2, count, endpoint=kind == "spline"), progress, t)
        )
    if not 2 <= len(times) <= MAX_KNOTS:
        raise InputError(f"knots must be 2 to {MAX_KNOTS} different instants, got {len(times)}")
    return Curve(
        t=times.tolist(), values=[1.0] * len(times), kind="linear" if kind == "spline" else "steps"
    )
