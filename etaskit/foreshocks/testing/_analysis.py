"""The analysis of one mainshock: the unit of work that a scan runs in parallel."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import EtaskitError, Floats, InputError, Record
from etaskit.catalog import Catalog
from etaskit.catalog.internal import essentials, no_history, take
from etaskit.etas.internal import (
    TEMPORAL,
    Fit,
    Model,
    SpaceTimeSettings,
    TemporalSettings,
    fit_spacetime,
    fit_temporal,
    in_days_of,
    process_of,
    threshold_of,
)
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.testing._rivals import rival_tests
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._windows import Windows, log_p_value, log_poisson_tail, slide
from etaskit.magnitudes import estimate_mc


class Analysis(NamedTuple):
    """What was found for one mainshock. `reason` says why, if nothing was."""

    mc: float | None
    fits: list[Record]
    windows: list[pd.DataFrame]
    fitted: list[Fit]  # without their catalogs, which the scan holds once
    rivals: dict[str, float]
    reason: str = ""


def analyse(local: LocalCatalog, settings: ScanSettings) -> Analysis:
    """Fit each variant and test every window against it."""
    try:
        local = replace(local, mc=_completeness(local, settings))
        catalog = tested_events(local, settings)
        windows = slide(catalog, local.mainshock_t, settings.window, settings.step)
        fits, tables, fitted = [], [], []
        for alpha in settings.fixed_alpha:
            fit = _fit(local, catalog, alpha, settings)
            fitted.append(replace(fit, catalog=no_history()))
            key = {
                "mainshock_id": local.mainshock_id,
                "fixed_alpha": np.nan if alpha is None else alpha,
            }
            columns = window_tests(fit.model, catalog, windows, settings.tail)
            fits.append(key | _row(fit) | _foreshock_tests(columns, windows.foreshock))
            tables.append(pd.DataFrame(key | columns))
    except EtaskitError as error:
        return Analysis(local.mc, [], [], [], {}, str(error))
    rivals = rival_tests(
        catalog["t"].to_numpy(),
        local.mainshock_t,
        settings.window,
        settings.rule.lookback,
        settings.tail,
    )
    return Analysis(local.mc, fits, tables, fitted, rivals)


def tested_events(local: LocalCatalog, settings: ScanSettings) -> Catalog:
    """The events that are fitted and counted."""
    events = essentials(local.catalog).select(
        min_magnitude=local.mc, region=local.region if settings.spacetime else None
    )
    if settings.refit or local.model is None or local.model.completeness is None:
        return events
    threshold = threshold_of(in_days_of(local.model, events))
    return take(
        events,
        np.flatnonzero(threshold.reached(events["t"].to_numpy(), events["magnitude"].to_numpy())),
    )


def _completeness(local: LocalCatalog, settings: ScanSettings) -> float:
    if not settings.refit:
        if local.model is None:
            raise InputError("refit=False needs a model in the LocalCatalog")
        return local.model.mc
    mc = settings.mc
    if isinstance(mc, Mapping):
        mc = mc.get(local.mainshock_id)
    if mc is None:
        mc = "maxc" if local.mc is None else local.mc
    return estimate_mc(local.catalog, method=mc).value if isinstance(mc, str) else mc


def _fit(local: LocalCatalog, catalog: Catalog, alpha: float | None, settings: ScanSettings) -> Fit:
    assert local.mc is not None
    fixed = {} if alpha is None else {"alpha": alpha}
    if settings.spacetime and local.region is not None:
        in_space = SpaceTimeSettings(
            method=settings.method, background=settings.spacetime, fixed=fixed
        )
        return fit_spacetime(catalog, local.mc, local.region, in_space)
    options = TemporalSettings.among(vars(settings)).holding(fixed)
    if options.smooths_background:
        count = max(2, round((catalog.end - catalog.start) / settings.knot_spacing) + 1)
        knots = np.linspace(
            catalog.start, catalog.end, count, endpoint=options.background == "spline"
        )
        options = replace(options, knots=knots.tolist())
    if settings.refit or local.model is None:
        return fit_temporal(catalog, local.mc, options)
    given = {name: getattr(local.model, name) for name in TEMPORAL}
    return replace(fit_temporal(catalog, local.mc, options.holding(given)), model=local.model)


def _row(fit: Fit) -> Record:
    return {
        "events": fit.n_events,
        **fit.params,
        **fit.stderr.add_suffix("_stderr"),
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "branching_ratio": fit.branching_ratio,
        "converged": fit.converged,
        "cautions": "; ".join(fit.cautions),
    }


def window_tests(model: Model, catalog: Catalog, windows: Windows, tail: str) -> dict[str, Floats]:
    """Counts, p-values and the sum of background probabilities, in every window."""
    t = catalog["t"].to_numpy()
    observed = windows.totals(t)
    process = process_of(model, catalog)
    expected = process.expected_count(windows.start, windows.end)
    return {
        "end": windows.offset,
        "observed": observed,
        "expected": expected,
        "log10_p": log_p_value(observed, expected, tail) / math.log(10),
        "background": windows.totals(t, process.background_probability()),
    }


def _foreshock_tests(columns: dict[str, Floats], foreshock: int) -> Record:
    """The foreshock window's own values, and how they rank among the other windows'."""
    log10_p = columns["log10_p"]
    background = columns["background"][: foreshock + 1]
    exceeding = np.floor(background[-1:]) + 1
    return {
        "observed": columns["observed"][foreshock],
        "expected": columns["expected"][foreshock],
        "log10_p": log10_p[foreshock],
        "p_hat": np.mean(log10_p <= log10_p[foreshock]),
        "background": background[-1],
        "background_mean": background.mean(),
        "background_p": math.exp(log_poisson_tail(exceeding, background.mean(keepdims=True))[0]),
        "background_p_hat": np.mean(background > background[-1]),
    }
