"""The analysis of one mainshock: the unit of work that a scan runs in parallel."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit._errors import EtaskitError, InputError
from etaskit._types import Floats
from etaskit.catalog import Catalog
from etaskit.etas import ETAS
from etaskit.etas._fit import fit_quietly
from etaskit.etas._fit_base import Fit
from etaskit.etas._parameters import NAMES
from etaskit.etas._simulation import no_history
from etaskit.etas._spacetime._fit import fit_quietly as fit_in_space
from etaskit.foreshocks._local import LocalCatalog
from etaskit.foreshocks._rivals import rival_tests
from etaskit.foreshocks._windows import Windows, log_p_value, log_poisson_tail, slide
from etaskit.magnitudes import estimate_mc


class Analysis(NamedTuple):
    """What was found for one mainshock. `reason` says why, if nothing was."""

    mc: float | None
    fits: list[dict[str, Any]]
    windows: list[pd.DataFrame]
    fitted: list[Fit]  # without their catalogs, which the scan holds once
    rivals: dict[str, float]
    reason: str = ""


def analyse(local: LocalCatalog, settings: Mapping[str, Any]) -> Analysis:
    """Fit each variant and test every window against it."""
    try:
        local = replace(local, mc=_completeness(local, settings))
        catalog = tested_events(local, settings)
        windows = slide(catalog, local.mainshock_t, settings["window"], settings["step"])
        fits, tables, fitted = [], [], []
        for alpha in settings["fixed_alpha"]:
            fit = _fit(local, catalog, alpha, settings)
            fitted.append(replace(fit, catalog=no_history()))
            key = {
                "mainshock_id": local.mainshock_id,
                "fixed_alpha": np.nan if alpha is None else alpha,
            }
            columns = window_tests(fit.model, catalog, windows, settings["tail"])
            fits.append(key | _row(fit) | _foreshock_tests(columns, windows.foreshock))
            tables.append(pd.DataFrame(key | columns))
    except EtaskitError as error:
        return Analysis(local.mc, [], [], [], {}, str(error))
    lengths = (settings["window"], settings.get("lookback", 365.0))
    rivals = rival_tests(catalog._values("t"), local.mainshock_t, *lengths, settings["tail"])
    return Analysis(local.mc, fits, tables, fitted, rivals)


def tested_events(local: LocalCatalog, settings: Mapping[str, Any]) -> Catalog:
    """The events that are fitted and counted."""
    return local.catalog._essentials().select(
        min_magnitude=local.mc, region=local.region if settings["spacetime"] else None
    )


def _completeness(local: LocalCatalog, settings: Mapping[str, Any]) -> float:
    if not settings["refit"]:
        if local.model is None:
            raise InputError("refit=False needs a model in the LocalCatalog")
        return local.model.mc
    mc = settings["mc"]
    if isinstance(mc, Mapping):
        mc = mc.get(local.mainshock_id)
    if mc is None:
        mc = "maxc" if local.mc is None else local.mc
    return estimate_mc(local.catalog, method=mc).value if isinstance(mc, str) else mc


def _fit(
    local: LocalCatalog, catalog: Catalog, alpha: float | None, settings: Mapping[str, Any]
) -> Fit:
    assert local.mc is not None
    fixed = {} if alpha is None else {"alpha": alpha}
    if not settings["refit"]:
        fixed = {name: getattr(local.model, name) for name in NAMES}
    options = {name: settings[name] for name in ("method", "incompleteness", "background")}
    if settings["background"] != "constant":
        count = max(2, round((catalog.end - catalog.start) / settings["knot_spacing"]) + 1)
        options["knots"] = np.linspace(
            catalog.start, catalog.end, count, endpoint=settings["background"] == "spline"
        )
    fit: Any
    if settings["spacetime"] and local.region is not None:
        options = {"method": settings["method"], "background": settings["spacetime"]}
        fit = fit_in_space(catalog, mc=local.mc, region=local.region, fixed=fixed, **options)
    else:
        fit = fit_quietly(catalog, mc=local.mc, fixed=fixed, **options)
    return fit if settings["refit"] else replace(fit, model=local.model)


def _row(fit: Fit) -> dict[str, Any]:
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


def window_tests(model: ETAS, catalog: Catalog, windows: Windows, tail: str) -> dict[str, Floats]:
    """Counts, p-values and the sum of background probabilities, in every window."""
    t = catalog._values("t")
    observed = windows.totals(t)
    expected = model.expected_count(catalog, windows.start, windows.end)
    return {
        "end": windows.offset,
        "observed": observed,
        "expected": expected,
        "log10_p": log_p_value(observed, expected, tail) / math.log(10),
        "background": windows.totals(t, model._background_probability(catalog, t)),
    }


def _foreshock_tests(columns: dict[str, Floats], foreshock: int) -> dict[str, Any]:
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
