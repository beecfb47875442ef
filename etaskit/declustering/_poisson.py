"""Tests of whether event times are a steady Poisson process (Luen & Stark 2012)."""

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError

MIN_EVENTS = 10


def poisson_tests(t: Floats, start: float, end: float) -> pd.DataFrame:
    """Kolmogorov-Smirnov for a steady rate, and the dispersion of counts for clustering."""
    from scipy import stats

    if len(t) < MIN_EVENTS or end <= start:
        raise InputError(
            f"the tests need {MIN_EVENTS} events over some time, and there are {len(t)}"
        )
    uniform = stats.kstest((t - start) / (end - start), "uniform")
    counts = np.histogram(t, len(t) // 5, (start, end))[0]
    spread = stats.chisquare(counts)
    rows = {
        "steady rate": (uniform.statistic, uniform.pvalue),
        "no clustering": (spread.statistic / (len(counts) - 1), spread.pvalue),
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "p_value"])
