"""The share of a radial kernel that lies within a ring, as an integral along the ring.

If F(r) is the share within r, it is the integral of F over the angle that the ring sweeps, over
2 pi. Along an edge, ``length = b sinh(u)`` makes the integrand smooth in u, however near the edge is.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve, logarithm
from etaskit._support.internal import Floats

_COARSE, _FINE = (np.array(np.polynomial.legendre.leggauss(n)) for n in (4, 6))
_inlined = compiled(inline=True, fastmath=VECTORISED)
Vector: TypeAlias = tuple[float, float, float]
Frame: TypeAlias = tuple[Vector, Vector, Vector]


class Ring(NamedTuple):
    """A region's edge as short straight pieces, anticlockwise: where each starts, and its step."""

    x: Floats
    y: Floats
    z: Floats
    dx: Floats
    dy: Floats
    dz: Floats


@compiled(fastmath=VECTORISED)
def shares(frames: Floats, size: Floats, q: float, ring: Ring) -> Floats:
    """A row for each kernel: its share, and the derivatives by ln s; q; ln s twice; ln s and q; q twice.

    A frame is a position, and unit vectors east and north. q = 0 stands for ``exp(-r^2 / s)``.
    """
    out, far = np.zeros((len(size), 6)), np.empty(len(ring.x))
    for i in range(len(size)):
        frame = (as_vector(frames[i, 0]), as_vector(frames[i, 1]), as_vector(frames[i, 2]))
        for k in range(len(far)):
            x, y, _ = _seen(frame, ring, k, 0.5)
            far[k] = x * x + y * y > 4 * (ring.dx[k] ** 2 + ring.dy[k] ** 2 + ring.dz[k] ** 2)
        _far_pieces(out[i], frame, ring, far, size[i], q)
        for k in range(len(far)):
            if not far[k]:
                _near_piece(out[i], frame, ring, k, size[i], q)
    return out / (2 * np.pi)


@_inlined
def as_vector(row: Floats) -> Vector:
    return row[0], row[1], row[2]


@_inlined
def _seen(frame: Frame, ring: Ring, k: int, fraction: float) -> Vector:
    """A point of a piece: km east and north of the kernel's centre, and its squared distance."""
    centre, east, north = frame
    x = ring.x[k] + fraction * ring.dx[k] - centre[0]
    y = ring.y[k] + fraction * ring.dy[k] - centre[1]
    z = ring.z[k] + fraction * ring.dz[k] - centre[2]
    return (
        x * east[0] + y * east[1] + z * east[2],
        x * north[0] + y * north[1] + z * north[2],
        x * x + y * y + z * z,
    )


@_inlined
def _far_pieces(out: Floats, frame: Frame, ring: Ring, far: Floats, s: float, q: float) -> None:
    """Four nodes serve a piece that is twice its length away."""
    a = b = c = d = e = f = 0.0
    for node in range(4):
        fraction, weight = (1 + _COARSE[0, node]) / 2, _COARSE[1, node] / 2
        for k in range(len(far)):
            x, y, squared = _seen(frame, ring, k, fraction)
            next_x, next_y, _ = _seen(frame, ring, k, fraction + 1)
            angle = far[k] * weight * (x * next_y - y * next_x) / (x * x + y * y + 1e-200)
            log_far = logarithm(1 + squared * (1 / s))
            _, inside = halve(((q - 1) * log_far if q else squared * (1 / s)) * (1 / LN2))
            terms = _terms(angle, inside, log_far, squared / (s + squared), q)
            a, b, c, d, e, f = (
                a + terms[0],
                b + terms[1],
                c + terms[2],
                d + terms[3],
                e + terms[4],
                f + terms[5],
            )
    for k, total in enumerate((a, b, c, d, e, f)):
        out[k] += total


@_inlined
def _near_piece(out: Floats, frame: Frame, ring: Ring, k: int, s: float, q: float) -> None:
    x0, y0 = _equal_area(_seen(frame, ring, k, 0.0))
    x1, y1 = _equal_area(_seen(frame, ring, k, 1.0))
    length = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
    if length > 0:
        _edge(
            out,
            (x0 * y1 - y0 * x1) / length,
            (x0 * (x1 - x0) + y0 * (y1 - y0)) / length,
            length,
            s,
            q,
        )


@_inlined
def _equal_area(seen: Vector) -> tuple[float, float]:
    x, y, squared = seen
    stretch = math.sqrt(squared / max(x * x + y * y, 1e-200))
    return x * stretch, y * stretch


@compiled(fastmath=VECTORISED)
def _edge(out: Floats, height: float, first: float, length: float, s: float, q: float) -> None:
    b = math.sqrt(height * height + s)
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
    for k, term in enumerate(_terms(angle, inside, log_far, squared / (s + squared), q)):
        out[k] += term


@_inlined
def _terms(angle: float, inside: float, log_far: float, z: float, q: float) -> tuple[float, ...]:
    """What an `angle` of the ring adds to each column. `z` is ``r^2 / (s + r^2)``."""
    beyond = angle * (1 - inside)
    return (
        angle * inside,
        -beyond * (q - 1) * z,
        beyond * log_far,
        -beyond * (q - 1) * z * (q * z - 1),
        -beyond * z * (1 - (q - 1) * log_far),
        -beyond * log_far**2,
    )
