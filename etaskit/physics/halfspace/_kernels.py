"""Compiled sums of Okada's corners over rectangles and points.

A source is a row of x, y, z, length, width, the east and north parts of its strike, the sine and
cosine of its dip, and its strike and dip slip. On a source's very edge, where stress is infinite,
it contributes nothing.
"""

import math
from typing import Any

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats
from etaskit.physics.halfspace import _okada
from etaskit.physics.halfspace._okada import corner, gradient_a, gradient_b, gradient_c

BLOCK = 256
# One record, so that LLVM sees that the rows cannot overlap, and vectorises over the points.
WORK = np.dtype([("local", "f8", (3, BLOCK + 8)), ("sum", "f8", (6, BLOCK + 8))])
_EDGE = 1e-12  # the square of the distance, in element widths, that counts as on an edge

# No fastmath: its last digits differ between freshly compiled and cached code, and a chaotic run of a
# fault system would then give another catalog.
_inline = compiled(inline=True)
_compiled = compiled()


@_inline
def _corner_at(
    x: float, y: float, d: float, half: Any, sd: float, cd: float, along: float, up: float
) -> Any:
    """`d` is the depth of the source's centre below the point, or below its image."""
    p, q = y * cd + d * sd, y * sd - d * cd
    q = 0.0 if abs(q) < 1e-9 * half[1] else q
    return corner(x + along * half[0], p + up * half[1], q, sd, cd, x < -half[0], p < -half[1])


@_inline
def _on_edge(x: float, y: float, d: float, half: Any, sd: float, cd: float) -> bool:
    along, up = abs(x) - half[0], abs(y * cd + d * sd) - half[1]
    squared = max(along, up) ** 2 + (y * sd - d * cd) ** 2
    return squared < _EDGE * half[1] ** 2


@_inline
def _turned(u1: float, u2: float, u3: float, sd: float, cd: float) -> Any:
    return u1, u2 * cd - u3 * sd, u2 * sd + u3 * cd


@_inline
def _add_strain(work: Any, i: int, by_x: Any, by_y: Any, by_z: Any) -> None:
    work.sum[0, i] += by_x[0]
    work.sum[1, i] += by_y[1]
    work.sum[2, i] += by_z[2]
    work.sum[3, i] += (by_x[1] + by_y[0]) / 2
    work.sum[4, i] += (by_x[2] + by_z[0]) / 2
    work.sum[5, i] += (by_y[2] + by_z[1]) / 2


@_inline
def _image(a: Any, b: Any, c: Any, k: int, z: float, sd: float, cd: float) -> Any:
    near, deep = (
        _turned(a[k] + b[k], a[k + 1] + b[k + 1], a[k + 2] + b[k + 2], sd, cd),
        _turned(c[k], c[k + 1], c[k + 2], sd, cd),
    )
    return near[0] + z * deep[0], near[1] + z * deep[1], near[2] - z * deep[2]


@_compiled
def _add_corner(
    records: Any, count: int, source: Floats, alpha: float, along: float, up: float
) -> None:
    work, depth, half = records[0], -source[2], (source[3] / 2, source[4] / 2)
    sd, cd, scale = source[7], source[8], along * up / (2 * math.pi)
    ss, ds = source[9] * scale, source[10] * scale
    for i in range(min(count, BLOCK)):
        at = _corner_at(
            work.local[0, i], work.local[1, i], depth + work.local[2, i], half, sd, cd, along, up
        )
        a = gradient_a(at, sd, cd, alpha, ss, ds)
        by_x, by_y = _turned(-a[0], -a[1], -a[2], sd, cd), _turned(-a[3], -a[4], -a[5], sd, cd)
        _add_strain(work, i, by_x, by_y, _turned(a[6], a[7], a[8], sd, cd))
    for i in range(min(count, BLOCK)):
        z = work.local[2, i]
        at = _corner_at(work.local[0, i], work.local[1, i], depth - z, half, sd, cd, along, up)
        a, b = gradient_a(at, sd, cd, alpha, ss, ds), gradient_b(at, sd, cd, alpha, ss, ds)
        c, u = (
            gradient_c(at, z, sd, cd, alpha, ss, ds),
            _okada.displacement_c(at, z, sd, cd, alpha, ss, ds),
        )
        by_z, own = _image(a, b, c, 6, z, sd, cd), _turned(u[0], u[1], u[2], sd, cd)
        by_z = by_z[0] + own[0], by_z[1] + own[1], by_z[2] - own[2]
        _add_strain(work, i, _image(a, b, c, 0, z, sd, cd), _image(a, b, c, 3, z, sd, cd), by_z)


