"""Confidence intervals for counts and for estimates."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from etaskit._support.internal import checks


def binomial_interval(
    successes: int, trials: int, level: float = 0.95
) -> tuple[float, float, float]:
    """The share of successes, and its exact (Clopper-Pearson) interval; NaN with no trials."""
    from scipy.stats import binomtest

    if not trials:
        return math.nan, math.nan, math.nan
    low, high = binomtest(int(successes), int(trials)).proportion_ci(level)
    return successes / trials, float(low), float(high)


def wald_intervals(
    estimate: pd.Series, stderr: pd.Series, floors: Mapping[str, float], level: float
) -> pd.DataFrame:
    """``low`` and ``high``. Parameters with `floors` are normal in the logarithm of their height above it."""
    from scipy.special import ndtri

    reach = stderr * ndtri(0.5 + checks.number("level", level, above=0, at_most=0.999999) / 2)
    floor = pd.Series(floors, dtype=float).reindex(estimate.index)
    height = estimate - floor
    with np.errstate(over="ignore"):
        ends = {
            name: (floor + height * np.exp(sign * reach / height)).where(
                height > 0, estimate + sign * reach
            )
            for name, sign in (("low", -1), ("high", 1))
        }
    return pd.DataFrame(ends)
