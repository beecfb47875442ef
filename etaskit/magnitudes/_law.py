"""The magnitude law: the one place that knows b, the limits, and what rounding does to them."""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats, InputError, checks
from etaskit.catalog.internal import MAGNITUDE_TOLERANCE
from etaskit.magnitudes._binning import CONTINUOUS, Grid, detect_grid

LN10 = math.log(10)


class MagnitudeLaw(NamedTuple):
    """Magnitudes with a density proportional to exp(-beta M), as a catalog would list them.

    With a `bin_width` they are rounded, and `smallest` is the first value that can be listed. It
    then stands for all magnitudes from half a bin below it. None is above `largest`.
    """

    beta: float
    smallest: float
    largest: float
    bin_width: float = 0.0

    @classmethod
    def checked(
        cls, b_value: float, mc: float, max_magnitude: float, grid: Grid = CONTINUOUS
    ) -> Self:
        """The law of the magnitudes on `grid` that reach `mc`."""
        beta, smallest = LN10 * checks.number("b_value", b_value, above=0), grid.round_up(mc)
        largest = checks.number("max_magnitude", max_magnitude, above=smallest, infinite=True)
        return cls(beta, smallest, largest, grid.width)

    @property
    def b_value(self) -> float:
        return self.beta / LN10

    @property
    def floor(self) -> float:
        """The least magnitude before rounding."""
        return self.smallest - self.bin_width / 2

    @property
    def _mass(self) -> float:
        """The share of the untruncated law that lies below `largest`."""
        return -math.expm1(-self.beta * (self.largest - self.floor))

    @property
    def _top_bin(self) -> float:
        """The last bin's number, counted from 0. It takes in all up to `largest`."""
        return np.floor((self.largest - self.smallest + MAGNITUDE_TOLERANCE) / self.bin_width)

    def up_to(self, listed: float) -> Self:
        """The same law, with this as the largest magnitude that can be listed."""
        return self._replace(largest=listed + (self.bin_width / 2 or 1e-9))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """Draw magnitudes, as they would be listed."""
        excess = -np.log1p(-self._mass * rng.random(size)) / self.beta
        if not self.bin_width:
            return self.smallest + excess
        bins = np.minimum(np.floor(excess / self.bin_width), self._top_bin)
        return np.round(self.smallest + bins * self.bin_width, 9)

    def unrounded(self, listed: Floats, rng: np.random.Generator) -> Floats:
        """Draw what each listed magnitude was before it was rounded."""
        if not self.bin_width:
            return listed
        low = listed - self.bin_width / 2
        is_top = np.rint((listed - self.smallest) / self.bin_width) == self._top_bin
        width = np.where(is_top, self.largest - low, self.bin_width)
        return low - np.log1p(np.expm1(-self.beta * width) * rng.random(len(low))) / self.beta

    def share_above(self, magnitude: Floats) -> Floats:
        """The share of events that are listed at or above each magnitude."""
        excess = np.maximum(magnitude - self.smallest, 0)
        if self.bin_width:
            bins = np.ceil((excess - MAGNITUDE_TOLERANCE) / self.bin_width)
            excess = np.where(bins > self._top_bin, np.inf, bins * self.bin_width)
        return np.maximum(np.exp(-self.beta * excess) - (1 - self._mass), 0) / self._mass

    def mean_growth(self, alpha: float) -> float:
        """The mean of ``exp(alpha (M - smallest))``, over listed magnitudes."""
        if not self.bin_width or self.largest == math.inf:
            return (
                float(self.growth_below(alpha, np.array(self.largest - self.smallest))) / self._mass
            )
        top = self.bin_width * self._top_bin
        in_top_bin = math.exp(-self.beta * top) - (1 - self._mass)
        return (
            float(self.growth_below(alpha, np.array(top)) + in_top_bin * np.exp(alpha * top))
            / self._mass
        )

    @np.errstate(over="ignore")
    def growth_below(self, alpha: float, excess: Floats) -> Floats:
        """What events under ``smallest + excess`` add to `mean_growth`, with no upper limit.

        With rounding, `excess` is a whole number of bins, and the integral is a geometric sum.
        """
        rate, width = alpha - self.beta, self.bin_width
        if not width:
            return self.beta * (np.expm1(rate * excess) / rate if rate else excess)
        terms = np.expm1(rate * excess) / math.expm1(rate * width) if rate else excess / width
        return -math.expm1(-self.beta * width) * terms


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
