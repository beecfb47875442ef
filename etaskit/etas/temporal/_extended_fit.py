"""Maximising the extended likelihood, with the background's smoothness chosen from the data."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import Coordinates, Point, Variable, covariance, maximise
from etaskit._support.internal import Floats, Tick
from etaskit.catalog.internal import Curve
from etaskit.etas.core._fit import Smoothing
from etaskit.etas.core._maximum import Maximum
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._changing_mc import ChangingMcLikelihood
from etaskit.etas.temporal._extended import ExtendedLikelihood
from etaskit.etas.temporal._knots import background_basis, days_by_knot
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import LN10, MagnitudeLaw

_STIFFEST = 1e6


class Solution(NamedTuple):
    """The maximum, with a varying background folded into its mean, mu, and its `shape`."""

    maximum: Maximum
    shape: Curve | None = None
    smoothing: Smoothing | None = None


def fit_extended(
    data: Observations, plain: Maximum, law: MagnitudeLaw, settings: TemporalSettings, tick: Tick
) -> Solution:
    """Start from the `plain` fit's parameters."""
    basis = background_basis(data, settings.background, settings.knots)
    knots, space = len(basis.t), settings.search_space(data.duration)
    unfolded = _unfolded(space, knots)
    start = plain.values | {"blind_time": 3e-4, "beta": law.beta}
    start["mu"] = max(start["mu"], 0.02 * data.targets / data.duration)
    x = unfolded.box.clip(unfolded.to_search(np.array([start[name] for name in unfolded.names])))
    scale = max(start["c"] / 2, 1e-5) if settings.incompleteness else None
    likelihood: Callable[[Floats], Point] = (
        ExtendedLikelihood(data, basis, scale)
        if data.threshold.steps is None
        else ChangingMcLikelihood(data, basis, law)
    )
    differences = np.diff(np.eye(knots, len(x)), axis=0)
    roughness, stiffness = differences.T @ differences, settings.smoothness or 10.0

    @np.errstate(all="ignore")
    def penalised(x: Floats) -> Point:
        tick()
        _, value, gradient, hessian = unfolded.searched(x, likelihood(unfolded.to_params(x)))
        pull = stiffness * roughness @ x
        return Point(
            x, value - float(pull @ x) / 2, gradient - pull, hessian - stiffness * roughness
        )

    for _ in range(40):
        best = maximise(
            penalised, x, unfolded.box, max_iterations=settings.max_iterations, tolerance=1e-6
        )
        x, used = best.point.x, stiffness
        spread = covariance(best.point.hessian, unfolded.free & ~unfolded.on_bounds(x))
        effective = knots - stiffness * np.nansum(spread * roughness)
        bumpiness = float(x @ roughness @ x)
        if (
            knots > 1 and settings.smoothness is None
        ):  # MacKay's update, which maximises the evidence
            stiffness = float(np.clip((effective - 1) / max(bumpiness, 1e-12), 0.01, _STIFFEST))
        if scale and (c := unfolded.values(x)["c"]) < scale / 4 and scale > 1e-7:
            scale = c / 2  # the quadrature was too coarse for so short a c
            likelihood = ExtendedLikelihood(data, basis, scale)
        elif abs(math.log(stiffness / used)) < 0.03 or effective - 1 < 0.05:
            break

    found = Maximum.at(best, unfolded)._replace(
        log_likelihood=best.point.value + used * bumpiness / 2
    )
    maximum = _folded(found, space, days_by_knot(basis, data.period) / data.duration)
    if knots == 1:
        return Solution(maximum)
    levels = found.params[:knots] / max(maximum.values["mu"], 1e-300)
    errors = np.sqrt(np.diag(spread)[:knots])
    smoothing = Smoothing(
        smoothness=used, parameters=effective, log_stderr=errors, penalty=used * bumpiness / 2
    )
    return Solution(maximum, replace(basis, values=levels.tolist()), smoothing)


def _unfolded(space: Coordinates, knots: int) -> Coordinates:
    """What the extended likelihood takes: a mu for each knot, and beta in the place of b."""
    mu, *others = space.variables
    level = mu if knots == 1 else mu._replace(offset=mu.offset * 1e-4)
    if "b_value" in space.names:
        b = others.pop()
        others.append(Variable("beta", LN10 * b.lower, LN10 * b.upper, b.unit))
    return Coordinates([level] * knots + others)


def _folded(found: Maximum, space: Coordinates, time_shares: Floats) -> Maximum:
    """Back to the parameters of `space`: mu is the knots' mean, weighted by their `time_shares`."""
    knots = len(time_shares)
    fold = np.eye(len(found.params))[knots - 1 :]
    fold[0, :knots] = time_shares
    if "b_value" in space.names:
        fold[-1] /= LN10
    spread = fold @ np.nan_to_num(found.covariance) @ fold.T
    known = np.isfinite(np.diag(found.covariance))
    unknown = ~np.append(known[:knots].any(), known[knots:])
    spread[unknown], spread[:, unknown] = np.nan, np.nan
    bound = np.append(found.bound[:knots].all(), found.bound[knots:])
    return found._replace(space=space, params=fold @ found.params, covariance=spread, bound=bound)
