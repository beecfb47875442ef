"""Profile-likelihood intervals: refitting with one parameter held."""

import functools
import math

import numpy as np
import pandas as pd

from etaskit._numerics.internal import Coordinates
from etaskit._support.internal import InputError, checks
from etaskit.etas.core._fit import Fit, refit, search_space


def profile(fit: Fit, level: float) -> pd.DataFrame:
    """See `ETASFit.profile`."""
    from scipy.stats import norm

    z = norm.ppf(0.5 + checks.number("level", level, above=0, at_most=0.9999) / 2)
    table = fit.params.drop(list(fit.fixed)).to_frame("estimate")
    for column, direction in (("low", -1), ("high", 1)):
        table[column] = [_end(fit, name, direction, z) for name in table.index]
    return table


def _end(fit: Fit, name: str, direction: int, z: float) -> float:
    """Where the root of the deviance reaches `z`, or the bound if it never does."""
    from scipy.optimize import brentq

    line = Coordinates([search_space(fit)[name]])
    estimate = np.array([fit.params[name]])

    def value(x: float) -> float:
        return line.values(np.array([x]))[name]

    @functools.cache
    def excess(x: float) -> float:
        try:
            drop = fit.log_likelihood - refit(fit, fit.catalog, {name: value(x)}).log_likelihood
        except InputError:  # such as mu = 0 with no history
            return 1e3
        return math.sqrt(2 * max(drop, 0)) - z

    inner = line.box.clip(line.to_search(estimate)).item()
    wall = (line.box.upper if direction > 0 else line.box.lower).item()
    error = fit.stderr[name] / line.slope(estimate).item()
    step = direction * min(z * error if error > 0 else 1, 1)
    while inner != wall:
        outer = min(inner + step, wall) if direction > 0 else max(inner + step, wall)
        if excess(outer) > 0:
            return value(brentq(excess, inner, outer, xtol=1e-3 * abs(step)))
        inner, step = outer, 2 * step
    return value(wall)
