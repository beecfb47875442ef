"""The share of a radial kernel that lies within a ring, as an integral along the ring.

If F(r) is the share within r, it is the integral of F over the angle that the ring sweeps, over
2 pi. Along an edge, ``length = b sinh(u)`` makes the integrand smooth in u, however near the edge is.
"""

import math

import numpy as np

from etaskit._numerics.internal import VECTORISED, compiled
from etaskit._support.internal import Floats

_COARSE, _FINE = (np.array(np.polynomial.legendre.leggauss(n)) for n in (2, 6))


@compiled(fastmath=VECTORISED)
def shares(frames: Floats, size: Floats, q: float, ring: Floats) -> Floats:
    """A row for each kernel: its share, and the derivatives by ln s; q; ln s twice; ln s and q; q twice.

    A frame is a position, and unit vectors east and north. q = 0 stands for ``exp(-r^2 / s)``.
    """
    out = np.zeros((len(size), 6))
    for i in range(len(size)):
        x0 = y0 = 0.0
        for k in range(len(ring)):
            x = y = squared = 0.0
            for axis in range(3):
                step = ring[k, axis] - frames[i, 0, axis]
                x, y = x + step * frames[i, 1, axis], y + step * frames[i, 2, axis]
                squared += step * step
            stretch = math.sqrt(squared / max(x * x + y * y, 1e-200))  # an equal-area map
            x, y = x * stretch, y * stretch
            length = math.sqrt((x - x0) ** 2 + (y - y0) ** 2)
            if k > 0 and length > 0:
                along = (x0 * (x - x0) + y0 * (y - y0)) / length
                _edge(out[i], (x0 * y - y0 * x) / length, along, length, size[i], q)
            x0, y0 = x, y
    return out / (2 * np.pi)


@compiled(fastmath=VECTORISED)
def _edge(out: Floats, height: float, first: float, length: float, s: float, q: float) -> None:
    b = math.sqrt(height * height + s)
    if length < 0.1 * math.sqrt(b * b + first * first):
        for k in range(2):
            _node(out, height, first + length * (1 + _COARSE[0, k]) / 2, length / 2, s, q)
        return
    low, high = math.asinh(first / b), math.asinh((first + length) / b)
    panels = math.ceil(high - low)
    half = (high - low) / panels / 2
    for panel in range(panels):
        for k in range(6):
            along = b * math.sinh(low + half * (2 * panel + 1 + _FINE[0, k]))
            _node(out, height, along, half * _FINE[1, k] * math.sqrt(b * b + along * along), s, q)


@compiled(fastmath=VECTORISED)
def _node(out: Floats, height: float, along: float, weight: float, s: float, q: float) -> None:
    squared = height * height + along * along + 1e-200
    angle = weight * height / squared
    log_far = math.log1p(squared / s)
    inside = -math.expm1((1 - q) * log_far if q else -squared / s)
    beyond, z = angle * (1 - inside), squared / (s + squared)
    out[0] += angle * inside
    out[1] -= beyond * (q - 1) * z
    out[2] += beyond * log_far
    out[3] -= beyond * (q - 1) * z * (q * z - 1)
    out[4] -= beyond * z * (1 - (q - 1) * log_far)
    out[5] -= beyond * log_far**2
