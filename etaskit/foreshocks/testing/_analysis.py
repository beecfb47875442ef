"""The analysis of one mainshock: the unit of work that a scan runs in parallel."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, EtaskitError, Floats, InputError, Integers, Record
from etaskit.catalog.internal import history_of, no_history, window_of
from etaskit.etas.internal import Fit, process_of
from etaskit.foreshocks.selection._local import LocalCatalog, mainshock_row
from etaskit.foreshocks.testing._detection import STEADY, chosen_mc
from etaskit.foreshocks.testing._neighbour import neighbour
from etaskit.foreshocks.testing._rivals import rival_tests
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._site import Site
from etaskit.foreshocks.testing._windows import Windows, log_p_value, log_poisson_tail, slide

HIGHER = 0.5  # what is added to Mc, to see whether an anomaly survives


class Analysis(NamedTuple):
    """What was found for one mainshock. `reason` says why, if nothing was."""

    mc: float | None
    fits: list[Record]
    windows: list[pd.DataFrame]
    fitted: list[Fit]  # without their catalogs, which the scan holds once
    columns: Record  # for the mainshock's row of the table
    cautions: list[str]
    reason: str = ""


def analyse(local: LocalCatalog, settings: ScanSettings) -> Analysis:
    """Fit each variant, test every window against it, and look for what could mislead."""
    own, rule = float(local.catalog["magnitude"].iloc[mainshock_row(local)]), settings.rule
    columns, cautions = neighbour(
        local.region, local.outside, local.mainshock_t, own, rule.lookback
    )
    if settings.selection is None:  # a regional catalog is checked whole
        cautions += window_of(local.catalog).outage_cautions(local.catalog["t"].to_numpy())
    try:
        mc, steady, changes = chosen_mc(local.catalog, asked := _asked_mc(local, settings))
        local = replace(local, mc=mc)
        site = Site.of(local, settings)
        events, tested = site.seen_by_fits(settings), site.tested(settings)
        windows = slide(events, local.mainshock_t, settings.window, settings.step)
        fitted = site.fits(events, settings, events.end)
        tests = [window_tests(fit, windows, settings.tail) for fit in fitted]
    except EtaskitError as error:
        return Analysis(local.mc, [], [], [], columns, cautions, str(error))

    fits, tables = [], []
    for alpha, fit, found in zip(settings.fixed_alpha, fitted, tests, strict=True):
        key = {
            "mainshock_id": local.mainshock_id,
            "fixed_alpha": np.nan if alpha is None else alpha,
        }
        fits.append(key | _row(fit) | _foreshock_tests(found, windows.foreshock))
        tables.append(pd.DataFrame(key | found))
    columns |= rival_tests(
        tested["t"].to_numpy(), local.mainshock_t, settings.window, rule.lookback, settings.tail
    )
    columns["steady_mc"] = steady
    if settings.refit and all(
        found["log10_p"][windows.foreshock] < math.log10(settings.threshold) for found in tests
    ):
        second_looks, doubts = _second_looks(local, asked, steady, settings)
        columns, changes = columns | second_looks, changes + doubts
    fitted = [replace(fit, catalog=no_history()) for fit in fitted]
    return Analysis(mc, fits, tables, fitted, columns, cautions + changes)


def _second_looks(
    local: LocalCatalog, asked: float | str, steady: float, settings: ScanSettings
) -> tuple[Record, list[str]]:
    """Test an anomaly again at a higher Mc, and on the events before its mainshock alone.

    Aftershocks often outnumber all else, and many are missed, so they can distort both Mc and the fit.
    """
    higher = max(round(cast(float, local.mc) + HIGHER, 9), steady)
    names = ("higher_mc_observed", "higher_mc_expected", "higher_mc_p")
    found: Record = {"higher_mc": higher}
    found.update(zip(names, refitted_test(replace(local, mc=higher), settings), strict=True))
    past = history_of(local.catalog, local.mainshock_t, inclusive=True)
    try:
        mc = chosen_mc(past, asked)[0]
    except EtaskitError:
        return found, []
    _, _, p = refitted_test(replace(local, catalog=past, mc=mc), settings)
    caution = f"a fit to the events before it alone, with Mc {mc:g}, finds no anomaly (p = {p:.2g})"
    return found | {"before_mc": mc, "before_p": p}, [caution] * (p >= settings.threshold)


def refitted_test(local: LocalCatalog, settings: ScanSettings) -> tuple[float, float, float]:
    """The foreshock window's count, expectation and p-value, from new fits at the local catalog's own mc."""
    try:
        site = Site.of(local, settings)
        fits = site.fits(site.seen_by_fits(settings), settings, local.catalog.end)
    except EtaskitError:
        return math.nan, math.nan, math.nan
    observed, expected, log10_p = tests_before(fits, np.array([local.mainshock_t]), settings)
    return float(observed[0]), float(expected[0]), float(10 ** log10_p[0])


def tests_before(
    fits: Sequence[Fit], ends: Floats, settings: ScanSettings
) -> tuple[Integers, Floats, Floats]:
    """In the window before each of the `ends`: the count, and the largest expectation and log10 p."""
    windows, catalog = Windows(ends - settings.window, ends, ends, 0), fits[0].catalog
    observed = windows.totals(catalog["t"].to_numpy()[_counted(fits[0])])
    expected = np.max(
        [process_of(fit.model, catalog).expected_count(windows.start, ends) for fit in fits], axis=0
    )
    return observed, expected, log_p_value(observed, expected, settings.tail) / math.log(10)


def _asked_mc(local: LocalCatalog, settings: ScanSettings) -> float | str:
    if not settings.refit:
        if local.model is None:
            raise InputError("refit=False needs a model in the LocalCatalog")
        return local.model.mc
    mc = settings.mc.get(local.mainshock_id) if isinstance(settings.mc, Mapping) else settings.mc
    if mc is not None or local.mc is not None:
        return cast(float, local.mc) if mc is None else mc
    from_a_region = settings.selection is not None or local.outside is not None
    return STEADY if from_a_region and settings.outside_triggers else "maxc"


def _counted(fit: Fit) -> Booleans | slice:
    """Which events of the fit's catalog count in a window."""
    return slice(None) if fit.model.region is None else fit.model.region.contains(fit.catalog)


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


def window_tests(fit: Fit, windows: Windows, tail: str) -> dict[str, Floats]:
    """Counts, p-values and the sum of background probabilities, in every window."""
    counted, process = _counted(fit), process_of(fit.model, fit.catalog)
    t = fit.catalog["t"].to_numpy()[counted]
    observed = windows.totals(t)
    expected = process.expected_count(windows.start, windows.end)
    return {
        "end": windows.offset,
        "observed": observed,
        "expected": expected,
        "log10_p": log_p_value(observed, expected, tail) / math.log(10),
        "background": windows.totals(t, process.background_probability()[counted]),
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
