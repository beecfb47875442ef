"""The likelihood of the aftershocks so far, for many draws of the parameters at once.

The rate of all events is the background, plus an Omori kernel for each earlier event. Most events'
productivity is ``10^a exp(beta m) ln(10) / beta``, so alpha = b and the branching ratio does not depend
on b. The largest have their own. Each recorded event also stands for those missed with it.

The kernel is a sum of exponentials with fixed rates. So the memory of the past is worked out once, and
the rates for any c and p are then a product of matrices.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve
from etaskit._support.internal import Floats, Integers
from etaskit.forecasting.aftershocks._detection import missed_productivity, recorded_part
from etaskit.forecasting.aftershocks._prior import (
    B_LIMITS,
    C_LIMITS,
    LOG_C,
    LOG_MU,
    LOG_STEEPNESS,
    OFFSET,
    A,
    B,
    P,
    Prior,
)
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import LN10

_SPACING = 0.7  # of the exponentials' rates, in their logarithm; the kernel is then right to 1e-4
_BIN = 0.04  # of magnitude, within which levels count as one


class Hidden(NamedTuple):
    """The values with which the known events' productivities are worked out."""

    beta: float
    offset: float
    steepness: float

    @classmethod
    def of(cls, known: Known, prior: Prior) -> Self:
        """The best ones for the aftershocks' magnitudes alone, under the prior."""
        from scipy.optimize import minimize

        excess, columns = (
            known.magnitude[known.aftershocks] - known.law.floor,
            [B, OFFSET, LOG_STEEPNESS],
        )
        shortfall, spread = (
            known.shortfall(known.t[known.aftershocks]),
            np.sqrt(np.diag(prior.covariance))[columns],
        )

        def values(x: Floats) -> tuple[float, float, float]:
            b, offset, log_steepness = prior.mean[columns] + spread * x
            beta = LN10 * float(np.clip(b, *B_LIMITS))
            return beta, offset, max(math.exp(log_steepness), beta)

        def cost(x: Floats) -> float:
            beta, offset, steepness = values(x)
            scores = (
                math.log(beta)
                - beta * excess
                - steepness * np.maximum(shortfall + offset - excess, 0)
            )
            return float(
                x @ x / 2
                - np.sum(scores - np.log(recorded_part(shortfall + offset, beta, steepness)))
            )

        options = {
            "xatol": 0.02,
            "fatol": 0.02,
            "initial_simplex": np.vstack([np.zeros(3), np.eye(3)]),
        }
        return cls(*values(minimize(cost, np.zeros(3), method="Nelder-Mead", options=options).x))

    def productivity(self, known: Known) -> Floats:
        """Of each known event for ``a = 0``, with the missed ones; but not that which is an event's own."""
        own = np.exp(self.beta * (known.magnitude - known.law.smallest))
        own[known.own] = 0
        missed = missed_productivity(
            known.shortfall(known.t) + self.offset, self.beta, self.steepness
        )
        return (
            (own + missed * math.exp(self.beta * (known.law.floor - known.law.smallest)))
            * LN10
            / self.beta
        )


class SequenceLikelihood:
    """Call it with rows of the columns in `_prior`."""

    def __init__(self, known: Known, prior: Prior, productivity: Floats) -> None:
        self.known, self.prior = known, prior
        longest = known.now - known.t[0] + C_LIMITS[1]
        self.log_rates = np.arange(math.log(1e-4 / longest), math.log(25 / C_LIMITS[0]), _SPACING)
        t, excess = known.t[known.aftershocks], known.magnitude[known.aftershocks] - known.law.floor
        self.count, self.total_excess = len(t), excess.sum()
        self.depths = np.sort(known.shortfall(t) - excess)  # below the level, with no offset
        self.deeper = np.append(np.cumsum(self.depths[::-1])[::-1], 0)

        instants = np.union1d(known.steps(0, known.now), known.t)
        rows, kicks = (
            np.searchsorted(instants, known.t),
            np.zeros((len(instants), 1 + len(known.own))),
        )
        np.add.at(kicks[:, 0], rows, productivity)
        kicks[rows[known.own], 1 + np.arange(len(known.own))] = 1
        shortfall = known.shortfall((instants[1:] + instants[:-1]) / 2).clip(min=-4)
        bins, group = np.unique(np.rint(shortfall / _BIN), return_inverse=True)
        self.shortfalls, group = _BIN * bins, np.where(instants[:-1] >= 0, group, -1)
        self.days = np.bincount(group + 1, np.diff(instants), len(bins) + 1)[1:]
        self.at_events, self.integrals = _remember(
            instants, kicks, np.exp(self.log_rates), rows[known.aftershocks], group, len(bins)
        )

    def __call__(self, draws: Floats) -> Floats:
        step = max(16, min(250, 4_000_000 // (self.count + 1)))
        return np.concatenate(
            [
                np.zeros(0),
                *(self._of(draws[first : first + step]) for first in range(0, len(draws), step)),
            ]
        )

    def _of(self, draws: Floats) -> Floats:
        from scipy.special import gammaln

        c, p, beta = 10 ** draws[:, [LOG_C]], draws[:, [P]], LN10 * draws[:, B]
        weights = _SPACING * np.exp(p * self.log_rates - c * np.exp(self.log_rates) - gammaln(p))
        weights[:, :1] /= -np.expm1(-p * _SPACING)  # the slowest stands for all slower ones
        scales = np.column_stack(
            [10 ** draws[:, A], self.prior.own_productivity(draws, self.known)]
        )
        terms, mu = (
            (scales[:, :, None] * weights[:, None, :]).reshape(len(draws), -1),
            self.prior.mu * 10 ** draws[:, [LOG_MU]],
        )

        offset, steepness = draws[:, OFFSET], np.exp(draws[:, LOG_STEEPNESS])
        shares = recorded_part(self.shortfalls + offset[:, None], beta[:, None], steepness[:, None])
        expected = np.sum((mu * self.days + terms @ self.integrals.T) * shares, axis=1)
        first = np.searchsorted(self.depths, -offset)
        of_sizes = self.count * np.log(beta) - beta * self.total_excess
        of_sizes -= steepness * (self.deeper[first] + offset * (self.count - first))
        return np.log(mu + terms @ self.at_events.T).sum(axis=1) + of_sizes - expected


@compiled(fastmath=VECTORISED)
def _remember(
    t: Floats, kicks: Floats, rates: Floats, asked: Integers, group: Integers, groups: int
) -> tuple[Floats, Floats]:
    """Each exponential's level for each column of `kicks`: at the rows `asked`, and integrated by `group`.

    The interval from ``t[i]`` on belongs to ``group[i]``, or if that is negative to none.
    """
    levels = np.zeros((kicks.shape[1], len(rates)))
    at_asked, integrals, waiting = (
        np.empty((len(asked), levels.size)),
        np.zeros((groups + 1, *levels.shape)),
        0,
    )
    for i in range(len(t)):
        while waiting < len(asked) and asked[waiting] == i:
            at_asked[waiting] = levels.ravel()
            waiting += 1
        for source in range(len(levels) if i + 1 < len(t) else 0):
            for k in range(len(rates)):
                kept, lost = halve(rates[k] * (t[i + 1] - t[i]) * (1 / LN2))
                level = levels[source, k] + kicks[i, source]
                integrals[group[i], source, k] += level * lost / rates[k]
                levels[source, k] = level * kept if level * kept > 1e-100 else 0.0
    return at_asked, integrals[:-1].reshape(groups, levels.size)
