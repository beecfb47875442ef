"""Events outside an area that trigger inside it, and are not scored.

Source k adds ``B m_k w_k (t - t_k + c)^-p`` to the rate. Its weight w_k is known beforehand, from
its magnitude and place. Ruptures are long and sequences differ, so the strongest sources also have
factors m_k of their own, with the penalty ``SHAPE (ln m - m)``. That leaves a source free once it is
expected to trigger more than about `SHAPE` events. For all the others m_k is 1, since thousands of
factors would fit noise.
"""

import math

import numpy as np

from etaskit._numerics.internal import Triggering, omori_integral, triggered
from etaskit._support.internal import Floats
from etaskit.catalog.internal import Period

SHAPE = 0.5
_LEAST_STRONG = 1.0  # weight
OWN_FACTORS = 20


class Outside:
    """The sources, in time order, during a fit. `retained` is a factor on each inside event's offspring."""

    def __init__(self, t: Floats, weight: Floats, retained: Floats) -> None:
        self.retained = retained
        self.t, self.weight, self.factor = t, weight, np.ones(len(t))
        strong = np.argsort(-weight, kind="stable")[:OWN_FACTORS]
        self._own = strong[weight[strong] >= _LEAST_STRONG]

    @property
    def penalty(self) -> float:
        """What the factors add to the log-likelihood that the fit maximises; 0 if all are 1."""
        return SHAPE * float(np.sum(np.log(own := self.factor[self._own]) - own + 1))

    def rates(self, times: Floats, period: Period, c: float, p: float) -> tuple[Floats, Floats]:
        """For B = 1, the rate at sorted `times` and its integral, in the ten columns of `Triggering`."""
        first, last = np.searchsorted(self.t, period)
        sizes = np.zeros((3, last))
        sizes[0] = (self.weight * self.factor)[:last]
        memory = Triggering(c, p, min(self.t[0], period.start), period.end)
        for _ in memory.take(self.t[:first], sizes[:, :first]):
            pass
        memory.integrate_to(period.start)

        rows = np.searchsorted(self.t[first:last], times) + np.arange(len(times))
        is_source = np.ones(len(times) + last - first, bool)
        is_source[rows] = False
        merged, padded = np.empty(len(is_source)), np.zeros((3, len(is_source)))
        merged[rows], merged[is_source], padded[0, is_source] = (
            times,
            self.t[first:last],
            sizes[0, first:],
        )
        rates = np.concatenate([block.copy() for block in memory.take(merged, padded)])
        return rates[rows], memory.integrate_to(period.end)

    def reweigh(
        self, times: Floats, pull: Floats, period: Period, B: float, c: float, p: float
    ) -> tuple[float, float]:
        """One EM step for the factors and B together. Returns B, and the least that the step gained.

        `pull` is the log-likelihood's derivative by the rate at each of the `times`. Summing it
        backward in time gives every source's share of the events, in one linear pass.
        """
        later = triggered(-times[::-1], pull[::-1].copy(), -self.t[::-1], c, p)[0][::-1]
        claimed = np.maximum(B * self.factor * self.weight * later, 0)
        first = np.maximum(period.start - self.t, 0)
        reach = self.weight * omori_integral(first, np.maximum(period.end - self.t, first), c, p)
        if not (total := claimed.sum()) > 1e-9:
            return B, 0.0
        shared, claimed, reach = (
            np.delete(reach, self._own).sum(),
            claimed[self._own],
            reach[self._own],
        )

        def objective(B: float, own: Floats) -> float:
            in_factors = np.sum((claimed + SHAPE) * np.log(own) - (B * reach + SHAPE) * own)
            return float(total * math.log(B) - B * shared + in_factors)

        before = objective(B, self.factor[self._own])
        for _ in range(20):  # Newton's method in ln B, with the factors at their best for each B
            own = (SHAPE + claimed) / (SHAPE + B * reach)
            expected = B * reach * own
            step = (total - B * shared - expected.sum()) / (
                B * shared + expected @ (SHAPE / (SHAPE + B * reach))
            )
            if not abs(step) > 1e-3:
                break
            B *= math.exp(np.clip(step, -1, 1))
        self.factor = self.factor.copy()
        self.factor[self._own] = own
        return B, objective(B, own) - before
