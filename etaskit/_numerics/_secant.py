"""Learning the curvature that the Fisher information lacks, from the gradients along a search."""

from typing import Any

import numpy as np

from etaskit._numerics._newton import Point


class Secant:
    """When a model is not quite true, its Hessian differs from minus its Fisher information.

    Each step shows that difference along one direction. This keeps the least change to it that
    agrees with the step, as Dennis, Gay & Welsch (1981) do for least squares.
    """

    def __init__(self) -> None:
        self._last: Point | None = None
        self._difference: Any = 0.0

    def improved(self, point: Point) -> Point:
        """`point`, whose Hessian is minus the information, with the difference added."""
        if not point.finite:
            return point
        if self._last is not None:
            self._learn(self._last, point)
        self._last = point
        return point._replace(hessian=point.hessian + self._difference)

    def _learn(self, before: Point, after: Point) -> None:
        step, information = after.x - before.x, -(before.hessian + after.hessian) / 2
        # A variable that runs to a bound loses its curvature, and what was learnt must shrink with it.
        was, now = (np.maximum(-np.diag(each.hessian), 1e-300) for each in (before, after))
        shrinking = np.sqrt(np.minimum(now, was) / was)
        self._difference = difference = self._difference * np.outer(shrinking, shrinking)
        pull = information @ step
        length = float(step @ pull)  # squared, in standard errors
        if length < 0.01:  # the gradients' noise would swamp it
            return
        if abs(step @ (after.hessian - before.hessian) @ step) > 0.3 * length:  # far from quadratic
            self._difference = 0.0
            return
        miss = after.gradient - before.gradient + pull - difference @ step
        change = (
            np.outer(miss, pull)
            + np.outer(pull, miss)
            - (miss @ step) / length * np.outer(pull, pull)
        )
        self._difference = difference + change / length
