"""Maximising the extended likelihood, with the background's smoothness chosen from the data."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import Coordinates, Point, Variable, covariance, maximise
from etaskit._support.internal import Floats, InputError, Tick, checks
from etaskit.catalog.internal import Curve
from etaskit.etas.core._fit import Smoothing
from etaskit.etas.core._maximum import Maximum
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._extended import ExtendedLikelihood
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import LN10

MAX_KNOTS = 1000
_STIFFEST = 1e6


class Solution(NamedTuple):
    """The maximum, with a varying background folded into its mean, mu, and its `shape`."""

    maximum: Maximum
    shape: Curve | None = None
    smoothing: Smoothing | None = None


def _background_basis(data: Observations, kind: str, knots: Any) -> Curve:
    """Knots spaced half by time and half by events, so that they crowd where swarms are."""
    if kind == "constant":
        return Curve(t=[data.start], values=[1.0])
    if np.ndim(knots):
        times = np.unique(knots)
    else:
        count = (
            np.clip(data.targets // 15, 5, 150)
            if knots is None
            else checks.count("knots", knots, at_least=2, at_most=MAX_KNOTS)
        )
        t = np.r_[data.start, data.target_times, data.end]
        progress = (t - data.start) / data.duration + np.linspace(0, 1, len(t))
        times = np.unique(
            np.interp(np.linspace(0, 2, count, endpoint=kind == "spline"), progress, t)
        )
    if not 2 <= len(times) <= MAX_KNOTS:
        raise InputError(f"knots must be 2 to {MAX_KNOTS} different instants, got {len(times)}")
    return Curve(
        t=times.tolist(), values=[1.0] * len(times), kind="linear" if kind == "spline" else "steps"
    )


def fit_extended(
    data: Observations, plain: Maximum, beta: float, settings: TemporalSettings, tick: Tick
) -> Solution:
    """Start from the `plain` fit's parameters."""
    basis = _background_basis(data, settings.background, settings.knots)
    knots, space = len(basis.t), settings.search_space(data.duration)
    unfolded = _unfolded(space, knots)
    start = plain.values | {"blind_time": 3e-4, "beta": beta}
    start["mu"] = max(start["mu"], 0.02 * data.targets / data.duration)
    x = unfolded.box.clip(unfolded.to_search(np.array([start[name] for name in unfolded.names])))
    scale = max(start["c"] / 2, 1e-5) if settings.incompleteness else None
    likelihood = ExtendedLikelihood(data, basis, beta, scale)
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
            likelihood = ExtendedLikelihood(data, basis, beta, scale)
        elif abs(math.log(stiffness / used)) < 0.03 or effective - 1 < 0.05:
            break

    found = Maximum.at(best, unfolded)._replace(
        log_likelihood=best.point.value + used * bumpiness / 2
    )
    whole = ExtendedLikelihood(data._replace(steps=None, shortfall=None), basis, beta, None)
    maximum = _folded(found, space, whole.exposure / data.duration)
    if knots == 1:
        return Solution(maximum)
    levels = found.params[:knots] / max(maximum.values["mu"], 1e-300)
    errors = np.sqrt(np.diag(spread)[:knots])
    smoothing = Smoothing(smoothness=used, parameters=effective, log_stderr=errors)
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
