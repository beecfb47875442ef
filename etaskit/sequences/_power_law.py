"""The exponent of a power-law rate, by maximum likelihood."""

import math

import numpy as np

from etaskit._support.internal import Floats, Integers

_MIN_EVENTS = 5


def fit_exponent(lag: Floats, sequence: Integers, first: float, last: float) -> tuple[float, float]:
    """The p of a rate ``lag^-p`` between two lags, and its standard error; NaN if too few events.

    Events of one sequence come in bursts, so with five or more sequences the error comes from the
    scatter between them, unless Poisson's is larger.
    """
    from scipy.optimize import brentq

    inside = (lag >= first) & (lag <= last)
    span = math.log(last / first)
    position = np.log(lag[inside] / first) / span  # has a density proportional to exp(k position)
    if len(position) < _MIN_EVENTS or not 0.01 < position.mean() < 0.99:
        return math.nan, math.nan
    k = brentq(lambda k: _moments(k)[0] - position.mean(), -200, 200)
    information = len(position) * _moments(k)[1]
    scores = np.bincount(sequence[inside], position - position.mean())
    groups = len(np.unique(sequence[inside]))
    scatter = scores @ scores * groups / (groups - 1) if groups >= 5 else 0.0
    return 1 - k / span, math.sqrt(max(scatter, information)) / information / span


def _moments(k: float) -> tuple[float, float]:
    """Mean and variance on 0 to 1 of a density proportional to exp(k x)."""
    if abs(k) < 1e-3:
        return 0.5 + k / 12, 1 / 12
    return -1 / math.expm1(-k) - 1 / k, 1 / k**2 - 0.25 / math.sinh(k / 2) ** 2
