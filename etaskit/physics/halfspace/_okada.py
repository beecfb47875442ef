"""The formulas of Okada (1992), tables 6 to 9, at one corner of a rectangle.

Part A is the infinite medium, B the surface term and C the depth term. `ss` and `ds` are the
strike and dip slip, and `sd` and `cd` the sine and cosine of the dip. Each gradient lists the
three components' derivatives by x, then by y, then by z. None needs a logarithm or an arctangent.
"""

import math
from typing import Any

from etaskit._numerics.internal import compiled

_inline = compiled(inline=True)


@_inline
def _reciprocals(s: float, rest: float, r: float, mirrored: bool) -> tuple[float, float, float]:
    """Okada's X11, X32 and X53 for s = xi, or Y11, Y32 and Y53 for s = eta.

    They blow up on the line that continues an edge, by amounts that cancel between its two
    corners. There the `mirrored` form, which differs by just those amounts, is used.
    """
    sign = -1.0 if mirrored else 1.0
    s *= sign
    first = (1.0 if s >= 0 else r - s) / (r * (r + s if s >= 0 else rest))
    third = (8 * r * r + 9 * r * s + 3 * s * s) * first**3 / (r * r)
    return sign * first, sign * (2 * r + s) * first * first / r, sign * third


@_inline
def corner(
    xi: float, eta: float, q: float, sd: float, cd: float, mirror_x: bool, mirror_y: bool
) -> Any:
    """What all three parts share."""
    r = math.sqrt(xi * xi + eta * eta + q * q)
    x, y = (
        _reciprocals(xi, eta * eta + q * q, r, mirror_x),
        _reciprocals(eta, xi * xi + q * q, r, mirror_y),
    )
    return xi, eta, q, r, eta * cd + q * sd, eta * sd - q * cd, x, y


@_inline
def _derived(at: Any, sd: float, cd: float) -> Any:
    """E, F and G of table 8, for y and then for z."""
    xi, _, q, r, y, d, (x11, x32, _), (_, y32, _) = at
    r3 = 1 / r**3
    by_y = sd / r - y * q * r3, d * r3 + xi * xi * y32 * sd, 2 * x11 * sd - y * q * x32
    return by_y, (cd / r + d * q * r3, y * r3 + xi * xi * y32 * cd, 2 * x11 * cd + d * q * x32)


@_inline
def gradient_a(at: Any, sd: float, cd: float, alpha: float, ss: float, ds: float) -> Any:
    xi, eta, q, r, y, d, (x11, _, _), (y11, y32, _) = at
    (ey, fy, gy), (ez, fz, gz) = _derived(at, sd, cd)
    a, b, r3, xy, qy = (1 - alpha) / 2, alpha / 2, 1 / r**3, xi * y11, q * y11
    return (
        ss * (-a * qy - b * xi * xi * q * y32) - ds * b * xi * q * r3,
        -ss * b * xi * q * r3 - ds * (qy / 2 + b * eta * q * r3),
        ss * (a * xy + b * xi * q * q * y32) + ds * (a / r + b * q * q * r3),
        ss * (a * xy * sd + b * xi * fy + d / 2 * x11) + ds * b * ey,
        ss * b * ey + ds * (a * d * x11 + xy / 2 * sd + b * eta * gy),
        ss * (a * (cd / r + qy * sd) - b * q * fy) + ds * (a * y * x11 - b * q * gy),
        ss * (a * xy * cd + b * xi * fz + y / 2 * x11) + ds * b * ez,
        ss * b * ez + ds * (a * y * x11 + xy / 2 * cd + b * eta * gz),
        -ss * (a * (sd / r - qy * cd) + b * q * fz) - ds * (a * d * x11 + b * q * gz),
    )


