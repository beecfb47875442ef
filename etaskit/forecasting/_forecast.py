"""Forecasts, by simulating many continuations of a catalog."""

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Floats,
    InputError,
    Instant,
    Seed,
    Workers,
    checks,
    warn,
    warn_of,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import (
    Period,
    essentials,
    require_catalog,
    take,
    window_of,
)
from etaskit.etas import ParameterSamples
from etaskit.etas.internal import (
    Fit,
    Model,
    Observations,
    catalog_cautions,
    drawn_models,
    has_seen,
    history_cautions,
    in_days_of,
    magnitude_law,
    misses_events,
    model_of,
    offspring_per_event,
    process_of,
    rounding_cautions,
    sample_cautions,
    threshold_cautions,
    with_parameters,
)
from etaskit.forecasting._frame import RECENT_EVENTS, history_until, lags_and_horizons
from etaskit.forecasting._result import Forecast
from etaskit.forecasting._runs import BATCH, MAX_KEPT_EVENTS, Plan, Task
from etaskit.magnitudes.internal import LN10, Threshold, estimate_beta

_ITS_OWN = 3.0  # magnitudes above mc, from which an event's sequence swamps all else for days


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

    Just after a large earthquake, use `forecast_aftershocks` instead.

    The forecast is of all events at or above the model's mc, whether they would be recorded or not.
    If the model misses events, the result also counts the recorded ones, and is tested on those.

    Parameters
    ----------
    fit : ETASFit, SpaceTimeFit, or either's model
        The model that makes the forecast.
    duration : float
        Days ahead.
    catalog : Catalog, optional
        The history, by default the fit's catalog.
    start : days or date, optional
        Forecast from this instant, knowing the events up to it and at it. By default, the end of
        the catalog. Any time between that end and a later start is simulated, with a warning.
    simulations : int
        How many catalogs to simulate.
    b_value, max_magnitude : float
        Of future magnitudes. The b-value is by default the model's, or else the history's.
    uncertainty : bool or ParameterSamples
        Draw the parameters anew for every hundred runs: from the fit's covariance, or from the
        result of its ``bootstrap`` or ``posterior``.
    max_events : int
        A run is stopped at the instant when it passes this. Its counts until then are exact, and
        from then on it counts as having just passed it.
    keep_events : bool, optional
        Keep every simulated event, not just counts. The default is to for a space-time model.
    rng : int or numpy.random.Generator, optional
        A seed, for a result that can be repeated.
    n_jobs : int, optional
        How many cores to use; by default all.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import etaskit as ek
    >>> fit = ek.fit_etas(ek.datasets.example(), mc=3)
    >>> month = ek.forecast(fit, 30, simulations=1000, max_magnitude=7, rng=0)
    >>> month.table.index.tolist()  # the days ahead
    [1.0, 7.0, 30.0]
    """
    model = model_of(fit)
    catalog = require_catalog(fit.catalog if catalog is None and isinstance(fit, Fit) else catalog)
    first = catalog.end if start is None else window_of(catalog).day(start, "start")
    days = checks.number("duration", duration, above=0, at_most=1e9)
    runs = checks.count("simulations", simulations, at_least=1, at_most=10**6)
    limit = checks.count("max_events", max_events, at_least=1, at_most=10**6)
    keep = (
        model.region is not None if keep_events is None else checks.flag("keep_events", keep_events)
    )
    history, cautions = history_until(catalog, Period(first, first + days), model.mu, limit)
    cautions += threshold_cautions(model, history) + rounding_cautions(model, history)
    if isinstance(fit, Fit):
        cautions += catalog_cautions(fit, catalog) or history_cautions(
            fit, history, Period(first, first + days)
        )
        if has_seen(fit, catalog, Period(first, first + days)):
            cautions.append(
                "the fit has seen the period that it is to forecast, which flatters any test of it; "
                "fit with end= at the forecast's start"
            )
        cautions += _known_failures(fit, history, first, uncertainty is not False)
    if isinstance(uncertainty, ParameterSamples):
        cautions += sample_cautions(uncertainty, model)
    warn_of(cautions)

    random, (lags, horizons) = checks.generator(rng), lags_and_horizons(days)
    sizes = np.diff(np.append(np.arange(0, runs, BATCH), runs)).tolist()
    models = [in_days_of(each, catalog) for each in _models(fit, uncertainty, len(sizes), random)]
    triggers = essentials(history).select(min_magnitude=model.mc)
    plan = Plan(
        history=triggers,
        sequential=process_of(model, triggers).sequential(),
        start=first,
        law=magnitude_law(
            model, _b_value(model, history) if b_value is None else b_value, max_magnitude
        ),
        lags=lags,
        horizons=np.array(horizons),
        thinned=any(map(misses_events, models)),
        max_events=limit,
        max_kept=keep * MAX_KEPT_EVENTS // len(sizes),
    )
    if (ratio := offspring_per_event(model, plan.law, days)) >= 2 and runs * limit > 1e8:
        warn(
            f"the branching ratio is {ratio:.3g}, so most runs may reach max_events={limit:,}, "
            "which is slow; check b_value= and max_magnitude=, or lower max_events"
        )
    tasks = list(map(Task, models, sizes, random.spawn(len(sizes))))
    batches = Workers(n_jobs=n_jobs, progress=progress).map(plan.run, tasks, "Forecasting")
    stops = np.concatenate([batch.horizons for batch in batches])
    kept = [
        batch.events.assign(run=batch.events["run"] + BATCH * index)
        for index, batch in enumerate(batches)
        if batch.events is not None
    ]
    seen = [batch.recorded for batch in batches if batch.recorded is not None]
    return Forecast(
        counts=np.concatenate([batch.counts for batch in batches]),
        recorded=np.concatenate(seen) if seen else None,
        largest=np.concatenate([batch.largest for batch in batches]),
        lags=plan.lags,
        horizons=horizons,
        start=first,
        origin=catalog.origin,
        model=in_days_of(model, catalog),
        b_value=plan.law.b_value if b_value is None else float(b_value),
        max_magnitude=plan.law.largest,
        stopped=len(stops),
        _above=np.concatenate([batch.above for batch in batches]),
        events=pd.concat(kept, ignore_index=True) if kept else None,
        _recent=process_of(model, history).scored_times(window_of(history).period())[
            -RECENT_EVENTS:
        ]
        - first,
        cautions=(*cautions, *_growth_cautions(model, plan, stops, runs)),
    )


def _known_failures(fit: Fit, history: Catalog, start: float, uncertain: bool) -> list[str]:
    """Cautions where one set of parameters is known to give a range that is far too narrow."""
    model, t = fit.model, history["t"].to_numpy()
    recent = np.arange(np.searchsorted(t, start - 7), len(t))
    recent = (
        recent if model.region is None else recent[model.region.contains(take(history, recent))]
    )
    largest = history["magnitude"].to_numpy()[recent].max(initial=-np.inf)
    if largest >= model.mc + _ITS_OWN:
        return [
            f"an M{largest:.3g} came in the last 7 days. Sequences differ severalfold in productivity, "
            "and early aftershocks are missed, so the counts may be far too high or too low; use "
            "ek.forecast_aftershocks"
        ]
    steadied = uncertain and fit.options.get("prior")
    if fit.end - fit.start < 30 or (fit.n_events < 100 and not steadied):
        return [
            f"{fit.n_events:,} events in {fit.end - fit.start:.3g} days cannot fix the parameters well "
            "enough to forecast, so the counts may be far too high or too low; fit a longer period, "
            "or use ek.forecast_aftershocks"
        ]
    return []


def _growth_cautions(model: Model, plan: Plan, stops: Floats, runs: int) -> list[str]:
    """About runs that were stopped at these lags, which is also a warning, and about the law's limits."""
    ratio = offspring_per_event(model, plan.law, plan.lags[-1])
    seen = plan.history["magnitude"].max()
    capped = [f"the history has an M{seen:.3g}, but max_magnitude is {plan.law.largest:g}"] * bool(
        seen > plan.law.largest
    )
    explosive = (
        f"the branching ratio within {plan.lags[-1]:g} days is {ratio:.3g}, so the cascade can explode; "
        "check b_value= and max_magnitude="
    )
    if not len(stops):
        return capped + [explosive] * (ratio >= 1)
    caution = (
        f"{len(stops):,} of {runs:,} runs passed max_events={plan.max_events:,}, the first after "
        f"{max(stops.min(), 0):.3g} days; from then on the mean counts are too low, and so may the chances be"
    ) + f". Also, {explosive}" * (ratio >= 1)
    warn(caution)
    return [*capped, caution]


def _b_value(model: Model, history: Catalog) -> float:
    """The model's, or else the history's."""
    if model.b_value is not None:
        return model.b_value
    past = Observations.of(history, Threshold.of(model.mc, history), window_of(history).period())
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
