"""Maximising the extended likelihood, with the background's smoothness chosen from the data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import Coordinates, Point, Variable, covariance, maximise
from etaskit._support.internal import Floats, Tick
from etaskit.catalog.internal import Curve
from etaskit.etas.core._fit import Smoothing
from etaskit.etas.core._maximum import Maximum
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._priors import with_prior
from etaskit.etas.temporal._changing_mc import ChangingMcLikelihood
from etaskit.etas.temporal._extended import ExtendedLikelihood
from etaskit.etas.temporal._knots import background_basis, days_by_knot
from etaskit.etas.temporal._outside import Outside
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import LN10, MagnitudeLaw

_STIFFEST = 1e6
_ROUNDS = 40
_SETTLED = 0.02  # of log-likelihood


class Solution(NamedTuple):
    """The maximum, with a varying background folded into its mean, mu, and its `shape`."""

    maximum: Maximum
    shape: Curve | None = None
    smoothing: Smoothing | None = None


def fit_extended(
    data: Observations,
    guess: Mapping[str, float],
    law: MagnitudeLaw,
    settings: TemporalSettings,
    tick: Tick,
    outside: Outside | None = None,
) -> Solution:
    """Start from the parameters in `guess`. The factors of any `outside` sources are fitted in place."""
    basis = background_basis(data, settings.background, settings.knots)
    knots, space = len(basis.t), settings.search_space(data.duration)
    unfolded = _unfolded(space, knots)
    start = dict(guess) | {"blind_time": 3e-4, "beta": law.beta}
    start["mu"] = max(start["mu"], 0.02 * data.targets / data.duration)
    x = unfolded.box.clip(unfolded.to_search(np.array([start[name] for name in unfolded.names])))
    scale = max(start["c"] / 2, 1e-5) if settings.incompleteness else None
    likelihood = (
        ExtendedLikelihood(data, basis, scale, outside)
        if data.threshold.steps is None
        else ChangingMcLikelihood(data, basis, law)
    )
    prior = settings.generic(data.threshold.mc)
    names = [*(f"knot {k}" for k in range(knots)), *unfolded.names[knots:]]
    differences = np.diff(np.eye(knots, len(x)), axis=0)
    roughness, stiffness = differences.T @ differences, settings.smoothness or 10.0

    @np.errstate(all="ignore")
    def penalised(x: Floats) -> Point:
        tick()
        point = likelihood(unfolded.to_params(x))
        _, value, gradient, hessian = unfolded.searched(x, with_prior(point, names, prior))
        pull = stiffness * roughness @ x
        return Point(
            x, value - float(pull @ x) / 2, gradient - pull, hessian - stiffness * roughness
        )

    if isinstance(likelihood, ExtendedLikelihood) and outside is not None:
        x = _settle_factors(penalised, x, unfolded, likelihood, outside)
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
            likelihood = ExtendedLikelihood(data, basis, scale, outside)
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


@np.errstate(all="ignore")
def _settle_factors(
    objective: Callable[[Floats], Point],
    x: Floats,
    space: Coordinates,
    likelihood: ExtendedLikelihood,
    outside: Outside,
) -> Floats:
    """Take turns between the outside sources' factors and the parameters, until little is gained.

    EM's steps are too short, so they are stretched by more and more while that pays, and taken
    plain when it does not (Salakhutdinov & Roweis 2003).
    """
    pulls, row = {}, space.names.index("B")

    def remembered(x: Floats) -> Point:
        point = objective(x)
        pulls[x.tobytes()] = likelihood.pull.copy()
        return point

    stretch, reached = 1.0, -math.inf
    sound = plain = x, outside.factor
    for done in range(_ROUNDS):
        pulls.clear()
        best = maximise(
            remembered,
            x,
            space.box,
            max_iterations=min(done, 2 + done // 4),
            tolerance=_SETTLED / 4,
        )
        if not best.point.value + outside.penalty >= reached:
            if x is plain[0]:  # rounding, or a blind time, can undo even a plain step
                break
            (x, outside.factor), stretch = plain, max(stretch / 4, 1)
            continue
        sound = best.point.x, outside.factor
        reached, params = best.point.value + outside.penalty, space.to_params(best.point.x)
        values, before = space.values(best.point.x), outside.factor
        params[row], gain = outside.reweigh(
            likelihood.t,
            pulls[best.point.x.tobytes()],
            likelihood.data.period,
            values["B"],
            values["c"],
            values["p"],
        )
        plain = space.box.clip(space.to_search(params)), outside.factor
        if best.converged and gain < _SETTLED:
            break
        stretch = min(1.6 * stretch, 8) if done > 1 else 1
        x = space.box.clip(plain[0] + np.clip((stretch - 1) * (plain[0] - best.point.x), -1, 1))
        outside.factor = plain[1] * np.exp(
            np.clip((stretch - 1) * np.log(plain[1] / before), -1, 1)
        )
    x, outside.factor = sound
    return x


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
