"""Maximising the extended likelihood, with the background's smoothness chosen from the data."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from etaskit import _checks
from etaskit._coordinates import Coordinates
from etaskit._errors import InputError
from etaskit._newton import Optimum, Point, covariance, maximise
from etaskit._types import Floats
from etaskit.etas._curve import Curve
from etaskit.etas._extended import ExtendedLikelihood
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import Space
from etaskit.magnitudes._gutenberg_richter import LN10

MAX_KNOTS = 1000
_STIFFEST = 1e6


class Solution(NamedTuple):
    """The maximum, with the background's knots folded into their mean, mu."""

    params: Floats  # mu, A, alpha, c, p, and with a blind time that and b
    covariance: Floats
    on_bounds: Any
    log_likelihood: float
    search: Optimum
    shape: Curve | None
    background: dict[str, Any]  # the smoothness, effective parameters, and errors of ln(rate)


def background_basis(data: Observations, kind: str, knots: Any) -> Curve:
    """Knots spaced half by time and half by events, so that they crowd where swarms are."""
    if kind == "constant":
        return Curve(t=[data.start], values=[1.0])
    if np.ndim(knots):
        times = np.unique(knots)
    else:
        count = (
            np.clip(data.targets // 15, 5, 150)
            if knots is None
            else _checks.count("knots", knots, at_least=2, at_most=MAX_KNOTS)
        )
        t = np.r_[data.start, data.t[data.history :], data.end]
        progress = (t - data.start) / data.duration + np.linspace(0, 1, len(t))
        times = np.unique(
            np.interp(np.linspace(0, 2, count, endpoint=kind == "spline"), progress, t)
        )
    if not 2 <= len(times) <= MAX_KNOTS:
        raise InputError(f"knots must be 2 to {MAX_KNOTS} different instants, got {len(times)}")
    return Curve(
        t=times.tolist(), values=[1.0] * len(times), kind="linear" if kind == "spline" else "steps"
    )


def extended_coordinates(
    space: Space, knots: int, blind: bool, fixed: Mapping[str, float], per_b: float
) -> Coordinates:
    """The plain ones with mu repeated for each knot, then the blind time, and b times `per_b`."""
    index = [0] * knots + [1, 2, 3, 4]
    rows: list[Any] = [
        row[index]
        for row in (space.lower, space.upper, space.offset, space.unit, space.logarithmic)
    ]
    if knots > 1:
        rows[2][:knots] *= 1e-4
    if blind:
        time, b = fixed.get("blind_time"), fixed.get("b_value")
        lower = [time or 0, per_b * (b or 0.1)]
        upper = [1 if time is None else time, per_b * (b or 5)]
        added: list[Any] = [lower, upper, [1e-7, 0], [1.5, 0.5], [True, False]]
        rows = [np.append(row, more) for row, more in zip(rows, added, strict=True)]
    return Coordinates(*rows)


def fit_extended(
    data: Observations,
    space: Space,
    plain: Floats,
    basis: Curve,
    beta: float,
    options: Mapping[str, Any],
    tick: Callable[[], object],
) -> Solution:
    """Start from the `plain` fit's parameters."""
    k, blind = len(basis.t), options["incompleteness"]
    axes = extended_coordinates(space, k, blind, options["fixed"], LN10)
    start = np.r_[
        [max(plain[0], 0.02 * data.targets / data.duration)] * k, plain[1:], [3e-4, beta] * blind
    ]
    x, scale = axes.box.clip(axes.to_search(start)), max(plain[3] / 2, 1e-5) if blind else None
    likelihood = ExtendedLikelihood(data, basis, beta, scale)
    differences = np.diff(np.eye(k, len(x)), axis=0)
    roughness, stiffness = differences.T @ differences, options["smoothness"] or 10.0

    @np.errstate(all="ignore")
    def objective(x: Floats) -> Point:
        tick()
        _, value, gradient, hessian = axes.searched(x, likelihood(axes.to_params(x)))
        pull = stiffness * roughness @ x
        return Point(
            x, value - float(pull @ x) / 2, gradient - pull, hessian - stiffness * roughness
        )

    for _ in range(40):
        best = maximise(
            objective, x, axes.box, max_iterations=options["max_iterations"], tolerance=1e-6
        )
        x, used = best.point.x, stiffness
        spread = covariance(best.point.hessian, axes.free & ~axes.on_bounds(x))
        shrunk = stiffness * np.nansum(spread * roughness)
        if k > 1 and options["smoothness"] is None:  # MacKay's update, which maximises the evidence
            stiffness = float(
                np.clip((k - 1 - shrunk) / max(float(x @ roughness @ x), 1e-12), 0.01, _STIFFEST)
            )
        if scale and (c := axes.to_params(x)[k + 2]) < scale / 4 and scale > 1e-7:
            scale = c / 2
            likelihood = ExtendedLikelihood(data, basis, beta, scale)
        elif abs(math.log(stiffness / used)) < 0.03 or k - 1 - shrunk < 0.05:
            break
    value = best.point.value + used * float(x @ roughness @ x) / 2
    background = {
        "smoothness": used,
        "parameters": k - shrunk,
        "log_stderr": np.sqrt(np.diag(spread)[:k]),
    }
    return _folded(
        axes,
        best,
        spread,
        ExtendedLikelihood(data._replace(steps=None, shortfall=None), basis, beta, None),
        basis,
        value,
        background,
    )


def _folded(
    axes: Coordinates,
    best: Optimum,
    spread: Floats,
    whole: ExtendedLikelihood,
    basis: Curve,
    value: float,
    background: dict[str, Any],
) -> Solution:
    k, params, bound = len(basis.t), axes.to_params(best.point.x), axes.on_bounds(best.point.x)
    fold = np.eye(len(params))[k - 1 :]
    fold[0, :k] = whole.exposure / whole.data.duration
    fold[6:] /= LN10
    folded, slope = fold @ params, axes.slope(params)
    known = np.isfinite(np.diag(spread))
    result = fold @ np.nan_to_num(spread * np.outer(slope, slope)) @ fold.T
    unknown = ~np.append(known[:k].any(), known[k:])
    result[unknown], result[:, unknown] = np.nan, np.nan
    shape = (
        Curve(t=basis.t, values=(params[:k] / max(folded[0], 1e-300)).tolist(), kind=basis.kind)
        if k > 1
        else None
    )
    return Solution(
        folded,
        result,
        np.append(bound[:k].all(), bound[k:]),
        value,
        best,
        shape,
        background if k > 1 else {},
    )
