"""Confidence intervals for counts."""

import math


def binomial_interval(
    successes: int, trials: int, level: float = 0.95
) -> tuple[float, float, float]:
    """The share of successes, and its exact (Clopper-Pearson) interval; NaN with no trials."""
    from scipy.stats import binomtest

    if not trials:
        return math.nan, math.nan, math.nan
    low, high = binomtest(int(successes), int(trials)).proportion_ci(level)
    return successes / trials, float(low), float(high)
