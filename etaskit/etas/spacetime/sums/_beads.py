"""The rates of large events, whose kernels are strings of round ones along their ruptures."""

from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve, logarithm
from etaskit._support.internal import Floats, Integers
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._pairs import Points

BEADS = 16
BEAD_TERMS = ("rate", "ln size", "c", "p", "q", "decay")


class Strings(NamedTuple):
    """Each gives the rate of one event, after the day `first` and up to `last`."""

    born: Floats
    first: Floats
    last: Floats
    beads: Floats  # positions, indexed by string, bead and axis
    used: Integers  # how many of the beads, which share the productivity evenly


@compiled(fastmath=VECTORISED)
def bead_terms(
    strings: Strings, size: Floats, chosen: Integers, points: Points, law: Law
) -> Floats:
    """The rate for a productivity of 1, and its derivatives, by `BEAD_TERMS`, string and point.

    The points are in time order.
    """
    c, p, q, decay = law.c, law.p, law.q, law.decay
    out = np.zeros((len(BEAD_TERMS), len(chosen), len(points.t)))
    for index, k in enumerate(chosen):
        rows = slice(
            np.searchsorted(points.t, strings.first[k], side="right"),
            np.searchsorted(points.t, strings.last[k], side="right"),
        )
        t, x, y, z = points.t[rows], points.x[rows], points.y[rows], points.z[rows]
        rate, by_size, by_q = out[0, index, rows], out[1, index, rows], out[4, index, rows]
        inverse_size, born = 1 / size[k], strings.born[k]
        for bead in strings.beads[k, : strings.used[k]]:
            x0, y0, z0 = bead[0], bead[1], bead[2]
            for j in range(len(t)):
                far = 1 + ((x[j] - x0) ** 2 + (y[j] - y0) ** 2 + (z[j] - z0) ** 2) * inverse_size
                log_far = logarithm(far)
                height, _ = halve(q * log_far * (1 / LN2))
                rate[j] += height
                by_size[j] += height * (q - 1 - q / far)
                by_q[j] += height * (1 / (q - 1) - log_far)
        peak = (q - 1) / np.pi * inverse_size / strings.used[k]
        by_c, by_p, by_decay = out[2, index, rows], out[3, index, rows], out[5, index, rows]
        for j in range(len(t)):
            by_p[j] = -logarithm(t[j] - born + c)
            by_decay[j] = peak * halve((decay * (t[j] - born) - p * by_p[j]) * (1 / LN2))[0]
        for values in (rate, by_size, by_q):
            for j in range(len(t)):
                values[j] *= by_decay[j]
        for j in range(len(t)):
            by_c[j], by_p[j] = -p * rate[j] / (t[j] - born + c), rate[j] * by_p[j]
            by_decay[j] = rate[j] * (born - t[j])
    return out
