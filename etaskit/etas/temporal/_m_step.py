"""The M-step of expectation-maximisation (Veen & Schoenberg 2008), in linear time.

The hidden data are each event's parent. The E-step needs no table of pairs: the expected numbers
of background and triggered events, and the expected sums of parent magnitude, ln(lag + c),
1 / (lag + c) and 1 / (lag + c)^2, all follow from the sums of one likelihood pass.
"""

from collections.abc import Callable

import numpy as np

from etaskit._numerics.internal import Coordinates, Point
from etaskit._support.internal import Floats
from etaskit.etas.temporal._likelihood import Pass, unpack


def expected_log_likelihood(sums: Pass, space: Coordinates, x: Floats) -> Callable[[Floats], Point]:
    """The complete-data log-likelihood, averaged over parents, as a function of the coordinates.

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

    return lambda y: space.searched(y, objective(space.to_params(y)))
