"""Expectation-maximisation (Veen & Schoenberg 2008) in linear time, accelerated by SQUAREM.

The hidden data are each event's parent. The E-step needs no table of pairs: the expected numbers
of background and triggered events, and the expected sums of parent magnitude, ln(lag + c),
1 / (lag + c) and 1 / (lag + c)^2, all follow from the sums of one likelihood pass.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from etaskit._coordinates import Coordinates
from etaskit._newton import Box, Optimum, Point, maximise, remaining_gain
from etaskit._types import Floats
from etaskit.etas._likelihood import Pass, unpack

_TOLERANCE = 1e-7
_SLACK = 1e-7  # rounding in the log-likelihood, which must not trip the monotonicity guard


class _Iterate(NamedTuple):
    sums: Pass
    point: Point


def maximise_by_em(
    run: Callable[[Floats], Any],
    start: Floats,
    space: Coordinates,
    *,
    max_iterations: int,
    m_step: Callable[[Any, Coordinates], Floats] | None = None,
) -> Optimum:
    """Run SQUAREM cycles (Varadhan & Roland 2008), none of which lowers the likelihood.

    The `m_step` is by default the temporal model's.
    """
    maximisation = m_step or _maximisation

    def expectation(x: Floats) -> _Iterate:
        sums = run(space.to_params(x))
        return _Iterate(sums, space.searched(x, sums.point()))

    def update(current: _Iterate) -> _Iterate:
        step = maximisation(current, space) - current.point.x
        for _ in range(8):
            trial = expectation(current.point.x + step)
            if _no_worse(trial, current):
                return trial
            step = step / 2
        return current

    current, reach = expectation(start), 4.0
    if not current.point.finite:
        return Optimum(current.point, False, 0)
    for cycle in range(max_iterations):
        if remaining_gain(current.point, space.box) < _TOLERANCE:
            return Optimum(current.point, True, cycle)
        first = update(current)
        change = first.point.x - current.point.x
        if not change.any():
            return Optimum(current.point, False, cycle)
        bend = maximisation(first, space) - first.point.x - change
        length = np.clip(
            np.linalg.norm(change) / max(float(np.linalg.norm(bend)), 1e-100), 1, reach
        )
        leap = expectation(space.box.clip(current.point.x + 2 * length * change + length**2 * bend))
        leap = update(leap) if leap.point.finite else leap
        if _no_worse(leap, first):
            current, reach = leap, max(reach, 4 * length)
        else:
            current, reach = first, max(1.0, length / 4)
    return Optimum(current.point, False, max_iterations)


def _no_worse(trial: _Iterate, current: _Iterate) -> bool:
    return trial.point.finite and trial.point.value >= current.point.value - _SLACK


def _maximisation(current: _Iterate, space: Coordinates) -> Floats:
    """The M-step, kept near the current point because its expansions are local."""
    objective = _expected_log_likelihood(current.sums)
    x = current.point.x
    near = Box(space.box.clip(x - 1), space.box.clip(x + 1))
    best = maximise(
        lambda y: space.searched(y, objective(space.to_params(y))),
        x,
        near,
        max_iterations=20,
        tolerance=1e-13,
    )
    return best.point.x


def _expected_log_likelihood(sums: Pass) -> Callable[[Floats], Point]:
    """The complete-data log-likelihood, averaged over parents.

    Two of its terms would each cost a pass to evaluate: the sum of ln(lag + c), and the logarithm
    of the expected number of triggered events. They are expanded to second order in alpha, ln c
    and p, which leaves the fixed point of EM, the maximum of the likelihood, exactly in place.
    """
    mu0, A0, alpha0, c0, p0 = sums.params
    background = mu0 * sums.background
    triggered, slope, curvature = unpack(A0 * sums.triggered)
    parent_excess, log_lag = slope[0], -slope[2]
    log_lag_slope = -c0 * slope[1] / p0
    log_lag_bend = log_lag_slope - c0**2 * curvature[1, 1] / (p0 * (p0 + 1))

    exposure, slope, curvature = unpack(sums.integral)
    unit = np.array([1, c0, 1])
    growth = unit * slope / exposure
    bend = curvature * np.outer(unit, unit) / exposure - np.outer(growth, growth)
    bend[1, 1] += growth[1]

    def objective(params: Floats) -> Point:
        mu, A, alpha, c, p = params
        shift = np.array([alpha - alpha0, np.log(c / c0), p - p0])
        lags = log_lag + shift[1] * (log_lag_slope + 0.5 * log_lag_bend * shift[1])
        lags_slope = log_lag_slope + log_lag_bend * shift[1]
        offspring = A * exposure * np.exp(shift @ (growth + 0.5 * bend @ shift))
        local = np.concatenate([[0, 1], growth + bend @ shift])

        # Derivatives by ln mu, ln A, alpha, ln c and p.
        scale = np.array([max(mu, 1e-100), max(A, 1e-100), 1, c, 1])
        value = background * np.log(scale[0]) - mu * sums.duration - offspring
        value += triggered * np.log(scale[1]) + alpha * parent_excess - p * lags
        gradient = np.array([background, triggered, parent_excess, -p * lags_slope, -lags])
        gradient -= offspring * local
        gradient[0] -= scale[0] * sums.duration
        hessian = -offspring * np.outer(local, local)
        hessian[0, 0] = -scale[0] * sums.duration
        hessian[2:, 2:] -= offspring * bend
        hessian[3:, 3:] -= [[p * log_lag_bend, lags_slope], [lags_slope, 0]]
        hessian -= np.diag(gradient * [1, 1, 0, 1, 0])
        return Point(params, value, gradient / scale, hessian / np.outer(scale, scale))

    return objective
