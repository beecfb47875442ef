"""The truncated Gutenberg-Richter law."""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit import _checks
from etaskit._types import Floats

LN10 = math.log(10)


class GutenbergRichter(NamedTuple):
    """Magnitudes from `smallest` to `largest`, with density proportional to exp(-beta M)."""

    beta: float
    smallest: float
    largest: float

    @classmethod
    def checked(cls, b_value: float, smallest: float, max_magnitude: float) -> Self:
        beta = LN10 * _checks.number("b_value", b_value, above=0)
        largest = _checks.number("max_magnitude", max_magnitude, above=smallest, infinite=True)
        return cls(beta, smallest, largest)

    @property
    def _mass(self) -> float:
        return -math.expm1(-self.beta * (self.largest - self.smallest))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return self.smallest - np.log1p(-self._mass * rng.random(size)) / self.beta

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
