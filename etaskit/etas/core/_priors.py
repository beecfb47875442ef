"""What is known of ETAS's parameters before any event is seen: the USGS's generic values.

They are for ``alpha = b = 1`` in base 10, and ``A = 10^a``. The figures are from the USGS's
operational aftershock forecasts (opensha-oaf, public domain), for the regimes of Garcia et al. (2012).
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import Point
from etaskit._support.internal import Floats, InputError, checks
from etaskit.magnitudes.internal import LN10

# a, its spread between sequences, log10 c, p, and the least and greatest magnitude for which a holds.
_GENERIC = {
    "ANSR-ABSLDEC": (-2.2, 0.307, -2.231, 1.04, 4.5, 9.0),
    "ANSR-ABSLOCB": (-2.52, 0.341, -1.006, 1.072, 4.5, 9.0),
    "ANSR-ABSLSHC": (-2.652, 0.467, -3.3, 0.953, 4.5, 9.0),
    "ANSR-DEEPCON": (-2.23, 0.319, -2.059, 1.078, 4.5, 9.0),
    "ANSR-HOTSPOT": (-3.143, 0.572, -4.036, 1.108, 4.5, 9.0),
    "ANSR-OCEANBD": (-2.959, 0.417, -2.569, 1.006, 4.5, 9.0),
    "ANSR-SHALCON": (-2.463, 0.302, -2.762, 0.96, 4.5, 9.0),
    "SCR-GENERIC": (-2.364, 0.71, -1.27, 1.042, 4.5, 9.0),
    "SOR-GENERIC": (-3.302, 0.337, -3.868, 1.136, 4.5, 9.0),
    "SZ-GENERIC": (-2.268, 0.292, -2.47, 0.981, 4.5, 9.5),
    "SZ-INLBACK": (-2.47, 0.387, -3.434, 0.975, 4.5, 9.5),
    "SZ-ONSHORE": (-2.282, 0.371, -2.73, 0.931, 4.5, 9.5),
    "SZ-OUTERTR": (-2.298, 0.386, -2.624, 1.017, 4.5, 9.5),
    "GLOBAL-AVERAGE": (-2.43, 0.395, -2.565, 0.966, 4.5, 9.5),
    "CALIFORNIA": (-2.35, 0.302, -1.7696, 1.01, 2.5, 9.0),
}
_OTHER_NAMES = {
    "GLOBAL": "GLOBAL-AVERAGE",
    "SOR-ABVSLAB": "SOR-GENERIC",
    "SCR-ABVSLAB": "SCR-GENERIC",
}
CALIFORNIAN = ("CAL-SCSN", "CAL-NCSS", "CAL-MENDOCINO", "CAL-HYDROTHERMAL")
# The covariance of a, log10 c and p from a stack of 2,099 sequences, times that number.
_COVARIANCE = 2099 * np.array(
    [[7.13e-6, 3.75e-5, 2.63e-6], [3.75e-5, 8.99e-4, 4.5e-5], [2.63e-6, 4.5e-5, 7.67e-6]]
)
B_SPREAD = 0.1
_ALPHA_SPREAD, _PIVOT = (
    0.3,
    2.0,
)  # in a fit, a is the productivity this far above mc, whatever alpha is


def checked_regime(regime: object, argument: str = "regime") -> str:
    """A user's name for a tectonic regime, in capitals."""
    names = [
        "global",
        "california",
        *(name for name in _GENERIC if name != "CALIFORNIA"),
        *CALIFORNIAN,
    ]
    if isinstance(regime, str) and regime.upper() in {*_GENERIC, *_OTHER_NAMES, *CALIFORNIAN}:
        return regime.upper()
    return checks.choice(argument, regime, names)


def is_californian(regime: str) -> bool:
    return regime.startswith("CAL")


class Generic(NamedTuple):
    """A normal law of a, log10 c and p, for the events from some mc up."""

    mean: Floats
    covariance: Floats
    reference: float  # the magnitude above which events were counted to find it
    largest: float

    @classmethod
    def of(cls, regime: str, mc: float) -> Self:
        """A wider range of magnitudes has more parents, so a is lowered to keep the branching ratio."""
        name = "CALIFORNIA" if is_californian(regime) else _OTHER_NAMES.get(regime, regime)
        a, spread, log_c, p, reference, largest = _GENERIC[name]
        if mc > largest - 1.5:
            raise InputError(
                f"the generic priors need an mc of at most {largest - 1.5:g}; got {mc:g}"
            )
        covariance = _COVARIANCE.copy()
        covariance[0, 0] = spread**2
        return cls(
            np.array([a + math.log10((largest - reference) / (largest - mc)), log_c, p]),
            covariance,
            reference,
            largest,
        )

    def log_density(self, values: Mapping[str, float]) -> Point:
        """Of a fit's A, alpha, c and p, up to a constant; with derivatives by all the `values`."""
        names, params = list(values), np.array(list(values.values()))
        A, alpha, c, p = max(values["A"], 1e-100), values["alpha"], values["c"], values["p"]
        offset = np.append(
            np.array([(math.log(A) + _PIVOT * (alpha - LN10)) / LN10, math.log10(c), p])
            - self.mean,
            alpha - LN10,
        )
        precision = np.pad(np.linalg.inv(self.covariance), (0, 1))
        precision[3, 3] = _ALPHA_SPREAD**-2
        by_A, by_alpha, by_c, by_p = (names.index(name) for name in ("A", "alpha", "c", "p"))
        slopes, pull = np.zeros((4, len(names))), precision @ offset
        slopes[0, by_A], slopes[0, by_alpha], slopes[1, by_c] = (
            1 / (LN10 * A),
            _PIVOT / LN10,
            1 / (LN10 * c),
        )
        slopes[2, by_p] = slopes[3, by_alpha] = 1
        hessian = -slopes.T @ precision @ slopes
        hessian[by_A, by_A] += pull[0] / (LN10 * A**2)
        hessian[by_c, by_c] += pull[1] / (LN10 * c**2)
        return Point(params, -float(offset @ pull) / 2, -pull @ slopes, hessian)


def with_prior(point: Point, names: Sequence[str], prior: Generic | None) -> Point:
    """A log-likelihood, whose ``x`` holds the parameters of these `names`, plus the prior's logarithm."""
    if prior is None:
        return point
    extra = prior.log_density(dict(zip(names, point.x.tolist(), strict=True)))
    return Point(
        point.x,
        point.value + extra.value,
        point.gradient + extra.gradient,
        point.hessian + extra.hessian,
    )
