"""Sliding windows and their Poisson tests (Moutote et al. 2021, sections 2.3 and 3)."""

import math
from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog import Catalog

TAILS = ("inclusive", "exclusive")


class Windows(NamedTuple):
    """Windows that include their start but not their end. One ends at the mainshock."""

    start: Floats
    end: Floats
    offset: Floats  # days from the mainshock to each end
    foreshock: int  # which one ends at the mainshock

    def totals(self, t: Floats, weights: Floats | None = None) -> np.ndarray:
        """The number of events in each window, or the sum of their `weights`."""
        first, last = np.searchsorted(t, self.start), np.searchsorted(t, self.end)
        if weights is None:
            return last - first
        running = np.concatenate([[0], np.cumsum(weights, dtype=np.longdouble)])
        return (running[last] - running[first]).astype(float)


def slide(catalog: Catalog, mainshock_t: float, length: float, step: float) -> Windows:
    """All the windows that lie wholly within the catalog's own."""
    earliest = math.ceil((catalog.start + length - mainshock_t) / step)
    if earliest > 0:
        raise InputError(
            f"the mainshock is {mainshock_t - catalog.start:.3g} days after the catalog starts, "
            f"too soon for a {length:g}-day window"
        )
    offset = step * np.arange(earliest, math.floor((catalog.end - mainshock_t) / step) + 1)
    return Windows(mainshock_t + offset - length, mainshock_t + offset, offset, -earliest)


def log_p_value(observed: Integers | Floats, expected: Floats, tail: str) -> Floats:
    """ln P(N >= observed), or for the exclusive tail ln P(N > observed) with 1 for no events."""
    return log_poisson_tail(observed + (tail == "exclusive") * (observed > 0), expected)


def log_poisson_tail(count: Integers | Floats, mean: Floats) -> Floats:
    """ln P(N >= count), accurate also where the probability itself would underflow."""
    from scipy import special

    tail = np.where(count > 0, special.gammainc(np.maximum(count, 1), mean), 1.0)
    with np.errstate(divide="ignore"):
        result = np.log(tail)
    if (far := tail < 1e-280).any():
        n, m = count[far], mean[far]
        log_mass = special.xlogy(n, m) - m - special.gammaln(n + 1)
        result[far] = log_mass + np.log(special.hyp1f1(1, n + 1, m))
    return result
