"""Compiled sums over pairs of events.

Sources are rows of time, three coordinates, 1 / s, the kernel's peak, magnitude above mc, and
the squared distance beyond which they do nothing.
Points are rows of time and three coordinates. `shape` is c, p, q and 1 / tau.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from etaskit._types import Floats, Integers
from etaskit.etas._kernels import _FAST, _compiled, halve

_inlined = njit(error_model="numpy", fastmath=_FAST, forceinline=True)
_TILE = 2048  # sources that stay in cache while every point of a block meets them
_LN2 = math.log(2)
GAUSSIAN_REACH = 6.5  # bandwidths, beyond which lies 7e-10 of a Gaussian kernel


@_inlined
def _log(x: float) -> float:
    """ln x to 1e-12 for x >= 1, in vectorisable form."""
    bits = np.float64(x).view(np.int64)
    whole = (bits - 0x3FE6A09E667F3BCD) >> 52  # the bits of sqrt(1/2)
    rest = np.int64(bits - (whole << 52)).view(np.float64)
    f = (rest - 1) / (rest + 1)
    g = f * f
    series = 2 + g * (2 / 3 + g * (2 / 5 + g * (2 / 7 + g * (2 / 9 + g * (2 / 11 + g * (2 / 13))))))
    return f * series + _LN2 * np.int32(whole)


@_inlined
def _pair(sources: Any, i: Any, point: Any, shape: Any) -> tuple[float, Any]:
    """A source's rate at a point, and the slopes of its logarithm.

    They are by ln A, alpha, c, p (less ln c), ln D, gamma, q (less 1 / (q - 1)) and 1 / tau.
    """
    c, p, q, decay = shape
    lag = point[0] - sources[0][i]
    squared = (point[1] - sources[1][i]) ** 2 + (point[2] - sources[2][i]) ** 2
    squared += (point[3] - sources[3][i]) ** 2
    late, far = 1 + lag * (1 / c), 1 + squared * sources[4][i]
    log_late, log_far, inverse = _log(late), _log(far), 1 / (late * far)
    rate = sources[5][i] * halve((p * log_late + q * log_far + decay * lag) * (1 / _LN2))[0]
    rate = rate if squared <= sources[7][i] else 0.0
    m, by_size = sources[6][i], q - 1 - q * inverse * late
    return rate, (1.0, m, -p / c * inverse * far, -log_late, by_size, m * by_size, -log_far, -lag)


@_inlined
def _rows(table: Floats, first: int, last: int) -> Any:
    s = slice(first, last)
    return (
        table[0, s],
        table[1, s],
        table[2, s],
        table[3, s],
        table[4, s],
        table[5, s],
        table[6, s],
        table[7, s],
    )


@_inlined
def _point(points: Floats, j: int) -> Any:
    return points[0, j], points[1, j], points[2, j], points[3, j]


@_inlined
def _add(s: Any, w: float, f: Any) -> Any:
    low = (s[0] + w * f[0], s[1] + w * f[1], s[2] + w * f[2], s[3] + w * f[3])
    return (*low, s[4] + w * f[4], s[5] + w * f[5], s[6] + w * f[6], s[7] + w * f[7])


@_inlined
def _store(row: Floats, values: Any) -> None:
    for k in range(len(values)):
        row[8 - len(values) + k] += values[k]


@_compiled
def moments(sources: Floats, points: Floats, earlier: Integers, shape: Any) -> Floats:
    """For each point, the upper triangle of the sum of rate times products of two slopes."""
    out = np.zeros((len(earlier), 8, 8))
    for first in range(0, earlier.max(), _TILE):
        for j in range(len(earlier)):
            tile, point = _rows(sources, first, min(first + _TILE, earlier[j])), _point(points, j)
            # Tuples stay in registers, so this loop vectorises; the unused triangle is never computed.
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            for i in range(len(tile[0])):
                w, f = _pair(tile, i, point, shape)
                s0, s1, s2 = _add(s0, w, f), _add(s1, w * f[1], f), _add(s2, w * f[2], f)
                s3, s4, s5 = _add(s3, w * f[3], f), _add(s4, w * f[4], f), _add(s5, w * f[5], f)
                s6, s7 = _add(s6, w * f[6], f), _add(s7, w * f[7], f)
            _store(out[j, 0], s0)
            _store(out[j, 1], s1[1:])
            _store(out[j, 2], s2[2:])
            _store(out[j, 3], s3[3:])
            _store(out[j, 4], s4[4:])
            _store(out[j, 5], s5[5:])
            _store(out[j, 6], s6[6:])
            _store(out[j, 7], s7[7:])
    return out


@_compiled
def rates(sources: Floats, points: Floats, earlier: Integers, shape: Any) -> Floats:
    """The triggered rate at each point."""
    out = np.zeros(len(earlier))
    for first in range(0, earlier.max(), _TILE):
        for j in range(len(earlier)):
            tile, point = _rows(sources, first, min(first + _TILE, earlier[j])), _point(points, j)
            total = 0.0
            for i in range(len(tile[0])):
                total += _pair(tile, i, point, shape)[0]
            out[j] += total
    return out


@_compiled
def parents(sources: Floats, points: Floats, earlier: Integers, shape: Any) -> Integers:
    """Going back in time, the source at which the rate passes each point's fifth row; else -1."""
    out, every = np.full(len(earlier), -1), _rows(sources, 0, sources.shape[1])
    for j in range(len(earlier)):
        left, i = points[4, j], earlier[j]
        while left > 0 and i > 0:
            i -= 1
            left -= _pair(every, i, _point(points, j), shape)[0]
            out[j] = i
    return out


@_compiled
def gaussians(kernels: Floats, points: Floats) -> Floats:
    """Sum kernels (time, place, bandwidth, weight) at points in the order of their first coordinate.

    A kernel adds nothing at a point that has its own time.
    """
    out = np.zeros(points.shape[1])
    for k in range(kernels.shape[1]):
        (when, x, y, z), width = _point(kernels, k), kernels[4, k]
        near = slice(
            np.searchsorted(points[1], x - GAUSSIAN_REACH * width),
            np.searchsorted(points[1], x + GAUSSIAN_REACH * width),
        )
        t, a, b, c, part = (
            points[0, near],
            points[1, near],
            points[2, near],
            points[3, near],
            out[near],
        )
        peak, steep = kernels[5, k] / (2 * np.pi * width**2), 1 / (2 * _LN2 * width**2)
        for i in range(len(part)):
            value = peak * halve(((a[i] - x) ** 2 + (b[i] - y) ** 2 + (c[i] - z) ** 2) * steep)[0]
            part[i] += value if t[i] != when else 0.0
    return out