@_inline
def gradient_b(at: Any, sd: float, cd: float, alpha: float, ss: float, ds: float) -> Any:
    xi, eta, q, r, y, d, (x11, _, _), (y11, y32, _) = at
    (ey, fy, gy), (ez, fz, gz) = _derived(at, sd, cd)
    r3, xy, qy, rd = 1 / r**3, xi * y11, q * y11, 1 / (r + d)
    d11 = rd / r
    j2, j5 = xi * y * rd * d11, -(d + y * y * rd) * d11
    if cd == 0:
        k1, k3 = xi * q * rd * d11, sd * rd * (xi * xi * d11 - 1)
        j3, j6 = -xi * rd * rd * (q * q * d11 - 0.5), -y * rd * rd * (xi * xi * d11 - 0.5)
    else:
        k1, k3 = xi * (d11 - y11 * sd) / cd, (qy - y * d11) / cd
        j3, j6 = (k1 - j2 * sd) / cd, (k3 - j5 * sd) / cd
    k2, k4 = 1 / r + k3 * sd, xy * cd - k1 * sd
    j1, j4 = j5 * cd - j6 * sd, -xy - j2 * cd + j3 * sd
    s = (1 - alpha) / alpha * sd
    t = s * cd
    return (
        ss * (xi * xi * q * y32 - s * j1) + ds * (xi * q * r3 + t * j4),
        ss * (xi * q * r3 - s * j2) + ds * (eta * q * r3 + qy + t * j5),
        -ss * (xi * q * q * y32 + s * j3) + ds * (t * j6 - q * q * r3),
        ss * (s * (xy + j4) - xi * fy - d * x11) + ds * (t * j1 - ey),
        ss * (s * (1 / r + j5) - ey) + ds * (t * j2 - eta * gy - xy * sd),
        ss * (q * fy - s * (qy - j6)) + ds * (q * gy + t * j3),
        ss * (s * k1 - xi * fz - y * x11) - ds * (ez + t * k3),
        ss * (s * y * d11 - ez) - ds * (eta * gz + xy * cd + t * xi * d11),
        ss * (q * fz + s * k2) + ds * (q * gz - t * k4),
    )


@_inline
def displacement_c(
    at: Any, z: float, sd: float, cd: float, alpha: float, ss: float, ds: float
) -> Any:
    xi, eta, q, r, y, d, (x11, x32, _), (y11, y32, _) = at
    a, c, r3, xy, qy = 1 - alpha, d + z, 1 / r**3, xi * y11, q * y11
    z32 = sd * r3 - (q * cd - z) * y32
    return (
        ss * (a * xy * cd - alpha * xi * q * z32)
        + ds * (a * cd / r - qy * sd - alpha * c * q * r3),
        ss * (a * (cd / r + 2 * qy * sd) - alpha * c * q * r3)
        + ds * (a * y * x11 - alpha * c * eta * q * x32),
        ss * (a * qy * cd - alpha * (c * eta * r3 - z * y11 + xi * xi * z32))
        - ds * (d * x11 + xy * sd + alpha * c * (x11 - q * q * x32)),
    )


