"""Compiled sums over pairs of a source and a later point.

A source with magnitude m above mc has a kernel of ``size = D exp(gamma m)``. Its rate at a point
`lag` days later and r km away is::

    g    = A peak (1 + lag / c)^-p exp(-decay lag) (1 + r^2 / size)^-q
    peak = exp(alpha m) c^-p (q - 1) / (pi size)

With ``w = q r^2 / (size + r^2)``, the derivatives of ln g, its slopes, are::

    by ln A   1                     by ln D    w - 1
    by alpha  m                     by gamma   m (w - 1)
    by c      -p / (lag + c)        by q       1 / (q - 1) - ln(1 + r^2 / size)
    by p      -ln(lag + c)          by decay   -lag
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve, logarithm
from etaskit._support.internal import Floats, Integers

_inlined = compiled(inline=True, fastmath=VECTORISED)
_TILE = 2048  # sources that stay in cache while every point of a block meets them

SLOPES = ("ln A", "alpha", "c", "p", "ln D", "gamma", "q", "decay")
Eight: TypeAlias = tuple[float, ...]  # a value for each slope


class Points(NamedTuple):
    """Instants in days, and positions in km."""

    t: Floats
    x: Floats
    y: Floats
    z: Floats

    @property
    def positions(self) -> Floats:
        """A row for each point."""
        return np.column_stack([self.x, self.y, self.z])

    def take(self, rows: Integers | slice) -> "Points":
        """Some of the points, in arrays of their own."""
        return Points(*(np.array(column[rows]) for column in self))


class Sources(NamedTuple):
    """The events that trigger, in time order."""

    t: Floats
    x: Floats
    y: Floats
    z: Floats
    inverse_size: Floats  # 1 / size
    peak: Floats  # the rate at no lag and no distance, for A = 1
    excess: Floats  # magnitude above mc
    squared_reach: Floats  # beyond this distance the source does nothing


class Shape(NamedTuple):
    """What all the sources' kernels share."""

    c: float
    p: float
    q: float
    decay: float  # 1 / tau


class Target(NamedTuple):
    """One of the `Points`."""

    t: float
    x: float
    y: float
    z: float


@_inlined
def _pair(sources: Sources, i: int, target: Target, shape: Shape) -> tuple[float, Eight]:
    """Source i's rate at the target, and its `SLOPES`.

    Two terms are the same for all pairs, and are left for the caller to add: -ln c in the slope by
    p, and 1 / (q - 1) in the slope by q.
    """
    c, p, q, decay = shape
    lag = target.t - sources.t[i]
    squared = (target.x - sources.x[i]) ** 2 + (target.y - sources.y[i]) ** 2
    squared += (target.z - sources.z[i]) ** 2
    late, far = 1 + lag * (1 / c), 1 + squared * sources.inverse_size[i]
    log_late, log_far = logarithm(late), logarithm(far)
    weakening, _ = halve((p * log_late + q * log_far + decay * lag) * (1 / LN2))  # exp(-x)
    rate = sources.peak[i] * weakening
    rate = rate if squared <= sources.squared_reach[i] else 0.0

    inverse = 1 / (late * far)  # one division serves both 1 / late and 1 / far
    by_c, by_size, excess = -p / c * inverse * far, q - 1 - q * inverse * late, sources.excess[i]
    return rate, (1.0, excess, by_c, -log_late, by_size, excess * by_size, -log_far, -lag)


@_inlined
def _tile(sources: Sources, first: int, last: int) -> Sources:
    rows = slice(first, last)
    return Sources(
        sources.t[rows],
        sources.x[rows],
        sources.y[rows],
        sources.z[rows],
        sources.inverse_size[rows],
        sources.peak[rows],
        sources.excess[rows],
        sources.squared_reach[rows],
    )


@_inlined
def target_of(points: Points, j: int) -> Target:
    return Target(points.t[j], points.x[j], points.y[j], points.z[j])


@_inlined
def add_scaled(s: Eight, w: float, f: Eight) -> Eight:
    """``s + w f``."""
    low = (s[0] + w * f[0], s[1] + w * f[1], s[2] + w * f[2], s[3] + w * f[3])
    return (*low, s[4] + w * f[4], s[5] + w * f[5], s[6] + w * f[6], s[7] + w * f[7])


@_inlined
def add_to_end(row: Floats, values: tuple[float, ...]) -> None:
    for k in range(len(values)):
        row[8 - len(values) + k] += values[k]


@compiled(fastmath=VECTORISED)
def moments(sources: Sources, points: Points, earlier: Integers, shape: Shape) -> Floats:
    """For each point, the sum of ``rate slope_a slope_b`` over its `earlier` sources, for a <= b.

    The first slope is 1, so the first row holds the rate and its derivatives.
    """
    out = np.zeros((len(earlier), 8, 8))
    for first in range(0, earlier.max(), _TILE):
        for j in range(len(earlier)):
            tile, target = (
                _tile(sources, first, min(first + _TILE, earlier[j])),
                target_of(points, j),
            )
            # The rows are tuples, which stay in registers, so the loop vectorises.
            # The lower triangle is never stored, and so never computed.
            s0: Eight = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            s1 = s2 = s3 = s4 = s5 = s6 = s7 = s0
            for i in range(len(tile.t)):
                w, f = _pair(tile, i, target, shape)
                s0, s1, s2 = (
                    add_scaled(s0, w, f),
                    add_scaled(s1, w * f[1], f),
                    add_scaled(s2, w * f[2], f),
                )
                s3, s4, s5 = (
                    add_scaled(s3, w * f[3], f),
                    add_scaled(s4, w * f[4], f),
                    add_scaled(s5, w * f[5], f),
                )
                s6, s7 = add_scaled(s6, w * f[6], f), add_scaled(s7, w * f[7], f)
            add_to_end(out[j, 0], s0)
            add_to_end(out[j, 1], s1[1:])
            add_to_end(out[j, 2], s2[2:])
            add_to_end(out[j, 3], s3[3:])
            add_to_end(out[j, 4], s4[4:])
            add_to_end(out[j, 5], s5[5:])
            add_to_end(out[j, 6], s6[6:])
            add_to_end(out[j, 7], s7[7:])
    return out


@compiled(fastmath=VECTORISED)
def rates(sources: Sources, points: Points, earlier: Integers, shape: Shape) -> Floats:
    """The triggered rate at each point."""
    out = np.zeros(len(earlier))
    for first in range(0, earlier.max(), _TILE):
        for j in range(len(earlier)):
            tile, target = (
                _tile(sources, first, min(first + _TILE, earlier[j])),
                target_of(points, j),
            )
            total = 0.0
            for i in range(len(tile.t)):
                rate, _ = _pair(tile, i, target, shape)
                total += rate
            out[j] += total
    return out


@compiled(fastmath=VECTORISED)
def parents(
    sources: Sources, points: Points, earlier: Integers, shape: Shape, level: Floats
) -> Integers:
    """Going back in time, the source at which the summed rate passes each point's `level`.

    It is -1 for a level of 0 or less, and the first source if rounding leaves the sum short.
    """
    out = np.full(len(earlier), -1)
    for j in range(len(earlier)):
        left, i = level[j], earlier[j]
        while left > 0 and i > 0:
            i -= 1
            rate, _ = _pair(sources, i, target_of(points, j), shape)
            left -= rate
            out[j] = i
    return out
