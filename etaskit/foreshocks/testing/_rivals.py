"""Two simpler nulls, which earlier studies of the QTM catalog used."""

import math

import numpy as np

from etaskit._support.internal import Floats
from etaskit.foreshocks.testing._windows import log_p_value

RIVALS = {"poisson_p": "Poisson", "gamma_p": "gamma"}  # by their columns
_FEWEST_GAPS = 5


def rival_tests(
    t: Floats, mainshock_t: float, window: float, lookback: float, tail: str
) -> dict[str, float]:
    """The foreshock window's p-values, from a gamma law fitted to the gaps before it.

    Trugman & Ross (2019) take the law's rate constant as a Poisson background. Van den Ende &
    Ampuero (2020) draw independent gaps from it; n of them sum to a gamma variable, so the
    chance of n events has a closed form.
    """
    from scipy import special, stats

    first, middle, last = np.searchsorted(t, mainshock_t - np.array([window + lookback, window, 0]))
    gaps = np.diff(np.unique(t[first:middle]))
    if len(gaps) < _FEWEST_GAPS or np.ptp(gaps) < 1e-3 * gaps.mean():
        return dict.fromkeys(RIVALS, math.nan)
    (shape, _, scale), count = stats.gamma.fit(gaps, floc=0), last - middle
    return {
        "poisson_p": math.exp(log_p_value(np.array([count]), np.array([window / scale]), tail)[0]),
        "gamma_p": float(special.gammainc(shape * (count + (tail == "exclusive")), window / scale))
        if count
        else 1.0,
    }
