"""Refitting a model to simulations of itself, and drawing models from a fit's errors."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from etaskit._support.internal import EtaskitError, InputError, Seed, Workers, checks, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, essentials, history_of, trusted
from etaskit.etas.core._fit import Fit, observed_law, period_of, refit, search_space
from etaskit.etas.core._model import Model, process_of, with_parameters
from etaskit.etas.core._simulation import simulate
from etaskit.etas.inference._residuals import Diagnosis, diagnose
from etaskit.etas.inference._samples import ParameterSamples

_MOST = 30  # times the catalog's size, beyond which a simulation counts as exploded
Measure: TypeAlias = Callable[[Fit], pd.Series]


def bootstrap(fit: Fit, simulations: int, rng: Seed, workers: Workers) -> ParameterSamples:
    """See `ETASFit.bootstrap`."""
    samples, cautions = _replicate(fit, _free_params, simulations, rng, workers)
    return ParameterSamples(
        samples=samples,
        estimate=fit.params,
        method="bootstrap",
        effective_size=len(samples),
        cautions=tuple(cautions),
        mc=fit.model.mc,
    )


def calibrated(
    fit: Fit, plain: Diagnosis, simulations: int, rng: Seed, workers: Workers
) -> Diagnosis:
    """Rank each test's p-value among those of refitted simulations."""
    null, _ = _replicate(fit, _p_values, simulations, rng, workers)
    p_value = ((null <= plain.table["p_value"]).sum() + 1) / (len(null) + 1)
    return replace(plain, table=plain.table.assign(p_value=p_value), simulations=len(null))


def drawn_models(fit: Fit, count: int, rng: np.random.Generator) -> list[Model]:
    """Models drawn from a fit's error ellipse, in the coordinates in which it was searched."""
    space, params = search_space(fit), fit.params.to_numpy()
    slope = space.slope(params)
    spread = np.nan_to_num(fit.covariance.to_numpy() / np.outer(slope, slope))
    draws = rng.multivariate_normal(
        space.to_search(params), spread, count, method="eigh", check_valid="ignore"
    )
    # Near 0 a logarithm has a huge error, though the parameter itself has a small one.
    errors = np.nan_to_num(fit.stderr.to_numpy())
    most = np.where(
        space.logarithmic & (errors > params), space.to_search(params + 4 * errors), np.inf
    )
    return [with_parameters(fit.model, space.values(x)) for x in np.minimum(draws, most)]


def _free_params(fit: Fit) -> pd.Series:
    return fit.params.drop(list(fit.fixed))


def _p_values(fit: Fit) -> pd.Series:
    return diagnose(process_of(fit.model, fit.catalog), period_of(fit)).table["p_value"]


def _replicate(
    fit: Fit, measure: Measure, count: int, rng: Seed, workers: Workers
) -> tuple[pd.DataFrame, list[str]]:
    """A row from `measure` for each refitted simulation, and a caution if some failed."""
    count = checks.count("simulations", count, at_least=2, at_most=10**6)
    work = functools.partial(_refit_simulation, fit=fit, measure=measure)
    results = workers.map(work, checks.generator(rng).spawn(count), "Refitting")
    rows = [row for row in results if row is not None]
    failure = (
        f"{count - len(rows)} of {count} simulations exploded, were too small, or did not converge"
    )
    if len(rows) < max(2, count / 2):
        raise InputError(f"{failure}; the fit's branching ratio is {fit.branching_ratio:.3g}")
    if len(rows) < count:
        warn(failure)
    return pd.DataFrame(rows).reset_index(drop=True), [failure] * (len(rows) < count)


def _refit_simulation(rng: np.random.Generator, fit: Fit, measure: Measure) -> pd.Series | None:
    try:
        again = refit(fit, _replica(fit, rng))
        return measure(again) if again.converged else None
    except EtaskitError:
        return None


def _replica(fit: Fit, rng: np.random.Generator) -> Catalog:
    """The real history before the fit's period, and then a simulation of that period."""
    past, most = history_of(essentials(fit.catalog), fit.start), _MOST * fit.n_events + 1000
    new = simulate(
        fit.model, observed_law(fit), fit.end - fit.start, history=past, max_events=most, rng=rng
    )
    tables = [past.events, new.events] if len(past) else [new.events]
    events = pd.concat(tables, join="inner", ignore_index=True)
    return trusted(events, axis_of(past), past.start, fit.end)
