"""The integral of the Omori kernel ``(x + c)^-p`` and its inverse, smooth through p = 1."""

import numpy as np
from numpy.typing import ArrayLike

from etaskit._types import Floats


def omori_integral(first: ArrayLike, last: ArrayLike, c: float, p: float) -> Floats:
    """Integrate ``(x + c)^-p`` over x from `first` to `last`."""
    base = np.add(first, c)
    stretch = np.log1p(np.subtract(last, first) / base)
    if p == 1:
        return stretch
    return base ** (1 - p) * np.expm1((1 - p) * stretch) / (1 - p)


def omori_quantile(
    fraction: Floats, first: ArrayLike, last: ArrayLike, c: float, p: float
) -> Floats:
    """The x by which `fraction` of the integral from `first` to `last` has accumulated."""
    base = np.add(first, c)
    stretch = np.log1p(np.subtract(last, first) / base)
    if p == 1:
        return first + base * np.expm1(fraction * stretch)
    return first + base * np.expm1(np.log1p(fraction * np.expm1((1 - p) * stretch)) / (1 - p))
