"""Forecasts, by simulating many continuations of a catalog."""

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Instant, Seed, Workers, checks, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, essentials, history_of, require_catalog
from etaskit.etas import ParameterSamples
from etaskit.etas.internal import (
    Fit,
    Model,
    Observations,
    drawn_models,
    magnitude_law,
    model_of,
    with_parameters,
)
from etaskit.forecasting._result import Forecast
from etaskit.forecasting._runs import BATCH, MAX_KEPT_EVENTS, Plan, Task
from etaskit.magnitudes.internal import LN10, estimate_beta

_HORIZONS = (1.0, 7.0, 30.0, 365.0)


def forecast(
    fit: Fit | Model,
    duration: float = 30.0,
    *,
    catalog: Catalog | None = None,
    start: Instant | None = None,
    simulations: int = 10_000,
    b_value: float | None = None,
    max_magnitude: float = 8.0,
    uncertainty: bool | ParameterSamples = False,
    max_events: int = 100_000,
    keep_events: bool | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Forecast:
    """Simulate what may follow a catalog.

    The forecast is of all events at or above the model's mc, whether they would be recorded or not.

    Parameters
    ----------
    fit : ETASFit, SpaceTimeFit, or either's model
    duration : float
        Days ahead.
    catalog : Catalog, optional
        The history, by default the fit's catalog.
    start : days or date, optional
        Forecast from this instant, knowing the events up to it and at it. By default, the end of
        the catalog.
    simulations : int
    b_value, max_magnitude : float
        Of future magnitudes. The b-value is by default the model's, or else the history's.
    uncertainty : bool or ParameterSamples
        Draw the parameters anew for every hundred runs: from the fit's covariance, or from the
        result of its ``bootstrap`` or ``posterior``.
    max_events : int
        A run that passes this is stopped, and counted as having just passed it.
    keep_events : bool, optional
        Keep every simulated event, not just counts. The default is to for a space-time model.
    rng : int or numpy.random.Generator, optional
    n_jobs : int, optional
    progress : bool
    """
    model = model_of(fit)
    catalog = require_catalog(fit.catalog if catalog is None and isinstance(fit, Fit) else catalog)
    first = catalog.end if start is None else axis_of(catalog).day(start, "start")
    days = checks.number("duration", duration, above=0)
    runs = checks.count("simulations", simulations, at_least=1, at_most=10**6)
    history, random = history_of(catalog, first, inclusive=True), checks.generator(rng)
    b_value = _b_value(model, history) if b_value is None else b_value
    horizons = (*(h for h in _HORIZONS if h < days), days)
    sizes = np.diff(np.append(np.arange(0, runs, BATCH), runs)).tolist()
    keep = model.region is not None if keep_events is None else keep_events
    plan = Plan(
        history=essentials(history).select(min_magnitude=model.mc),
        law=magnitude_law(model, b_value, max_magnitude),
        lags=np.union1d(np.linspace(0, days, 41)[1:], horizons),
        max_events=checks.count("max_events", max_events, at_least=1, at_most=10**6),
        max_kept=keep * MAX_KEPT_EVENTS // len(sizes),
    )
    models = _models(fit, uncertainty, len(sizes), random)
    tasks = list(map(Task, models, sizes, random.spawn(len(sizes))))
    batches = Workers(n_jobs=n_jobs, progress=progress).map(plan.run, tasks, "Forecasting")
    if stopped := sum(batch.stopped for batch in batches):
        warn(
            f"{stopped:,} of {runs:,} runs passed max_events={max_events:,}, so the mean counts are too low"
        )
    kept = [
        batch.events.assign(run=batch.events["run"] + BATCH * index)
        for index, batch in enumerate(batches)
        if batch.events is not None
    ]
    return Forecast(
        counts=np.concatenate([batch.counts for batch in batches]),
        largest=np.concatenate([batch.largest for batch in batches]),
        lags=plan.lags,
        horizons=horizons,
        start=first,
        origin=catalog.origin,
        model=model,
        b_value=float(b_value),
        max_magnitude=float(max_magnitude),
        stopped=stopped,
        events=pd.concat(kept, ignore_index=True) if kept else None,
    )


def _b_value(model: Model, history: Catalog) -> float:
    """The model's, or else the history's."""
    if model.b_value is not None:
        return model.b_value
    past = Observations.of(history, model.mc, None, None)
    if past.targets < 50:
        raise InputError("the history has too few events to give a b-value; pass b_value=")
    return estimate_beta(past.above_completeness) / LN10


def _models(
    fit: Fit | Model, uncertainty: bool | ParameterSamples, count: int, rng: np.random.Generator
) -> list[Model]:
    """The model for each batch of runs."""
    model = model_of(fit)
    if uncertainty is False:
        return [model] * count
    if isinstance(uncertainty, ParameterSamples):
        draws = uncertainty.samples.take(rng.integers(len(uncertainty.samples), size=count))
        return [with_parameters(model, row) for row in draws.to_dict("records")]
    if uncertainty is not True or not isinstance(fit, Fit):
        raise InputError(
            "uncertainty must be False, True with a fit, or the result of bootstrap or posterior"
        )
    return drawn_models(fit, count, rng)
