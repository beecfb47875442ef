"""The exponential and the logarithm, written so that a loop that calls them vectorises."""

import math

import numpy as np

from etaskit._numerics._compile import VECTORISED, compiled

LN2 = math.log(2)
_TAYLOR = tuple(LN2**k / math.factorial(k) for k in range(1, 10))


@compiled(inline=True, fastmath=VECTORISED - {"reassoc"})
def halve(halvings: float) -> tuple[float, float]:
    """Return ``2^-halvings`` and one minus it, each to 1e-10 relative, in vectorisable form.

    The first stops at 2^-500, which keeps denormal numbers out of the recursions.
    """
    halvings = halvings if halvings < 500.0 else 500.0
    whole = np.rint(halvings)
    r = whole - halvings
    c = _TAYLOR
    upper = c[4] + r * (c[5] + r * (c[6] + r * (c[7] + r * c[8])))
    excess = r * (c[0] + r * (c[1] + r * (c[2] + r * (c[3] + r * upper))))
    power = np.int64((1023 - np.int64(np.int32(whole))) << 52).view(np.float64)
    return power + power * excess, (1.0 - power) - power * excess


@compiled(inline=True, fastmath=VECTORISED)
def logarithm(x: float) -> float:
    """ln x to 1e-12 for x > 0, in vectorisable form."""
    bits = np.float64(x).view(np.int64)
    whole = (bits - 0x3FE6A09E667F3BCD) >> 52  # the bits of sqrt(1/2)
    rest = np.int64(bits - (whole << 52)).view(np.float64)
    f = (rest - 1) / (rest + 1)
    g = f * f
    series = 2 + g * (2 / 3 + g * (2 / 5 + g * (2 / 7 + g * (2 / 9 + g * (2 / 11 + g * (2 / 13))))))
    return f * series + LN2 * np.int32(whole)
