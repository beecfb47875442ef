"""Estimators of Mc. Each takes counts in magnitude bins, and returns a bin, or None."""

import math
from collections.abc import Callable

import numpy as np

from etaskit._support.internal import Floats, Integers
from etaskit.magnitudes._ks import ks_p_value
from etaskit.magnitudes._law import beta_from_mean

MIN_TAIL = 20  # with fewer events above it, any threshold passes any test
_STABILITY_RANGE = 0.5
_KS_LEVEL = 0.1


class Tails:
    """The Gutenberg-Richter fit above each bin. `beta` and its `error` are per bin."""

    def __init__(self, counts: Integers) -> None:
        bins = np.arange(len(counts))
        self.size, first, second = (np.cumsum((counts * bins**k)[::-1])[::-1] for k in range(3))
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = first / self.size
            self.beta: Floats = beta_from_mean(mean - bins, 1.0)
            self.error = self.beta**2 * np.sqrt((second / self.size - mean**2) / (self.size - 1))
        self.candidates = np.flatnonzero((self.size >= MIN_TAIL) & np.isfinite(self.beta)).tolist()

    def expected(self, threshold: int, length: int) -> Floats:
        """The share of the tail that the fit puts at or above each of its bins."""
        return np.exp(-self.beta[threshold] * np.arange(length))


def maximum_curvature(counts: Integers, width: float) -> int | None:
    """The fullest bin (Wiemer & Wyss 2000)."""
    return int(counts.argmax())


def goodness_of_fit(counts: Integers, width: float) -> int | None:
    """The first threshold whose fit explains 95% of the cumulative counts, else 90% (ibid.)."""
    tails, explained = Tails(counts), {}
    for threshold in tails.candidates:
        observed = np.trim_zeros(tails.size[threshold:], "b")
        misfit = np.abs(observed - observed[0] * tails.expected(threshold, len(observed)))
        explained[threshold] = 1 - misfit.sum() / observed.sum()
    return next((k for level in (0.95, 0.9) for k, r in explained.items() if r >= level), None)


def b_value_stability(counts: Integers, width: float) -> int | None:
    """The first threshold whose b is within its error of the mean over half a magnitude above.

    Cao & Gao (2002), with the criterion of Woessner & Wiemer (2005).
    """
    tails, steps = Tails(counts), max(2, math.ceil(_STABILITY_RANGE / width - 1e-9))
    for threshold in tails.candidates:
        ahead = tails.beta[threshold : threshold + steps]
        if len(ahead) == steps and abs(ahead.mean() - ahead[0]) <= tails.error[threshold]:
            return threshold
    return None


def kolmogorov_smirnov(counts: Integers, width: float) -> int | None:
    """The first threshold whose fit has a KS p-value of 0.1 or more (Mizrahi et al. 2021)."""
    tails = Tails(counts)
    for threshold in tails.candidates:
        size, observed = int(tails.size[threshold]), np.append(tails.size[threshold:], 0)
        distance = np.abs(observed / size - tails.expected(threshold, len(observed))).max()
        # The Dvoretzky-Kiefer-Wolfowitz bound settles most thresholds at no cost.
        if 2 * math.exp(-2 * size * distance**2) < _KS_LEVEL:
            continue
        if ks_p_value(size, float(tails.beta[threshold]), distance) >= _KS_LEVEL:
            return threshold
    return None


MC_METHODS: dict[str, Callable[[Integers, float], int | None]] = {
    "maxc": maximum_curvature,
    "gft": goodness_of_fit,
    "b-stability": b_value_stability,
    "ks": kolmogorov_smirnov,
}