@_inline
def gradient_c(at: Any, z: float, sd: float, cd: float, alpha: float, ss: float, ds: float) -> Any:
    xi, eta, q, r, y, d, (x11, x32, x53), (y11, y32, y53) = at
    a, c, h, r3, r5 = 1 - alpha, d + z, q * cd - z, 1 / r**3, 3 / r**5
    z32, y0 = sd * r3 - h * y32, y11 - xi * xi * y32
    z0 = z32 - xi * xi * (sd * r5 - h * y53)
    py, pz, total = cd * r3 + q * y32 * sd, sd * r3 - q * y32 * cd, z * y32 + z32 + z0
    cq, yy0 = c * q * r5, y * r3 - y0 * cd
    across, down = (c + d) * r3 * sd - y * cq, (c + d) * r3 * cd + d * cq
    return (
        ss * (a * y0 * cd - alpha * q * z0) + ds * xi * (alpha * cq - a * r3 * cd + q * y32 * sd),
        ss * xi * (alpha * cq - a * (cd * r3 + 2 * q * y32 * sd))
        + ds * (alpha * eta * cq - a * y * r3),
        ss * xi * (alpha * (c * eta * r5 - total) - a * q * y32 * cd)
        + ds * (d * r3 - y0 * sd + alpha * (c * r3 - q * cq)),
        -ss * xi * (a * py * cd + alpha * (c * d * r5 - total * sd))
        + ds * (y0 * sd * sd - a * eta * r3 - alpha * across),
        ss * (2 * a * (d * r3 - y0 * sd) * sd - y * r3 * cd - alpha * (across - eta * r3))
        + ds * (a * (x11 - y * y * x32) - alpha * c * ((d + 2 * q * cd) * x32 - y * eta * q * x53)),
        ss * (yy0 * sd - a * q * r3 + alpha * (down - (y0 * cd + q * z0) * sd))
        + ds
        * (xi * py * sd + y * d * x32 + alpha * c * ((y + 2 * q * sd) * x32 - y * q * q * x53)),
        ss * xi * (a * pz * cd - alpha * (c * y * r5 - total * cd + q * y32))
        + ds * (y0 * sd * cd - q * r3 - alpha * down),
        ss * (2 * a * yy0 * sd + d * r3 * cd - alpha * down)
        + ds * (a * y * d * x32 - alpha * c * ((y - 2 * q * sd) * x32 + d * eta * q * x53)),
        ss * (yy0 * cd - alpha * (across - y0 * sd * sd + q * z0 * cd))
        + ds
        * (
            x11
            - xi * pz * sd
            - d * d * x32
            - alpha * c * ((d - 2 * q * cd) * x32 - d * q * q * x53)
        ),
    )


@_inline
def _transcendentals(at: Any) -> tuple[float, float, float]:
    """Theta, ln(R + xi) and ln(R + eta), the last two mirrored where X11 and Y11 are."""
    xi, eta, q, r, _, _, (x11, _, _), (y11, _, _) = at
    theta = math.atan(xi * eta / (q * r)) if q != 0 else 0.0
    return (
        theta,
        -math.copysign(1, x11) * math.log(abs(x11) * r),
        -math.copysign(1, y11) * math.log(abs(y11) * r),
    )


@_inline
def displacement_a(at: Any, alpha: float, ss: float, ds: float) -> Any:
    xi, eta, q, r, _, _, (x11, _, _), (y11, _, _) = at
    (theta, log_x, log_y), a, b = _transcendentals(at), (1 - alpha) / 2, alpha / 2 * q
    return (
        ss * (theta / 2 + b * xi * y11) + ds * b / r,
        ss * b / r + ds * (theta / 2 + b * eta * x11),
        ss * (a * log_y - b * q * y11) + ds * (a * log_x - b * q * x11),
    )


@_inline
def displacement_b(at: Any, sd: float, cd: float, alpha: float, ss: float, ds: float) -> Any:
    xi, eta, q, r, y, d, (x11, _, _), (y11, _, _) = at
    (theta, _, log_y), rd, x = _transcendentals(at), r + d, math.hypot(xi, q)
    if cd == 0:
        i3, i4 = (eta / rd + y * q / rd**2 - log_y) / 2, xi * y / rd**2 / 2
    else:
        angle = (
            math.atan((eta * (x + q * cd) + x * (r + x) * sd) / (xi * (r + x) * cd))
            if xi != 0
            else 0.0
        )
        i3, i4 = (
            (y * cd / rd - log_y + sd * math.log(rd)) / cd**2,
            (xi / rd * sd * cd + 2 * angle) / cd**2,
        )
    s = (1 - alpha) / alpha * sd
    return (
        ss * (s * (xi / rd * cd + i4 * sd) - xi * q * y11 - theta) + ds * (s * cd * i3 - q / r),
        ss * (s * y / rd - q / r) - ds * (eta * q * x11 + theta + s * cd * xi / rd),
        ss * (q * q * y11 - s * (math.log(rd) + i3 * sd)) + ds * (q * q * x11 + s * cd * i4),
    )
