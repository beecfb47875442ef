"""The rate that a batch of cells gives at one point, with its slopes and its likely error.

Write ``late = lag + c`` and ``far = size + r^2``. A cell counts as one source at the means of those
two, times a factor from their variances, which makes the sum right to second order. The slopes are
those of `_pairs`, averaged over the cell to the same order.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve, logarithm
from etaskit._support.internal import Floats
from etaskit.etas.spacetime.sums._pairs import SLOPES, Eight, Target, add_scaled, add_to_end

_inlined = compiled(inline=True, fastmath=VECTORISED)
# The fourth-order terms of sources that are spread evenly, over the squares of the second-order ones.
_TIME_FOURTH, _SPACE_FOURTH = 1.3, 0.6
ALL_SLOPES = (*SLOPES, "spacing_exponent", "age_exponent", "size_exponent")
# The rate, its error, the `SLOPES` as `_pairs` gives them, and the rest of `ALL_SLOPES`.
_Contribution: TypeAlias = tuple[float, float, Eight, tuple[float, float, float]]


class Law(NamedTuple):
    """What all the kernels share. ``ln size = ln_D + gamma excess + size_exponent spacing``."""

    c: float
    p: float
    q: float
    decay: float
    ln_D: float = 0.0
    gamma: float = 0.0
    size_exponent: float = 0.0


@_inlined
def _rough_log2(x: float) -> float:
    """To 0.09, from the bits of x."""
    return np.int32(np.float64(x).view(np.int64) >> 32) * 2.0**-20 - 1023


@_inlined
def _cell(cells: Any, i: int, target: Target, law: Law) -> _Contribution:
    c, p, q, decay = law.c, law.p, law.q, law.decay
    dx, dy, dz = target.x - cells.x[i], target.y - cells.y[i], target.z - cells.z[i]
    lag, size, width = target.t - cells.t[i], cells.size[i], cells.xx[i] + cells.yy[i] + cells.zz[i]
    late, far = lag + c, size + width + dx * dx + dy * dy + dz * dz
    inverse = 1 / (late * far)
    over_late, over_far = inverse * far, inverse * late

    along = dx * (dx * cells.xx[i] + 2 * (dy * cells.xy[i] + dz * cells.xz[i]))
    along += dy * (dy * cells.yy[i] + 2 * dz * cells.yz[i]) + dz * dz * cells.zz[i]
    far_variance = min((4 * along + cells.size_size[i] + width * width) * over_far * over_far, 1.0)
    steepness = p * over_late + decay
    in_time = min(0.5 * cells.tt[i] * (steepness * steepness + p * over_late * over_late), 0.5)
    in_space = min(0.5 * q * (q + 1) * far_variance, 0.5)
    bend = in_time * (1 + _TIME_FOURTH * in_time) + in_space * (1 + _SPACE_FOURTH * in_space)
    log_late, log_far = logarithm(late), logarithm(far)
    rate = cells.weight[i] * halve((p * log_late + q * log_far + decay * lag - bend) * (1 / LN2))[0]

    # What is left out is the second-order term, times how much the kernel changes across the box.
    gap_x = max(max(cells.low_x[i] - target.x, target.x - cells.high_x[i]), 0.0)
    gap_y = max(max(cells.low_y[i] - target.y, target.y - cells.high_y[i]), 0.0)
    gap_z = max(max(cells.low_z[i] - target.z, target.z - cells.high_z[i]), 0.0)
    nearest = cells.least_size[i] + gap_x * gap_x + gap_y * gap_y + gap_z * gap_z
    newest = cells.last_t[i] - cells.t[i]
    doublings = q * (_rough_log2(far) - _rough_log2(nearest)) + newest * steepness * 2
    change = halve(-min(doublings, 300.0))[0] - 1 + min(2 * cells.extent[i] * over_far, 1.0)
    error = rate * bend * change

    # Sources with large kernels weigh a little less in the rate than in the cell's means.
    by_alpha = cells.excess[i] - q * cells.size_excess[i] * over_far
    by_spacing = cells.spacing[i] - q * cells.size_spacing[i] * over_far
    inner = (
        q
        * over_far
        * (size * (1 + (q + 1) * far_variance) - (q + 1) * cells.size_size[i] * over_far)
    )
    by_size = q - 1 - inner
    by_gamma = by_alpha * by_size - q * cells.size_excess[i] * over_far
    by_size_exponent = by_spacing * by_size - q * cells.size_spacing[i] * over_far
    log_size = law.ln_D + law.gamma * by_alpha + law.size_exponent * by_spacing
    by_q = log_size - log_far + (q + 0.5) * far_variance * (1 + 2 * _SPACE_FOURTH * in_space)
    tilt = cells.tt[i] * (1 + 2 * _TIME_FOURTH * in_time)
    by_p = logarithm(c) - log_late + tilt * over_late * (steepness + 0.5 * over_late)
    by_decay = tilt * steepness - lag
    slopes = (1.0, by_alpha, -p * over_late, by_p, by_size, by_gamma, by_q, by_decay)
    return rate, error, slopes, (by_spacing, cells.age[i], by_size_exponent)


@_inlined
def _source(cells: Any, i: int, target: Target, law: Law) -> _Contribution:
    """The same for a single source, which is exact."""
    lag, size = target.t - cells.t[i], cells.size[i]
    late, far = lag + law.c, size + (target.x - cells.x[i]) ** 2
    far += (target.y - cells.y[i]) ** 2 + (target.z - cells.z[i]) ** 2
    log_late, log_far, inverse = logarithm(late), logarithm(far), 1 / (late * far)
    rate = (
        cells.weight[i]
        * halve((law.p * log_late + law.q * log_far + law.decay * lag) * (1 / LN2))[0]
    )
    excess, spacing, by_size = (
        cells.excess[i],
        cells.spacing[i],
        law.q - 1 - law.q * size * inverse * late,
    )
    by_c, by_p = -law.p * inverse * far, logarithm(law.c) - log_late
    by_q = law.ln_D + law.gamma * excess + law.size_exponent * spacing - log_far
    slopes = (1.0, excess, by_c, by_p, by_size, excess * by_size, by_q, -lag)
    return rate, 0.0, slopes, (spacing, cells.age[i], spacing * by_size)


@_inlined
def _add_slopes(
    cells: Any, count: int, single: bool, target: Target, law: Law, allowed: float, out: Floats
) -> None:
    total: Eight = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    by_spacing = by_age = by_size_exponent = 0.0
    for i in range(count):
        rate, error, slopes, more = (
            _source(cells, i, target, law) if single else _cell(cells, i, target, law)
        )
        cells.weight[i] = rate if error <= allowed else -rate
        w = rate if error <= allowed else 0.0
        total = add_scaled(total, w, slopes)
        by_spacing, by_age = by_spacing + w * more[0], by_age + w * more[1]
        by_size_exponent += w * more[2]
    for k, value in enumerate((*total, by_spacing, by_age, by_size_exponent)):
        out[k] += value


@_inlined
def _add_products(
    cells: Any, count: int, single: bool, target: Target, law: Law, allowed: float, out: Floats
) -> None:
    s0: Eight = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    s1 = s2 = s3 = s4 = s5 = s6 = s7 = s0
    alpha_alpha = alpha_gamma = gamma_gamma = 0.0  # from the spread of magnitudes within cells
    for i in range(count):
        rate, error, f, _ = (
            _source(cells, i, target, law) if single else _cell(cells, i, target, law)
        )
        cells.weight[i] = rate if error <= allowed else -rate
        w = rate if error <= allowed else 0.0
        s0, s1, s2 = add_scaled(s0, w, f), add_scaled(s1, w * f[1], f), add_scaled(s2, w * f[2], f)
        s3, s4 = add_scaled(s3, w * f[3], f), add_scaled(s4, w * f[4], f)
        s5, s6, s7 = (
            add_scaled(s5, w * f[5], f),
            add_scaled(s6, w * f[6], f),
            add_scaled(s7, w * f[7], f),
        )
        spread = 0.0 if single else w * cells.excess_excess[i]
        alpha_alpha, alpha_gamma = alpha_alpha + spread, alpha_gamma + spread * f[4]
        gamma_gamma += spread * f[4] * f[4]
    add_to_end(out[0:], s0)
    add_to_end(out[8:], s1[1:])
    add_to_end(out[16:], s2[2:])
    add_to_end(out[24:], s3[3:])
    add_to_end(out[32:], s4[4:])
    add_to_end(out[40:], s5[5:])
    add_to_end(out[48:], s6[6:])
    add_to_end(out[56:], s7[7:])
    out[8 * 1 + 1] += alpha_alpha
    out[8 * 1 + 5] += alpha_gamma
    out[8 * 5 + 5] += gamma_gamma


@compiled(fastmath=VECTORISED)
def add_cells(
    cells: Any, count: int, single: bool, target: Target, law: Law, allowed: float, out: Floats
) -> None:
    """Add to `out` the cells whose error is `allowed`. They are `single` sources, or none is.

    `out` has the 64 values of `_pairs.moments`, or else the rate times `ALL_SLOPES`. Each cell's weight
    is replaced by its rate, with a minus sign if it was not added.
    """
    if len(out) == 64 and single:  # each case compiles to a loop of its own, with no branch in it
        _add_products(cells, count, True, target, law, allowed, out)
    elif len(out) == 64:
        _add_products(cells, count, False, target, law, allowed, out)
    elif single:
        _add_slopes(cells, count, True, target, law, allowed, out)
    else:
        _add_slopes(cells, count, False, target, law, allowed, out)
