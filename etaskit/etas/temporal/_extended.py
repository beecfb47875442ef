"""The likelihood with a varying background, a blind time or outside sources, still in linear time.

The parameters are the background's values at its knots, then A, alpha, c and p, then B if there are
outside sources, and with a blind time that and beta. The true rate is R = background + A g + B h.
With a blind time T (Hainzl 2021), an
event scores ``ln(R beta) - beta m - T R exp(-beta m)``, and the expected count is the integral of
``(1 - exp(-T R)) / T``. The integral of R itself is exact; only what the blind time takes from it
needs quadrature.
"""

import math

import numpy as np

from etaskit._numerics.internal import Point, Triggering, quadrature
from etaskit._support.internal import Floats, Integers
from etaskit.catalog.internal import Curve
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._knots import KnotWeights, days_by_knot
from etaskit.etas.temporal._likelihood import unpack
from etaskit.etas.temporal._outside import Outside

_DENSITY = 0.6


class ExtendedLikelihood:
    """`scale` is the time over which rates decay after events, or None if there is no blind time."""

    def __init__(
        self, data: Observations, basis: Curve, scale: float | None, outside: Outside | None = None
    ) -> None:
        self.outside = outside
        self.data, self.blind, self.knots = data, scale is not None, len(basis.t)
        targets, edges = data.target_times, np.r_[data.start, data.target_times, data.end]
        if outside is not None:  # the rate jumps at these too
            edges = np.sort(np.append(edges, outside.t.clip(data.start, data.end)))
        nodes, weights = quadrature(edges, scale, _DENSITY) if scale else (np.zeros(0),) * 2
        slots = np.searchsorted(targets, nodes)
        self.t = np.insert(targets, slots, nodes)
        self.weight = np.insert(np.zeros(len(targets)), slots, weights)
        self.pull = np.zeros(len(self.t))  # the last call's derivative by the rate, at each time
        self.is_event = np.insert(np.ones(len(targets), bool), slots, False)
        self.size = np.insert(data.above_floor, slots, 0)
        self.basis, self.exposure = KnotWeights.of(basis, self.t), days_by_knot(basis, data.period)
        # Less the magnitudes' best plain likelihood, so that the plain fit is nested.
        self.constant = (
            data.targets * (1 + math.log(data.above_floor.mean())) if self.blind else 0.0
        )

    def __call__(self, params: Floats) -> Point:
        data, k = self.data, self.knots
        alpha, c, p = params[k + 1 : k + 4]
        size = np.exp(alpha * data.excess) * (1 if self.outside is None else self.outside.retained)
        sizes = np.array([size, size * data.excess, size * data.excess**2])
        memory = Triggering(c, p, min(data.t[0], data.start), data.end)
        for _ in memory.take(data.t[: data.history], sizes[:, : data.history]):
            pass
        memory.integrate_to(data.start)
        padded = np.zeros((3, len(self.t)))
        padded[:, self.is_event] = sizes[:, data.history :]
        beyond = None if self.outside is None else self.outside.rates(self.t, data.period, c, p)
        value, sums = self.constant - params[:k] @ self.exposure, np.zeros(10)
        gradient, hessian = np.zeros(len(params)), np.zeros((len(params), len(params)))
        first = 0
        for rates in memory.take(self.t, padded):
            part = slice(first, first + len(rates))
            outer = None if beyond is None else beyond[0][part]
            value += self._add(params, part, rates, outer, gradient, hessian)
            sums += np.einsum("i,ij->j", self.pull[part], rates)
            first = part.stop
        gradient[:k] -= self.exposure
        terms = [(k, sums, memory.integrate_to(data.end))]
        if beyond is not None:
            terms.append((k + 4, np.einsum("i,ij->j", self.pull, beyond[0]), beyond[1]))
        shape = slice(k + 1, k + 4)  # alpha, c and p
        for row, at_times, integral in terms:  # the row of A, or of B
            value -= params[row] * integral[0]
            gradient[row], slope, curvature = unpack(at_times - integral)
            gradient[shape] += params[row] * slope
            hessian[row, shape] += slope
            hessian[shape, row] += slope
            hessian[shape, shape] += params[row] * curvature
        return Point(params, float(value), gradient, np.triu(hessian) + np.triu(hessian, 1).T)

    def _add(
        self,
        params: Floats,
        part: slice,
        rates: Floats,
        outer: Floats | None,
        gradient: Floats,
        hessian: Floats,
    ) -> float:
        """Add one block's terms to `gradient` and the upper half of `hessian`, and set its `pull`."""
        k, basis = self.knots, self.basis.part(part)
        A = params[k]
        rate = A * rates[:, 0] + basis.curve(params[:k])
        slopes = rates[:, :4] * [1, A, A, A]
        if outer is not None:
            rate += params[k + 4] * outer[:, 0]
            slopes[:, 2:] += params[k + 4] * outer[:, 2:4]
            slopes = np.column_stack([slopes, outer[:, 0]])
        own = slice(k, k + slopes.shape[1])
        events = np.flatnonzero(self.is_event[part])
        first, second = np.zeros((2, len(rate)))
        first[events] = 1 / rate[events]
        second[events] = -(first[events] ** 2)
        value = float(np.log(rate[events]).sum())
        if self.blind:
            value += self._add_blind(
                params, part, rate, events, slopes, first, second, gradient, hessian
            )
        self.pull[part] = first
        bent = slopes * second[:, None]
        hessian[own, own] += slopes.T @ bent
        gradient[:k] += basis.totals(first)
        hessian[:k, own] += np.transpose([basis.totals(column) for column in bent.T])
        hessian[:k, :k] += basis.products(second)
        return value

    def _add_blind(
        self,
        params: Floats,
        part: slice,
        rate: Floats,
        events: Integers,
        slopes: Floats,
        first: Floats,
        second: Floats,
        gradient: Floats,
        hessian: Floats,
    ) -> float:
        """The blind time's terms. `first` and `second` gain their derivatives by the rate."""
        T, beta = params[-2:]
        weight, size, busy = self.weight[part], self.size[part][events], T * rate
        unseen, kept = -np.expm1(-busy), np.exp(-busy)
        small = busy < 1e-3
        with np.errstate(divide="ignore", invalid="ignore"):
            loss = np.where(small, busy * (1 / 2 - busy / 6), 1 - unseen / busy)
            by_busy = np.where(small, 1 / 2 - busy / 3, (unseen - busy * kept) / busy**2)
            twice = np.where(small, busy / 4 - 1 / 3, (kept - 2 * by_busy) / busy)
        rarity, mass = np.exp(-beta * size), weight * rate
        hiding = rate[events] * rarity
        first += weight * unseen
        first[events] -= T * rarity
        second += weight * T * kept
        mixed = np.zeros((2, len(rate)))
        mixed[0] = mass * kept
        mixed[:, events] = -rarity, T * rarity * size
        gradient[-2] += np.sum(mass * rate * by_busy) - hiding.sum()
        gradient[-1] += len(size) / beta - size.sum() + T * (hiding @ size)
        hessian[-2, -2] += np.sum(mass * rate * rate * twice)
        hessian[-2, -1] += hiding @ size
        hessian[-1, -1] -= len(size) / beta**2 + T * (hiding @ size**2)
        hessian[self.knots : -2, -2:] += (mixed @ slopes).T
        hessian[: self.knots, -2:] += np.transpose(
            [self.basis.part(part).totals(row) for row in mixed]
        )
        return float(
            np.sum(mass * loss) + len(size) * math.log(beta) - beta * size.sum() - T * hiding.sum()
        )
