"""A trust-region Newton maximiser for a few bounded variables, given exact second derivatives.

A likelihood pass yields the Hessian almost for free, so this needs about a fifth of the passes
that L-BFGS-B does; scipy's Newton methods either take no bounds or never reach them exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Booleans, Floats

# Gains smaller than this are lost in the rounding of a sum over a million events.
_NOISE = 1e-6


class Point(NamedTuple):
    """The objective and its first two derivatives at `x`."""

    x: Floats
    value: float
    gradient: Floats
    hessian: Floats

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.value) and np.isfinite(self.hessian).all())


class Walls(NamedTuple):
    """Bounds on each variable. Equal bounds fix it."""

    lower: Floats
    upper: Floats

    def clip(self, x: Floats) -> Floats:
        return np.clip(x, self.lower, self.upper)

    def blocks(self, x: Floats, direction: Floats) -> Booleans:
        """Which variables cannot move from `x` along `direction`."""
        return ((x <= self.lower) & (direction <= 0)) | ((x >= self.upper) & (direction >= 0))


class Optimum(NamedTuple):
    """Where a search ended."""

    point: Point
    converged: bool
    iterations: int


def maximise(
    objective: Callable[[Floats], Point],
    start: Floats,
    box: Walls,
    *,
    max_iterations: int,
    tolerance: float = 1e-9,
    noise: float = 0.0,
) -> Optimum:
    """Climb until less than `tolerance` is left to gain. A step of 1 should be a large one.

    If the objective's values may be off by `noise`, its gradients judge gains that are so small.
    """
    point, radius = objective(box.clip(start)), 1.0
    if not point.finite:
        return Optimum(point, False, 0)
    for iteration in range(max_iterations):
        if remaining_gain(point, box) < tolerance:
            return Optimum(point, True, iteration)
        x = _stop_at_bounds(point.x, _step(point, box, radius), box)
        predicted, length = _gain(point, x - point.x), float(np.linalg.norm(x - point.x))
        trial = objective(x)
        actual = trial.value - point.value if trial.finite else -np.inf
        by_gradients = float((x - point.x) @ (point.gradient + trial.gradient)) / 2
        if abs(actual - by_gradients) < noise:
            actual = by_gradients
        if predicted < _NOISE and actual > -_NOISE:
            actual = predicted
        if actual < 0.25 * predicted:
            radius = 0.3 * length
        elif actual > 0.6 * predicted:
            radius = max(radius, min(2 * length, 8.0))
        if actual >= 0:
            point = trial
        if radius < 1e-10:
            return Optimum(
                point, remaining_gain(point, box) < max(_NOISE, noise / 30), iteration + 1
            )
    return Optimum(point, remaining_gain(point, box) < tolerance, max_iterations)


def remaining_gain(point: Point, box: Walls) -> float:
    """What the quadratic model promises within a step of 1."""
    return _gain(point, _step(point, box, 1.0))


def covariance(hessian: Floats, free: Booleans) -> Floats:
    """Invert the observed information of the `free` variables; NaN elsewhere, or if singular."""
    result = np.full(hessian.shape, np.nan)
    information = -hessian[np.ix_(free, free)]
    if free.any() and np.isfinite(information).all() and (np.diag(information) > 0).all():
        root = np.sqrt(np.diag(information))
        scale = np.outer(root, root)
        values, vectors = np.linalg.eigh(information / scale)
        if values[0] > 1e-10:  # not linalg.inv, whose last digit can depend on BLAS's threads
            half = vectors / np.sqrt(values)
            result[np.ix_(free, free)] = half @ half.T / scale
    return result


def _gain(point: Point, step: Floats) -> float:
    return float(step @ (point.gradient + 0.5 * point.hessian @ step))


def _step(point: Point, box: Walls, radius: float) -> Floats:
    """The best step within `radius`, holding each variable that would leave the box at once."""
    free = ~box.blocks(point.x, point.gradient)
    while True:
        step = np.zeros_like(point.x)
        if free.any():
            step[free] = _best_in_ball(point.gradient[free], point.hessian[free][:, free], radius)
        blocked = free & box.blocks(point.x, step)
        if not blocked.any():
            return step
        free &= ~blocked


def _best_in_ball(gradient: Floats, hessian: Floats, radius: float) -> Floats:
    """Solve the trust-region subproblem by Newton's method on the secular equation."""
    curvature, directions = np.linalg.eigh(-hessian)
    slope = directions.T @ gradient
    if curvature[0] <= 0:
        curvature = curvature - curvature[0] + 1e-14 * np.abs(curvature).max() + 1e-100
    for _ in range(30):
        step = slope / curvature
        length = np.sqrt(step @ step)
        if length <= 1.02 * radius:
            break
        unit = step / length
        curvature = curvature + (length / radius - 1) / (unit @ (unit / curvature))
    return directions @ step


def _stop_at_bounds(x: Floats, step: Floats, box: Walls) -> Floats:
    """Follow `step` as far as the first bound, and land on that bound exactly."""
    wall = np.where(step > 0, box.upper, box.lower)
    with np.errstate(over="ignore"):
        reach = np.divide(wall - x, step, out=np.full_like(x, np.inf), where=step != 0)
    fraction = min(1.0, reach.min())
    return box.clip(np.where(reach <= fraction, wall, x + fraction * step))
