"""Profile-likelihood intervals: refitting with one parameter held."""

import functools
import itertools
import math

import numpy as np
import pandas as pd

from etaskit._numerics.internal import Coordinates
from etaskit._support.internal import InputError, checks, thread_map
from etaskit.etas.core._fit import Fit, refit, search_space, smoothing_of


def profile(fit: Fit, level: float) -> pd.DataFrame:
    """See `ETASFit.profile`."""
    from scipy.stats import norm

    z = norm.ppf(0.5 + checks.number("level", level, above=0, at_most=0.9999) / 2)
    table = fit.params.drop(list(fit.fixed)).to_frame("estimate")
    varying = smoothing_of(fit) is not None  # mu is then a mean over knots, which cannot be held
    best = _objective(refit(fit, fit.catalog) if varying else fit)
    names = [name for name in table.index if not (varying and name == "mu")]
    ends = thread_map(
        lambda end: _end(fit, best, end[0], end[1], z), list(itertools.product(names, (-1, 1)))
    )
    table["low"], table["high"] = (pd.Series(ends[side::2], names, float) for side in (0, 1))
    return table


def _objective(fit: Fit) -> float:
    """What the search maximised: with any prior, and without any rate correction."""
    smoothing = smoothing_of(fit)
    return (
        fit.log_likelihood
        - fit.options.get("penalty", 0)
        - (0 if smoothing is None else smoothing.penalty)
    )


def _end(fit: Fit, best: float, name: str, direction: int, z: float) -> float:
    """Where the root of the deviance reaches `z`, or the bound if it never does."""
    from scipy.optimize import brentq

    line = Coordinates([search_space(fit)[name]])
    estimate = np.array([fit.params[name]])

    def value(x: float) -> float:
        return line.values(np.array([x]))[name]

    @functools.cache
    def excess(x: float) -> float:
        if x == centre:
            return -z
        try:
            drop = best - _objective(refit(fit, fit.catalog, {name: value(x)}))
        except InputError:  # such as mu = 0 with no history
            return 1e3
        beyond = math.sqrt(2 * max(drop, 0)) - z
        return 0 if abs(beyond) < 1e-3 * z else beyond  # near enough, which ends the search

    inner = centre = line.box.clip(line.to_search(estimate)).item()
    wall = (line.box.upper if direction > 0 else line.box.lower).item()
    error = fit.stderr[name] / line.slope(estimate).item()
    step = direction * min(z * error if error > 0 else 1, 1)
    while inner != wall:
        outer = min(inner + step, wall) if direction > 0 else max(inner + step, wall)
        if excess(outer) >= 0:
            return value(brentq(excess, inner, outer, xtol=1e-3 * abs(step)))
        inner, step = outer, 2 * step
    return value(wall)
