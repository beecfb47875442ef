"""Forecasts, by simulating many continuations of a catalog."""

import dataclasses
import functools
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import InputError, warn
from etaskit._parallel import parallel_map
from etaskit._types import Floats, Instant, Integers, Seed
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import require_catalog
from etaskit.etas._fit_base import Fit
from etaskit.etas._forecast_result import Forecast
from etaskit.etas._observations import Observations
from etaskit.etas._replicas import estimate_beta, history_of
from etaskit.etas._samples import ParameterSamples
from etaskit.etas._simulation import Cascade
from etaskit.magnitudes._gutenberg_richter import LN10, GutenbergRichter

_BATCH = 100  # runs that share one task, and one draw of the parameters
_HORIZONS = (1.0, 7.0, 30.0, 365.0)
MAX_KEPT_EVENTS = 100_000_000


class _Batch(NamedTuple):
    counts: Integers
    largest: Floats
    stopped: int
    events: pd.DataFrame | None


def forecast(
    fit: Any,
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
    model = fit.model if isinstance(fit, Fit) else fit
    if not hasattr(model, "_continuations"):
        raise InputError(f"fit must be an ETAS fit or model, got {type(fit).__name__}")
    catalog = require_catalog(fit.catalog if catalog is None and isinstance(fit, Fit) else catalog)
    first = catalog.end if start is None else catalog._day(start, "start")
    days = _checks.number("duration", duration, above=0)
    runs = _checks.count("simulations", simulations, at_least=1, at_most=10**6)
    history, random = history_of(catalog, first, inclusive=True), _checks.generator(rng)
    if b_value is None:
        past = Observations.of(history, model.mc, None, None, model.completeness)
        b_value = model.b_value or (
            estimate_beta(past.above_completeness) / LN10 if past.targets >= 50 else None
        )
    if b_value is None:
        raise InputError("the history has too few events to give a b-value; pass b_value=")
    lags = np.union1d(np.linspace(0, days, 41)[1:], [h for h in _HORIZONS if h < days])
    sizes = np.diff(np.append(np.arange(0, runs, _BATCH), runs))
    tasks = list(
        zip(
            _models(fit, model, uncertainty, len(sizes), random),
            sizes,
            random.spawn(len(sizes)),
            strict=True,
        )
    )
    work = functools.partial(
        _run_batch,
        history=history._essentials().select(min_magnitude=model.mc),
        law=GutenbergRichter.checked(b_value, model.mc, max_magnitude),
        lags=lags,
        limit=_checks.count("max_events", max_events, at_least=1, at_most=10**6),
        keep=(hasattr(model, "region") if keep_events is None else keep_events)
        * MAX_KEPT_EVENTS
        // len(sizes),
    )
    batches = parallel_map(work, tasks, n_jobs=n_jobs, progress=progress, description="Forecasting")
    if stopped := sum(batch.stopped for batch in batches):
        warn(
            f"{stopped:,} of {runs:,} runs passed max_events={max_events:,}, so the mean counts are too low"
        )
    kept = [
        b.events.assign(run=b.events["run"] + _BATCH * i)
        for i, b in enumerate(batches)
        if b.events is not None
    ]
    return Forecast(
        counts=np.concatenate([batch.counts for batch in batches]),
        largest=np.concatenate([batch.largest for batch in batches]),
        lags=lags,
        horizons=(*(h for h in _HORIZONS if h < days), days),
        start=first,
        origin=catalog.origin,
        model=model,
        b_value=float(b_value),
        max_magnitude=float(max_magnitude),
        stopped=stopped,
        events=pd.concat(kept, ignore_index=True) if kept else None,
    )


def _models(
    fit: Any, model: Any, uncertainty: Any, count: int, rng: np.random.Generator
) -> list[Any]:
    if uncertainty is False:
        return [model] * count
    if isinstance(uncertainty, ParameterSamples):
        draws = uncertainty.samples.take(rng.integers(len(uncertainty.samples), size=count))
        return [dataclasses.replace(model, **row) for row in draws.to_dict("records")]
    if uncertainty is not True or not isinstance(fit, Fit):
        raise InputError(
            "uncertainty must be False, True with a fit, or the result of bootstrap or posterior"
        )
    return drawn_models(fit, count, rng)


def drawn_models(fit: Any, count: int, rng: np.random.Generator) -> list[Any]:
    """Models drawn from a fit's error ellipse, in the coordinates in which it was searched."""
    axes, params = fit._coordinates(), fit.params.to_numpy()
    spread = np.nan_to_num(
        fit.covariance.to_numpy() / np.outer(axes.slope(params), axes.slope(params))
    )
    draws = rng.multivariate_normal(
        axes.to_search(params), spread, count, method="eigh", check_valid="ignore"
    )
    return [
        dataclasses.replace(
            fit.model, **dict(zip(fit.params.index, axes.to_params(x), strict=True))
        )
        for x in draws
    ]


def _run_batch(
    task: tuple[Any, int, np.random.Generator],
    history: Catalog,
    law: GutenbergRichter,
    lags: Floats,
    limit: int,
    keep: int,
) -> _Batch:
    from etaskit.etas._kernels import tally

    model, runs, rng = task
    cascade = Cascade(
        model,
        law,
        (history.end, history.end + lags[-1]),
        rng,
        max_events=2 * runs * limit,
        runs=runs,
        max_per_run=limit,
    )
    events = model._continuations(cascade, history)
    counts, largest = np.zeros((runs, len(lags)), np.int64), np.full((runs, len(lags)), -np.inf)
    tally(events["t"], events["magnitude"], events["run"], history.end + lags, counts, largest)
    counts = counts.cumsum(axis=1)
    counts[cascade.stopped, -1] = np.maximum(counts[cascade.stopped, -1], limit + 1)
    if keep and len(events["t"]) > keep:
        raise InputError(
            f"that would keep over {MAX_KEPT_EVENTS:,} events; lower simulations, or pass keep_events=False"
        )
    table = pd.DataFrame(events).sort_values(["run", "t"], ignore_index=True) if keep else None
    return _Batch(
        counts.astype(np.int32),
        np.maximum.accumulate(largest, axis=1).astype(np.float32),
        int(cascade.stopped.sum()),
        table,
    )
