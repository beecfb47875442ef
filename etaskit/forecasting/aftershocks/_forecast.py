"""`forecast_aftershocks`."""

import math

import numpy as np

from etaskit._support.internal import InputError, Instant, Seed, Workers, checks, warn, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import (
    MAGNITUDE_TOLERANCE,
    Period,
    axis_of,
    coordinate_names,
    named_row,
    require_catalog,
    require_region,
    take,
    window_of,
)
from etaskit.etas import SpaceTimeETAS
from etaskit.etas.internal import Fit, Model, checked_regime, fitted_period, model_of
from etaskit.forecasting._frame import (
    RECENT_EVENTS,
    circle_about,
    counted_magnitudes,
    history_until,
    lags_and_horizons,
    unrounded_levels,
)
from etaskit.forecasting._result import Forecast, Mainshock
from etaskit.forecasting.aftershocks._batches import run_in_batches
from etaskit.forecasting.aftershocks._detection import COUNTED_BELOW
from etaskit.forecasting.aftershocks._posterior import Posterior
from etaskit.forecasting.aftershocks._prior import Prior
from etaskit.forecasting.aftershocks._runs import Setting
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import (
    GivenMc,
    MagnitudeLaw,
    fading_near_mc,
    found_mc,
    rupture_length,
)

METHODS = ("etas", "reasenberg-jones")
_DRAWS = 1000  # of the posterior


