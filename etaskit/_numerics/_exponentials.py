"""The Omori kernel as a short sum of exponentials, which makes every pass linear in time.

``(x + c)^-p`` is the integral of ``s^(p-1) exp(-s (x + c)) / Gamma(p)`` over decay rates s.
Substituting ``s = exp(u - exp(-u)) / span`` and applying the trapezoid rule in u gives
``sum_k w_k exp(-s_k x)``. The substitution spaces the rates evenly in ln s above ``1 / span`` and
covers everything below it with half a dozen nodes.
"""

import functools
import math

import numpy as np

from etaskit._support.internal import Floats, InputError

TOLERANCE = 2e-9
MAX_NODES = 512
_STEPS = 0.45 * 0.95 ** np.arange(40)
_STILL = 1e-10  # a rate this far below 1 / span does not decay at all within TOLERANCE


def expand(c: float, p: float, span: float) -> tuple[Floats, Floats]:
    """Return rates and weights that match the kernel within `TOLERANCE` for lags up to `span`.

    The six rows of weights give the kernel and its derivatives by c, p, cc, cp and pp.
    """
    return _expansion(float(c), float(p), 2.0 ** math.ceil(math.log2(span + c)))


@functools.lru_cache(16)  # simulations ask for the same few, thousands of times
def _expansion(c: float, p: float, scale: float) -> tuple[Floats, Floats]:
    from scipy import special

    step = _step_size(p)
    lowest = -math.log(30 / min(p, 1.0))
    highest = math.log((p + 7 * math.sqrt(p) + 22) * scale / c)
    u = step * np.arange(math.floor(lowest / step), math.ceil(highest / step) + 1)
    squeeze = np.exp(-u)
    log_rates = u - squeeze - math.log(scale)
    rates = np.exp(log_rates)
    log_weights = p * log_rates - c * rates - math.lgamma(p) + np.log(step * (1 + squeeze))
    still = int(np.searchsorted(rates, _STILL / scale))
    if len(rates) - still >= MAX_NODES or log_weights.max() > 300:
        raise InputError(
            f"c={c:g} and p={p:g} are too extreme to evaluate over {scale:g} days; "
            "c^-p must stay below 1e130, and c above 1e-30 of the catalog's length"
        )
    by_p = log_rates - special.digamma(p)
    factors = [np.ones_like(u), -rates, by_p, rates**2, -rates * by_p, by_p**2 - special.zeta(2, p)]
    weights = np.exp(log_weights) * np.array(factors)
    weights[:, still - 1] = weights[:, :still].sum(axis=1)
    rates[still - 1] = _STILL / scale
    return rates[still - 1 :], weights[:, still - 1 :]


def _step_size(p: float) -> float:
    """The largest step h whose aliasing error, ``2 |Gamma(p + 2 pi i / h)| / Gamma(p)``, fits."""
    from scipy import special

    log_error = special.loggamma(p + 2j * np.pi / _STEPS).real - math.lgamma(p)
    return float(_STEPS[min(np.sum(log_error > math.log(TOLERANCE / 2)), len(_STEPS) - 1)])
