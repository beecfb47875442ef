"""The magnitude law: the one place that knows b, the limits, and what rounding does to them."""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, InputError, checks
from etaskit.magnitudes._binning import detect_grid

LN10 = math.log(10)


class MagnitudeLaw(NamedTuple):
    """Magnitudes from `smallest` to `largest`, with density proportional to exp(-beta M)."""

    beta: float
    smallest: float
    largest: float

    @classmethod
    def checked(cls, b_value: float, smallest: float, max_magnitude: float) -> Self:
        beta = LN10 * checks.number("b_value", b_value, above=0)
        largest = checks.number("max_magnitude", max_magnitude, above=smallest, infinite=True)
        return cls(beta, smallest, largest)

    @property
    def b_value(self) -> float:
        return self.beta / LN10

    @property
    def _mass(self) -> float:
        return -math.expm1(-self.beta * (self.largest - self.smallest))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return self.smallest - np.log1p(-self._mass * rng.random(size)) / self.beta

    def share_above(self, magnitude: Floats) -> Floats:
        """The share of events at or above each magnitude, which must lie within the limits."""
        return (np.exp(-self.beta * (magnitude - self.smallest)) - (1 - self._mass)) / self._mass

    def mean_growth(self, alpha: float) -> float:
        """The mean of ``exp(alpha (M - smallest))``."""
        rate, span = alpha - self.beta, self.largest - self.smallest
        integral = math.expm1(rate * span) / rate if rate else span
        return self.beta * integral / self._mass


def beta_from_mean(mean_excess: Floats | float, width: float) -> Floats:
    """The maximum-likelihood beta for a mean magnitude above the threshold.

    Aki (1965) for continuous magnitudes, and Tinti & Mulargia (1987) for bins of `width`.
    """
    return np.log1p(width / mean_excess) / width if width else np.reciprocal(mean_excess)


def estimate_beta(excess: Floats) -> float:
    """The maximum-likelihood beta of magnitudes above completeness."""
    grid = detect_grid(excess)
    mean = float((grid.floor(excess) - grid.round_up(0.0)).mean()) if len(excess) else 0.0
    if mean < 1e-6:
        raise InputError("the magnitudes do not vary, so they give no b-value")
    return float(beta_from_mean(mean, grid.width))


def half_bin(excess: Floats) -> float:
    """What to add to magnitudes above completeness, so that before rounding they began at 0."""
    grid = detect_grid(excess)
    rounded = np.allclose(grid.floor(excess), excess, atol=1e-5)
    return grid.width / 2 - grid.round_up(0.0) if rounded else 0.0