def forecast_aftershocks(
    catalog: Catalog,
    *,
    mainshock: object,
    mc: GivenMc = None,
    start: Instant | None = None,
    duration: float = 7.0,
    region: Region | None = None,
    regime: str = "global",
    fit: Fit | Model | None = None,
    method: str = "etas",
    simulations: int = 10_000,
    max_magnitude: float | None = None,
    max_events: int = 100_000,
    keep_events: bool | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Forecast:
    """Forecast a mainshock's aftershocks, from a generic prior and the events so far.

    The mainshock has a productivity of its own, early aftershocks may be missing, and every run draws
    its parameters and b-value anew from their posterior. The catalog may hold the mainshock alone.

    Parameters
    ----------
    catalog : Catalog
        Nothing after `start` is used.
    mainshock : id or instant
        A date with no time of day names that day's largest event before `start`.
    mc : float, McEstimate or str
        The magnitude at which the catalog is complete in quiet times, and from which events are counted.
        A method of `estimate_mc` is applied to the region's events up to `start`.
    start : days or date, optional
        When the forecast is issued; by default, at the end of the catalog.
    duration : float
        Days ahead.
    region : Region, optional
        Where events are counted; it must hold the mainshock.
        By default it is a circle about the epicentre, with a radius of 1.5
        rupture lengths and at least 25 km; or the whole catalog, if that has no locations.
    regime : str
        ``"global"``, ``"california"``, or one of the USGS's tectonic regimes, such as ``"SZ-GENERIC"``.
        It gives the prior, and the law of the missing aftershocks.
    fit : ETASFit, SpaceTimeFit, or either's model, optional
        An earlier fit of the region, on which the prior is then centred.
    method : {"etas", "reasenberg-jones"}
        The second is the simpler Bayesian model that agencies use, as a baseline.
    simulations : int
        How many catalogs to simulate.
    max_magnitude : float, optional
        By default 8, or 9.5 in a subduction zone; and at least half a unit above any event so far.
    max_events : int
        As for `forecast`.
    keep_events : bool, optional
        Keep every simulated event, with a place if there is a region, for `Forecast.plot_map` and
        `Forecast.write_csep`. The default is to if `fit` is a space-time one.
    rng, n_jobs, progress
        A seed, the number of cores, and whether to show a bar.

    Returns
    -------
    Forecast
        Its ``counts`` and tables are of all events. Its ``recorded`` counts leave out those that the
        network would miss, and `Forecast.number_test` sets these against a catalog.

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.Catalog({"t": [0.0], "magnitude": [6.5]})
    >>> week = ek.forecast_aftershocks(catalog, mainshock=0.0, mc=3, regime="california", rng=0)
    >>> bool(0.02 < week.chance_of_larger[7] < 0.1)
    True
    """
    regime, random = checked_regime(regime), checks.generator(rng)
    checks.choice("method", method, METHODS)
    days = checks.number("duration", duration, above=0, at_most=36_525)
    runs = checks.count("simulations", simulations, at_least=1, at_most=10**6)
    limit = checks.count("max_events", max_events, at_least=1, at_most=10**6)
    model = None if fit is None else model_of(fit)
    if model is not None and method != "etas":
        raise InputError("fit= serves only method='etas'")
    keep = (
        isinstance(model, SpaceTimeETAS)
        if keep_events is None
        else checks.flag("keep_events", keep_events)
    )
    first = (
        require_catalog(catalog).end if start is None else window_of(catalog).day(start, "start")
    )
    history, cautions = history_until(catalog, Period(first, first + days), 0, limit)
    row = _mainshock_row(catalog, history, mainshock)
    region = _default_region(history, row) if region is None else require_region(region)
    mc = checks.number("mc", found_mc(mc, history, region=region), at_least=-15, at_most=15)
    known = Known.of(history, row, mc, region, math.inf, regime)
    known = known._replace(law=_law(known, regime, max_magnitude))
    if isinstance(fit, Fit) and fitted_period(fit, catalog).end > history["t"].iloc[row] + 1e-8:
        cautions.append(
            "the fit has seen the sequence, whose events then count twice; fit with end= at the mainshock"
        )
    cautions += _cautions(known) + _after_a_larger_one(history, row)
    warn_of(cautions)

    lags, horizons = lags_and_horizons(days)
    if method == "etas":
        posterior = Posterior.of_etas(
            known, Prior.of(known, regime, fit), days, runs, _DRAWS, random
        )
    else:
        posterior = Posterior.of_baseline(known, regime, runs, random)
    ahead, levels = first - history.end, counted_magnitudes(known.law)
    setting = Setting(
        born=posterior.born,
        hiding_t=known.t[known.hiding] - known.now,
        hiding_magnitude=known.magnitude[known.hiding],
        least_hiding=known.size - COUNTED_BELOW - MAGNITUDE_TOLERANCE,
        coda=known.coda,
        law=known.law,
        first=ahead,
        ends=ahead + lags,
        horizons=ahead + np.array(horizons),
        magnitudes=unrounded_levels(known.law, levels),
        limit=limit,
        keep=keep,
    )
    workers = Workers(n_jobs=n_jobs, progress=progress)
    tally, events = run_in_batches(posterior, setting, region, model, workers, random)
    passed = (limit + 1) * (setting.ends >= tally.stops[:, None])
    stopped = int(np.isfinite(tally.stops).sum())
    if stopped > runs / 50:
        cautions.append(
            f"{stopped:,} of {runs:,} runs were stopped at max_events={limit:,}, so a count of "
            f"{limit + 1:,} means at least that, and the chances are too low; raise it, or mc"
        )
        warn(cautions[-1])
    if events is not None:
        events["t"] += history.end
    return Forecast(
        counts=np.maximum(tally.counts.cumsum(axis=1), passed).astype(np.int32),
        recorded=np.maximum(tally.recorded.cumsum(axis=1), passed).astype(np.int32),
        largest=np.maximum.accumulate(tally.largest, axis=1).astype(np.float32),
        lags=lags,
        horizons=horizons,
        start=first,
        origin=catalog.origin,
        model=posterior.model(mc),
        b_value=float(posterior.samples["b_value"].median()),
        max_magnitude=known.law.largest,
        stopped=stopped,
        events=events,
        cautions=tuple(cautions),
        region=region,
        mainshock=Mainshock(
            t=float(history["t"].iloc[row]),
            magnitude=known.size,
            aftershocks=len(known.t[known.aftershocks]),
            method=method,
            prior="an earlier fit" if model else regime,
        ),
        parameters=posterior.samples,
        _above=tally.above.cumsum(axis=1, dtype=np.int32),
        _recent=known.events["t"].to_numpy()[-RECENT_EVENTS:] - first,
    )


def _mainshock_row(catalog: Catalog, history: Catalog, name: object) -> int:
    """A date names the largest event of that day so far."""
    in_whole = named_row(catalog, name, "mainshock=")
    when = axis_of(catalog).describe_day(catalog["t"].iloc[in_whole])
    try:
        row = named_row(history, name, "mainshock=")
    except InputError:
        raise InputError(f"start must not be before the mainshock, which is at {when}") from None
    if row != in_whole:
        size = history["magnitude"].iloc[row]
        warn(
            f"mainshock={name!r} is taken to be an M{size:.3g}, since the larger event at {when} "
            "comes after start"
        )
    return row


def _after_a_larger_one(history: Catalog, row: int) -> list[str]:
    """A caution if the mainshock lies within two rupture lengths of a larger event of the last month."""
    t, magnitude = history["t"].to_numpy(), history["magnitude"].to_numpy()
    rivals = np.flatnonzero((t < t[row]) & (t > t[row] - 30) & (magnitude > magnitude[row]))
    for rival in rivals[np.argsort(-magnitude[rivals])][:100].tolist():
        reach = circle_about(history, rival, 2 * float(rupture_length(magnitude[rival])))
        if reach is None or reach.contains(take(history, np.array([row])))[0]:
            return [
                f"an M{magnitude[rival]:.3g} came {t[row] - t[rival]:.3g} days before the mainshock; unless "
                "the region holds its rupture, its aftershocks count as the mainshock's"
            ]
    return []


def _default_region(history: Catalog, row: int) -> Region | None:
    if any(math.isnan(history[name].iloc[row]) for name in coordinate_names(history)):
        raise InputError("the mainshock has no location, so no region can be drawn around it")
    return circle_about(
        history, row, max(25.0, round(1.5 * float(rupture_length(history["magnitude"].iloc[row]))))
    )


def _law(known: Known, regime: str, largest: float | None) -> MagnitudeLaw:
    if largest is None:
        so_far = float(known.magnitude[known.t >= 0].max())
        largest = max(9.5 if regime.startswith("SZ") else 8.0, round(so_far + 0.5, 1))
    return known.law._replace(
        largest=checks.number("max_magnitude", largest, above=known.law.smallest, at_most=12)
    )


def _cautions(known: Known) -> list[str]:
    later, cautions = known.magnitude[known.aftershocks], []
    if later.max(initial=-np.inf) > known.size:
        cautions.append(
            f"an M{later.max():.3g} has followed the mainshock, and the region may be too small "
            "for it; name that as the mainshock instead"
        )
    if known.size >= known.law.largest:
        cautions.append(
            f"the mainshock is an M{known.size:.3g}, but max_magnitude is {known.law.largest:g}"
        )
    quiet = known.magnitude[known.shortfall(known.t) < -0.5]
    return cautions + fading_near_mc(quiet - known.law.smallest)
