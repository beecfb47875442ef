"""The exact null distribution of the Kolmogorov-Smirnov distance, for binned magnitudes."""

import math

import numpy as np

from etaskit._support.internal import Floats, Integers


def ks_p_value(size: int, beta: float, distance: float) -> float:
    """The chance that `size` geometric magnitudes, with `beta` per bin, stray as far as `distance`.

    Counts in bins are independent Poisson variables, conditioned on their sum. The law of the
    running total is carried from bin to bin, and cut to the band within `distance` at each.
    """
    reach = size * distance - 1e-7
    mass, lowest, left = np.ones(1), 0, float(size)
    while left > 1e-9:  # events still expected in later bins
        expected = left * -math.expm1(-beta)
        left -= expected
        low = max(math.ceil(size - left - reach), lowest)
        high = min(math.floor(size - left + reach), size)
        if high < low:
            return 1.0
        gains = np.arange(low - lowest - len(mass) + 1, high - lowest + 1)
        mass, lowest = np.convolve(_poisson(gains, expected), mass, "valid"), low
        if high == size and low >= size - reach:  # the band can no longer be left
            break
    within = mass @ _poisson(size - lowest - np.arange(len(mass)), left)
    return float(1 - within / _poisson(np.array([size]), size)[0])


def _poisson(counts: Integers, mean: float) -> Floats:
    from scipy import special

    safe = np.maximum(counts, 0)
    return np.exp(special.xlogy(safe, mean) - mean - special.gammaln(safe + 1)) * (counts >= 0)
