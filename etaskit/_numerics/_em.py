"""Expectation-maximisation, accelerated by SQUAREM (Varadhan & Roland 2008)."""

from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from etaskit._numerics._coordinates import Coordinates
from etaskit._numerics._newton import Optimum, Point, Walls, maximise, remaining_gain
from etaskit._support.internal import Floats

_SLACK = 1e-7  # rounding in the log-likelihood, which must not trip the monotonicity guard


class Sums(Protocol):
    """What one pass over the events gathers."""

    def point(self) -> Point:
        """The log-likelihood and its derivatives by the parameters."""


Pass = TypeVar("Pass", bound=Sums)


class _Iterate(NamedTuple, Generic[Pass]):
    sums: Pass
    point: Point


def maximise_by_em(
    run: Callable[[Floats], Pass],
    expected_log_likelihood: Callable[[Pass, Coordinates, Floats], Callable[[Floats], Point]],
    start: Floats,
    space: Coordinates,
    *,
    max_iterations: int,
    tolerance: float = 1e-7,
    noise: float = 0.0,
) -> Optimum:
    """Run SQUAREM cycles, none of which lowers the likelihood.

    `run` is the E-step. From its sums at some coordinates, `expected_log_likelihood` makes the
    function that the M-step maximises, which need only hold near them. `noise` is the error of
    the likelihood's values.
    """

    def expectation(x: Floats) -> _Iterate[Pass]:
        sums = run(space.to_params(x))
        return _Iterate(sums, space.searched(x, sums.point()))

    def maximisation(current: _Iterate[Pass]) -> Floats:
        x = current.point.x
        near = Walls(space.box.clip(x - 1), space.box.clip(x + 1))
        objective = expected_log_likelihood(current.sums, space, x)
        return maximise(objective, x, near, max_iterations=20, tolerance=1e-13).point.x

    def update(current: _Iterate[Pass]) -> _Iterate[Pass]:
        step = maximisation(current) - current.point.x
        for _ in range(8):
            trial = expectation(current.point.x + step)
            if _no_worse(trial.point, current.point, noise):
                return trial
            step = step / 2
        return current

    current, reach = expectation(start), 4.0
    if not current.point.finite:
        return Optimum(current.point, False, 0)
    for cycle in range(max_iterations):
        if remaining_gain(current.point, space.box) < tolerance:
            return Optimum(current.point, True, cycle)
        first = update(current)
        change = first.point.x - current.point.x
        if not change.any():
            return Optimum(current.point, False, cycle)
        bend = maximisation(first) - first.point.x - change
        length = np.clip(
            np.linalg.norm(change) / max(float(np.linalg.norm(bend)), 1e-100), 1, reach
        )
        leap = expectation(space.box.clip(current.point.x + 2 * length * change + length**2 * bend))
        leap = update(leap) if leap.point.finite else leap
        if _no_worse(leap.point, first.point, noise):
            current, reach = leap, max(reach, 4 * length)
        else:
            current, reach = first, max(1.0, length / 4)
    return Optimum(current.point, False, max_iterations)


def _no_worse(trial: Point, current: Point, noise: float) -> bool:
    return trial.finite and trial.value >= current.value - _SLACK - noise
