"""The Bayesian Reasenberg-Jones model, with which agencies forecast aftershocks.

The rate above the magnitude M is ``10^(a + Mm - M) (t + c)^-p``, with no secondary aftershocks. Only a is
learnt, from the events above the USGS's level of completeness. The generic values are the USGS's too.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import omori_integral
from etaskit._support.internal import Floats, Integers
from etaskit.etas.internal import is_californian
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import LN10

# a; the two parts of its spread, sqrt(s0^2 + s1^2 / 10^max(Mm, 6)); p; and c.
_GENERIC = {
    "ANSR-ABSLDEC": (-2.29, 0.49, 560, 1.01, 0.018),
    "ANSR-ABSLOCB": (-2.82, 0.49, 890, 0.64, 0.018),
    "ANSR-ABSLSHC": (-2.85, 0.49, 800, 1.06, 0.018),
    "ANSR-DEEPCON": (-2.13, 0.49, 250, 0.98, 0.018),
    "ANSR-HOTSPOT": (-3.0, 0.49, 680, 1.12, 0.018),
    "ANSR-OCEANBD": (-3.19, 0.49, 500, 1.08, 0.018),
    "ANSR-SHALCON": (-2.42, 0.49, 570, 0.98, 0.018),
    "SCR-GENERIC": (-2.85, 0.49, 870, 0.73, 0.018),
    "SOR-GENERIC": (-3.04, 0.49, 650, 0.97, 0.018),
    "SZ-GENERIC": (-2.47, 0.49, 570, 0.88, 0.018),
    "SZ-INLBACK": (-2.43, 0.49, 640, 0.86, 0.018),
    "SZ-ONSHORE": (-2.34, 0.49, 500, 0.81, 0.018),
    "SZ-OUTERTR": (-2.42, 0.49, 540, 0.92, 0.018),
    "CAL-SCSN": (-2.3, 0.5, 0, 0.83, 0.0033),
    "CAL-NCSS": (-2.64, 0.48, 0, 0.96, 0.012),
    "CAL-MENDOCINO": (-3.18, 0.47, 0, 1.15, 0.05),
    "CAL-HYDROTHERMAL": (-1.79, 0.29, 0, 0.94, 0.026),
}
A_VALUES = np.linspace(-4.5, -0.5, 401)


def _regimes(regime: str, magnitude: float) -> Floats:
    """Rows of a, its spread, p and c. ``"GLOBAL"`` and ``"CALIFORNIA"`` stand for all their regimes."""
    name = regime.replace("ABVSLAB", "GENERIC")
    names = (
        [name]
        if name in _GENERIC
        else [each for each in _GENERIC if is_californian(each) == is_californian(regime)]
    )
    a, near, far, p, c = np.transpose([_GENERIC[each] for each in names])
    return np.array([a, np.sqrt(near**2 + far**2 / 10 ** max(magnitude, 6)), p, c])


def whole_sequences(
    regime: str, magnitude: float, first: float, last: float
) -> tuple[float, float]:
    """The mean and spread of log10 of the count above the mainshock's size, between two days after it."""
    a, spread, p, c = _regimes(regime, magnitude)
    counts = a + np.log10([omori_integral(first, last, *each) for each in zip(c, p, strict=True)])
    return float(counts.mean()), math.sqrt(counts.var() + np.mean(spread**2))


class Baseline(NamedTuple):
    """The posterior `chance` of each regime and each of the `A_VALUES`."""

    known: Known
    c: Floats
    p: Floats
    chance: Floats

    @classmethod
    def of(cls, known: Known, regime: str) -> Self:
        """The events weigh the regimes, if there are several."""
        a, spread, p, c = _regimes(regime, known.size)[:, :, None]
        prior = np.exp(-(((A_VALUES - a) / spread) ** 2) / 2)

        def shortfall(t: Floats) -> Floats:
            return np.maximum(
                known.coda.level(t, np.zeros(1), np.array([known.size])) - known.law.floor, 0
            )

        t, excess = known.t[known.aftershocks], known.magnitude[known.aftershocks] - known.law.floor
        t, steps, model = (
            t[excess >= shortfall(t)],
            known.steps(0, known.now),
            cls(known, c, p, prior),
        )
        expected = model.counts(steps) @ 10 ** -shortfall((steps[1:] + steps[:-1]) / 2)
        scores = (
            len(t) * LN10 * A_VALUES
            - p * np.log(t + c).sum(axis=1, keepdims=True)
            - np.outer(expected, 10**A_VALUES)
        )
        scores += np.log(prior / prior.sum(axis=1, keepdims=True))
        chance = np.exp(scores - scores.max())
        return model._replace(chance=chance / chance.sum())

    def counts(self, steps: Floats) -> Floats:
        """For each regime and ``a = 0``: the events expected between these days after the mainshock."""
        lives = [
            omori_integral(steps[:-1], steps[1:], c, p)
            for c, p in zip(self.c[:, 0], self.p[:, 0], strict=True)
        ]
        return 10 ** (self.known.size - self.known.law.floor) * np.array(lives)

    def probability(self, magnitude: float, first: float, last: float) -> float:
        """Of an event of at least this magnitude between two days after the mainshock."""
        expected = self.counts(np.array([first, last])) * 10 ** (
            A_VALUES - magnitude + self.known.law.floor
        )
        return float(np.sum(self.chance * -np.expm1(-expected)))

    def draw(self, runs: int, rng: np.random.Generator) -> tuple[Integers, Floats]:
        """Regimes and values of a, spread evenly through the posterior."""
        picks = np.searchsorted(self.chance.cumsum(), (np.arange(runs) + rng.random()) / runs).clip(
            max=self.chance.size - 1
        )
        regime, column = np.unravel_index(rng.permutation(picks), self.chance.shape)
        return regime, A_VALUES[column]
