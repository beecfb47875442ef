"""The prior of one sequence's parameters."""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import omori_integral
from etaskit._support.internal import Booleans, Floats, InputError
from etaskit.etas.internal import (
    B_SPREAD,
    Fit,
    Generic,
    Model,
    magnitude_law,
    model_of,
    observed_law,
    offspring_per_event,
)
from etaskit.forecasting.aftershocks._baseline import whole_sequences
from etaskit.forecasting.aftershocks._detection import USUAL_STEEPNESS
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import LN10, MagnitudeLaw

# The columns of a draw. The first three are as in `Generic`. The rest from `OWN` on are each the a of
# one event that has its own.
A, LOG_C, P, B, OFFSET, LOG_STEEPNESS, LOG_MU, OWN = range(8)
C_LIMITS, P_LIMITS, B_LIMITS = (1e-5, 1.0), (0.5, 2.0), (0.5, 1.6)
# c, the spread of log10 c, p, and their correlation, by the start of a regime's name. They are from the
# USGS's present ETAS forecasts, which allow for missed aftershocks as these do.
_DECAY = {
    "ANSR": (0.005, 1.385, 1.075, 0.46),
    "CAL": (0.005, 1.385, 1.075, 0.46),
    "SCR": (0.065, 0.97, 0.975, 0.76),
    "SZ": (0.014, 1.415, 1.05, 0.7),
    "": (0.0105, 1.405, 1.055, 0.63),
}
_P_SPREAD = 0.2
_FIRST_WEEK = (1 / 24, 7.0)
_STABLE_DAYS = 30.0  # within which the branching ratio must be below 1


class Prior(NamedTuple):
    """A normal law of the columns, cut off where a parameter is extreme or the cascade explodes."""

    mean: Floats
    covariance: Floats
    mu: float  # events a day, if `LOG_MU` is 0
    reference: float  # the magnitude above which a large event's a gives its number of offspring
    span: float  # of the magnitudes that are simulated

    @classmethod
    def of(cls, known: Known, regime: str, fitted: Fit | Model | None) -> Self:
        """Centred on the regime's values or on an earlier fit, with the regime's spread."""
        law, own, generic = known.law, len(known.own), Generic.of(regime, known.law.smallest)
        c, c_spread, p, correlation = next(
            row for name, row in _DECAY.items() if regime.startswith(name)
        )
        centre, b, reference = np.array([generic.mean[A], math.log10(c), p]), 1.0, generic.reference
        # With its secondary aftershocks, a large event has as many as the Reasenberg-Jones tables give.
        log_count, own_spread = whole_sequences(regime, known.size, *_FIRST_WEEK)
        secondary = (
            10 ** centre[A]
            * LN10
            * (known.size - law.floor)
            * omori_integral(0, _FIRST_WEEK[1], c, p)
        )
        own_a = log_count + math.log10(max(1 - secondary, 0.3) / omori_integral(*_FIRST_WEEK, c, p))
        if fitted is not None:
            (centre, b), reference = _like(fitted, law, generic.largest), law.smallest
            own_a += centre[A] - generic.mean[A]
        mean = np.concatenate([centre, [b, 0, math.log(USUAL_STEEPNESS), 0], np.full(own, own_a)])
        spreads = [
            math.sqrt(generic.covariance[A, A]),
            c_spread,
            _P_SPREAD,
            B_SPREAD,
            known.coda.offset_spread,
            0.25,
            0.3,
        ]
        covariance = np.diag(np.square([*spreads, *[own_spread] * own]))
        covariance[LOG_C, P] = covariance[P, LOG_C] = correlation * c_spread * _P_SPREAD
        return cls(mean, covariance, known.background(), reference, law.largest - law.floor)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        found, root = np.zeros((0, len(self.mean))), np.linalg.cholesky(self.covariance)
        for _ in range(200):
            draws = self.mean + rng.standard_normal((2 * count, len(self.mean))) @ root.T
            found = np.vstack([found, draws[self._allows(draws)]])
            if len(found) >= count:
                return found[:count]
        raise InputError(
            "that fit is too far from a stable aftershock sequence to serve as a prior; leave fit= out"
        )

    def log_density(self, draws: Floats) -> Floats:
        offset = draws - self.mean
        return np.where(
            self._allows(draws),
            -np.sum(offset @ np.linalg.inv(self.covariance) * offset, axis=1) / 2,
            -np.inf,
        )

    def own_productivity(self, draws: Floats, known: Known) -> Floats:
        """For each draw and each event that has its own."""
        above = known.magnitude[known.own] - self.reference
        return 10 ** (
            draws[:, OWN:]
            + self.mean[B] * above
            + draws[:, [B]] * (self.reference - known.law.smallest)
        )

    @np.errstate(all="ignore")
    def _allows(self, draws: Floats) -> Booleans:
        c, p, b = 10 ** draws[:, LOG_C], draws[:, P], draws[:, B]
        life = ((_STABLE_DAYS + c) ** (1 - p) - c ** (1 - p)) / (1 - p)
        allowed = (10 ** draws[:, A] * LN10 * self.span * life < 1) & (
            np.exp(draws[:, LOG_STEEPNESS]) > LN10 * b
        )
        for values, (low, high) in ((c, C_LIMITS), (p, P_LIMITS), (b, B_LIMITS)):
            allowed &= (values > low) & (values < high)
        return allowed


def _like(fitted: Fit | Model, law: MagnitudeLaw, largest: float) -> tuple[Floats, float]:
    """The a, log10 c and p with which ``alpha = b`` triggers as much as the fit does; and b.

    A fit's own alpha is usually too low for large events, since their early aftershocks are missed.
    """
    model = model_of(fitted)
    seen = (
        observed_law(fitted) if isinstance(fitted, Fit) else magnitude_law(model, None, law.largest)
    )
    ratio = offspring_per_event(model, seen, _STABLE_DAYS)
    if not ratio > 0:
        raise InputError(
            "that fit has no triggering, so it cannot serve as a prior; leave fit= out"
        )
    c, p = (
        float(np.clip(model.c, 2 * C_LIMITS[0], C_LIMITS[1] / 2)),
        float(np.clip(model.p, 0.7, 1.6)),
    )
    a = ratio / (LN10 * (seen.largest - seen.floor) * float(omori_integral(0, _STABLE_DAYS, c, p)))
    a *= (largest - seen.smallest) / (largest - law.smallest)
    return np.array([math.log10(a), math.log10(c), p]), float(np.clip(seen.b_value, 0.7, 1.4))
