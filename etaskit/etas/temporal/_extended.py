"""The likelihood with a varying background or a blind time, still in linear time.

The parameters are the background's values at its knots, then A, alpha, c and p, and with a blind
time that and beta. The true rate is R = background + A g. With a blind time T (Hainzl 2021), an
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

_DENSITY = 0.6


class ExtendedLikelihood:
    """`scale` is the time over which rates decay after events, or None if there is no blind time."""

    def __init__(self, data: Observations, basis: Curve, scale: float | None) -> None:
        self.data, self.blind, self.knots = data, scale is not None, len(basis.t)
        targets, edges = data.target_times, np.r_[data.start, data.target_times, data.end]
        nodes, weights = quadrature(edges, scale, _DENSITY) if scale else (np.zeros(0),) * 2
        slots = np.searchsorted(targets, nodes)
        self.t = np.insert(targets, slots, nodes)
        self.weight = np.insert(np.zeros(len(targets)), slots, weights)
        self.is_event = np.insert(np.ones(len(targets), bool), slots, False)
        self.size = np.insert(data.above_floor, slots, 0)
        self.basis, self.exposure = KnotWeights.of(basis, self.t), days_by_knot(basis, data.period)
        # Less the magnitudes' best plain likelihood, so that the plain fit is nested.
        self.constant = (
            data.targets * (1 + math.log(data.above_floor.mean())) if self.blind else 0.0
        )

    def __call__(self, params: Floats) -> Point:
        data, k = self.data, self.knots
        A, alpha, c, p = params[k : k + 4]
        size = np.exp(alpha * data.excess)
        sizes = np.array([size, size * data.excess, size * data.excess**2])
        memory = Triggering(c, p, min(data.t[0], data.start), data.end)
        for _ in memory.take(data.t[: data.history], sizes[:, : data.history]):
            pass
        memory.integrate_to(data.start)
        padded = np.zeros((3, len(self.t)))
        padded[:, self.is_event] = sizes[:, data.history :]
        value, sums = self.constant, np.zeros(10)
        gradient, hessian = np.zeros(len(params)), np.zeros((len(params), len(params)))
        first = 0
        for rates in memory.take(self.t, padded):
            value += self._add(
                params, slice(first, first + len(rates)), rates, sums, gradient, hessian
            )
            first += len(rates)
        integral = memory.integrate_to(data.end)
        value, sums = value - A * integral[0], sums - integral
        net, slope, curvature = unpack(sums)
        gradient[:k] -= self.exposure
        gradient[k : k + 4] = net, *(A * slope)
        hessian[k, k + 1 : k + 4] += slope
        hessian[k + 1 : k + 4, k + 1 : k + 4] += A * curvature
        return Point(
            params,
            float(value - params[:k] @ self.exposure),
            gradient,
            np.triu(hessian) + np.triu(hessian, 1).T,
        )

    def _add(
        self,
        params: Floats,
        part: slice,
        rates: Floats,
        sums: Floats,
        gradient: Floats,
        hessian: Floats,
    ) -> float:
        """Add one block's terms to `sums`, `gradient` and the upper half of `hessian`."""
        k, basis = self.knots, self.basis.part(part)
        A = params[k]
        rate = A * rates[:, 0] + basis.curve(params[:k])
        slopes = rates[:, :4] * [1, A, A, A]
        events = np.flatnonzero(self.is_event[part])
        first, second = np.zeros((2, len(rate)))
        first[events] = 1 / rate[events]
        second[events] = -(first[events] ** 2)
        value = float(np.log(rate[events]).sum())
        if self.blind:
            value += self._add_blind(
                params, part, rate, events, slopes, first, second, gradient, hessian
            )
        sums += np.einsum("i,ij->j", first, rates)
        bent = slopes * second[:, None]
        hessian[k : k + 4, k : k + 4] += slopes.T @ bent
        gradient[:k] += basis.totals(first)
        hessian[:k, k : k + 4] += np.transpose([basis.totals(column) for column in bent.T])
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
