"""Refitting a model: to simulations of itself, or with one parameter held."""

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import EtaskitError, InputError, warn
from etaskit._parallel import parallel_map
from etaskit._types import PathLike, Seed
from etaskit.etas._residuals import Diagnosis
from etaskit.etas._samples import ParameterSamples

_MOST = 30  # times the catalog's size, beyond which a simulation counts as exploded


def _refit_simulation(rng: np.random.Generator, fit: Any, measure: Callable[[Any], Any]) -> Any:
    try:
        again = fit._refit(fit._replica(rng, _MOST * fit.n_events + 1000))
        return measure(again) if again.converged else None
    except EtaskitError:
        return None


def replicate(
    fit: Any,
    measure: Callable[[Any], Any],
    count: int,
    rng: Seed,
    n_jobs: int | None,
    progress: bool,
    checkpoint: PathLike | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """A row from `measure` for each refitted simulation, and a caution if some failed."""
    seeds = _checks.generator(rng).spawn(
        _checks.count("simulations", count, at_least=2, at_most=10**6)
    )
    work = functools.partial(_refit_simulation, fit=fit, measure=measure)
    rows = [
        row
        for row in parallel_map(
            work,
            seeds,
            n_jobs=n_jobs,
            progress=progress,
            description="Refitting",
            checkpoint=checkpoint,
        )
        if row is not None
    ]
    failure = (
        f"{count - len(rows)} of {count} simulations exploded, were too small, or did not converge"
    )
    if len(rows) < max(2, count / 2):
        raise InputError(f"{failure}; the fit's branching ratio is {fit.branching_ratio:.3g}")
    if len(rows) < count:
        warn(failure)
    return pd.DataFrame(rows).reset_index(drop=True), [failure] * (len(rows) < count)


def _free_params(fit: Any) -> pd.Series:
    return fit.params.drop(list(fit.fixed))


def bootstrap(
    fit: Any,
    simulations: int,
    rng: Seed,
    n_jobs: int | None,
    progress: bool,
    checkpoint: PathLike | None,
) -> ParameterSamples:
    """See `ETASFit.bootstrap`."""
    samples, cautions = replicate(fit, _free_params, simulations, rng, n_jobs, progress, checkpoint)
    return ParameterSamples(
        samples=samples,
        estimate=fit.params,
        method="bootstrap",
        effective_size=len(samples),
        cautions=tuple(cautions),
    )


def _p_values(fit: Any) -> pd.Series:
    return fit.diagnose().table["p_value"]


def calibrated(
    fit: Any, plain: Diagnosis, simulations: int, rng: Seed, n_jobs: int | None, progress: bool
) -> Diagnosis:
    """Rank each test's p-value among those of refitted simulations."""
    null, _ = replicate(fit, _p_values, simulations, rng, n_jobs, progress)
    p_value = ((null <= plain.table["p_value"]).sum() + 1) / (len(null) + 1)
    return dataclasses.replace(
        plain, table=plain.table.assign(p_value=p_value), simulations=len(null)
    )


def profile(fit: Any, level: float) -> pd.DataFrame:
    """See `ETASFit.profile`."""
    from scipy.stats import norm

    z = norm.ppf(0.5 + _checks.number("level", level, above=0, at_most=0.9999) / 2)
    estimate = _free_params(fit)
    ends = [[_profile_end(fit, name, side, z) for side in (0, 1)] for name in estimate.index]
    return pd.DataFrame(ends, estimate.index, ["low", "high"]).assign(estimate=estimate)[
        ["estimate", "low", "high"]
    ]


def _profile_end(fit: Any, name: str, side: int, z: float) -> float:
    """Where the root of the deviance reaches `z`, or the bound if it never does."""
    from scipy.optimize import brentq

    axes, index = fit._coordinates(), fit.params.index.get_loc(name)
    centre = axes.box.clip(axes.to_search(fit.params.to_numpy()))

    def value(x: float) -> float:
        return float(axes.to_params(np.where(np.arange(len(centre)) == index, x, centre))[index])

    @functools.cache
    def excess(x: float) -> float:
        try:
            drop = fit.log_likelihood - fit._refit(fit.catalog, {name: value(x)}).log_likelihood
        except InputError:  # such as mu = 0 with no history
            return 1e3
        return math.sqrt(2 * max(drop, 0)) - z

    error = fit.stderr[name] / axes.slope(fit.params.to_numpy())[index]
    inner, step, wall = (
        centre[index],
        (2 * side - 1) * min(z * error if error > 0 else 1, 1),
        axes.box[side][index],
    )
    while inner != wall:
        outer = min(inner + step, wall) if side else max(inner + step, wall)
        if excess(outer) > 0:
            return value(brentq(excess, inner, outer, xtol=1e-3 * abs(step)))
        inner, step = outer, 2 * step
    return value(wall)