@_compiled
def _stress_of(records: Any, source: Floats, points: Floats, lame: float, rigidity: float) -> None:
    """Leave one source's xx, yy, zz, xy, xz and yz stress at each point in the work's `sum`."""
    work, count, east, north = records[0], points.shape[1], source[5], source[6]
    for i in range(count):
        dx, dy = points[0, i] - source[0], points[1, i] - source[1]
        work.local[0, i], work.local[1, i], work.local[2, i] = (
            dx * east + dy * north,
            dy * east - dx * north,
            points[2, i],
        )
    work.sum[:, :] = 0
    for along in (-1.0, 1.0):
        for up in (-1.0, 1.0):
            _add_corner(
                records, count, source, (lame + rigidity) / (lame + 2 * rigidity), along, up
            )
    depth, half, sd, cd = -source[2], (source[3] / 2, source[4] / 2), source[7], source[8]
    for i in range(min(count, BLOCK)):
        s = work.sum
        xx, yy, zz, xy, xz, yz = s[0, i], s[1, i], s[2, i], s[3, i], s[4, i], s[5, i]
        if _on_edge(work.local[0, i], work.local[1, i], depth + work.local[2, i], half, sd, cd):
            xx = yy = zz = xy = xz = yz = 0.0
        pressure, g = lame * (xx + yy + zz), 2 * rigidity
        s[0, i] = pressure + g * (xx * east * east - 2 * xy * east * north + yy * north * north)
        s[1, i] = pressure + g * (xx * north * north + 2 * xy * east * north + yy * east * east)
        s[2, i] = pressure + g * zz
        s[3, i] = g * ((xx - yy) * east * north + xy * (east * east - north * north))
        s[4, i], s[5, i] = g * (xz * east - yz * north), g * (xz * north + yz * east)


@_compiled
def total_stress(
    records: Any, sources: Floats, points: Floats, lame: float, rigidity: float
) -> Floats:
    """The stress of all sources together, at up to `BLOCK` points."""
    total = np.zeros((6, points.shape[1]))
    for source in sources:
        _stress_of(records, source, points, lame, rigidity)
        for k in range(6):
            for i in range(points.shape[1]):
                total[k, i] += records[0].sum[k, i]
    return total


@_compiled
def resolved_stress(
    records: Any,
    sources: Floats,
    points: Floats,
    weights: Floats,
    lame: float,
    rigidity: float,
    out: Floats,
) -> None:
    """Fill ``out[source, kind, point]`` with each kind's `weights` times the six stresses."""
    s = records[0].sum
    for j in range(len(sources)):
        _stress_of(records, sources[j], points, lame, rigidity)
        for kind in range(len(weights)):
            w = weights[kind]
            for i in range(points.shape[1]):
                first = w[0, i] * s[0, i] + w[1, i] * s[1, i] + w[2, i] * s[2, i]
                out[j, kind, i] = first + w[3, i] * s[3, i] + w[4, i] * s[4, i] + w[5, i] * s[5, i]


@_compiled
def total_displacement(sources: Floats, points: Floats, alpha: float) -> Floats:
    """East, north and up, from all sources together."""
    total = np.zeros((3, points.shape[1]))
    for source in sources:
        depth, half, east, north, sd, cd = (
            -source[2],
            (source[3] / 2, source[4] / 2),
            source[5],
            source[6],
            source[7],
            source[8],
        )
        for i in range(points.shape[1]):
            dx, dy, z = points[0, i] - source[0], points[1, i] - source[1], points[2, i]
            x, y = dx * east + dy * north, dy * east - dx * north
            for k in range(0 if _on_edge(x, y, depth + z, half, sd, cd) else 4):
                along, up = 2.0 * (k // 2) - 1, 2.0 * (k % 2) - 1
                ss, ds = (
                    source[9] * along * up / (2 * math.pi),
                    source[10] * along * up / (2 * math.pi),
                )
                real = _okada.displacement_a(
                    _corner_at(x, y, depth + z, half, sd, cd, along, up), alpha, ss, ds
                )
                at = _corner_at(x, y, depth - z, half, sd, cd, along, up)
                a, b = (
                    _okada.displacement_a(at, alpha, ss, ds),
                    _okada.displacement_b(at, sd, cd, alpha, ss, ds),
                )
                a = a[0] - real[0], a[1] - real[1], a[2] - real[2]
                u = _image(a, b, _okada.displacement_c(at, z, sd, cd, alpha, ss, ds), 0, z, sd, cd)
                total[0, i] += u[0] * east - u[1] * north
                total[1, i] += u[0] * north + u[1] * east
                total[2, i] += u[2]
    return total
