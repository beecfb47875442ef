"""How large a transient each sequence would have revealed."""

import functools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._numerics.internal import omori_integral
from etaskit._support.internal import InputError, Seed, Workers, checks
from etaskit.catalog.internal import Period, history_of
from etaskit.etas.internal import Cascade, Fit, in_days_of, joined, misses_events, observed_law
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._windows import log_p_value
from etaskit.foreshocks.validation._null import require_temporal

SIZES = np.append(0, 2 ** np.arange(0, 11.1, 0.5))


class _Task(NamedTuple):
    fits: list[Fit]
    mainshock_t: float
    magnitude: float
    rng: np.random.Generator


def detectable_transients(
    scan: Findings, power: float, simulations: int, rng: Seed, workers: Workers
) -> pd.DataFrame:
    """See `ForeshockScan.power`."""
    require_temporal(scan.settings, "power")
    if any(misses_events(fit.model) for fits in scan.fitted for fit in fits):
        raise InputError(
            "power needs a scan without incompleteness=True, a blind_time or a completeness"
        )
    table = scan.analysed
    seeds = checks.generator(rng).spawn(len(table))
    tasks = list(map(_Task, map(scan.fits_of, table.index), table["t"], table["magnitude"], seeds))
    work = functools.partial(
        _detectable,
        settings=scan.settings,
        target=checks.number("power", power, above=0, at_most=1),
        runs=checks.count("simulations", simulations, at_least=10, at_most=5000),
    )
    found = pd.DataFrame(
        workers.map(work, tasks, "Planting"), table.index, ["false_alarms", "events"]
    )
    return found.assign(rate=found["events"] / scan.settings.window).reindex(scan.table.index)


def _detectable(
    task: _Task, settings: ScanSettings, runs: int, target: float
) -> tuple[float, float]:
    """The chance of an alarm with no transient, and the planted events that raise it to `target`.

    The foreshock window is simulated again after the real events before it, with none larger
    than the mainshock.
    """
    best = min(task.fits, key=lambda fit: fit.aic)
    window = Period(task.mainshock_t - settings.window, task.mainshock_t)
    history, law = history_of(best.catalog, window.start), observed_law(best)
    law = law.up_to(max(task.magnitude, law.smallest + 0.1))
    models = [fit.model for fit in task.fits]
    inherited, shares = [model.expected_count(history, *window) for model in models], []
    for size in SIZES:
        most = int(30 * (size + max(inherited))) + 1000
        cascade = Cascade.of_runs(
            in_days_of(best.model, history), law, window, task.rng, runs=runs, max_per_run=most
        )
        sources = [cascade.steady(), cascade.background(*window, size / window.duration)]
        events = joined(cascade.grow(sources, history))
        expected = np.zeros(runs)
        for model, base in zip(models, inherited, strict=True):
            productivity = model.A * np.exp(model.alpha * (events.magnitude - model.mc))
            offspring = productivity * omori_integral(0, window.end - events.t, model.c, model.p)
            expected = np.maximum(expected, base + np.bincount(events.run, offspring, runs))
        log_p = log_p_value(np.bincount(events.run, minlength=runs), expected, settings.tail)
        shares.append(np.mean((log_p < math.log(settings.threshold)) & ~cascade.stopped))
        if shares[-1] >= target:
            tried = SIZES[: len(shares)]
            return float(shares[0]), float(np.interp(target, shares[-2:], tried[-2:]))
    return float(shares[0]), math.inf
