"""What an anomaly is like: when it began, how large it is, and whether it differs from a cascade."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, Record, Workers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import at_least, centre_of, coordinate_names, to_local
from etaskit.etas.internal import Fit, drawn_models, process_of
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.testing._analysis import tests_before
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._site import Site
from etaskit.foreshocks.validation._candidates import Candidacy, drawn_rows, running_chances
from etaskit.foreshocks.validation._migration import FEWEST, migration
from etaskit.foreshocks.validation._null import Null, Simulator
from etaskit.magnitudes.internal import LN10, MagnitudeLaw, beta_from_mean, detect_grid

COLUMNS = (
    "onset_days",
    "excess",
    "excess_low",
    "excess_high",
    "median_days",
    "null_median_days",
    "acceleration_p",
    "migration_speed",
    "migration_azimuth",
    "migration_p",
    "b_before",
    "b_usual",
    "b_p",
)
_ONSET_WINDOWS = 5  # how far back an onset is looked for
_DRAWS = 8  # windows from each simulation
_ALIKE = 1.5  # the factor within which a simulated window's count is like the real one
_FEWEST_RISES = 10


class _Task(NamedTuple):
    local: LocalCatalog
    fits: list[Fit]
    rule: Candidacy
    rng: np.random.Generator


def describe(
    scan: Findings,
    names: Sequence[str],
    simulations: int,
    rng: np.random.Generator,
    workers: Workers,
) -> pd.DataFrame:
    """See `ForeshockScan.describe`."""
    tasks = [
        _Task(scan.local(name), scan.fits_of(name), Candidacy.of(scan, name), seed)
        for name, seed in zip(names, rng.spawn(len(names)), strict=True)
    ]
    work = functools.partial(_described, settings=scan.settings, runs=simulations)
    index = pd.Index(names, name="mainshock_id", dtype=scan.table.index.dtype)
    return pd.DataFrame(workers.map(work, tasks, "Describing"), index, list(COLUMNS), float)


def _described(task: _Task, settings: ScanSettings, runs: int) -> Record:
    local, fits, _, rng = task
    end, events = local.mainshock_t, Site.of(local, settings).tested(settings)
    t, magnitude = events["t"].to_numpy(), events["magnitude"].to_numpy()
    rows = slice(*np.searchsorted(t, [end - settings.window, end]))
    found = {
        "onset_days": onset(fits, t, end, _ONSET_WINDOWS * settings.window),
        **_excess(task, settings, 10 * runs),
    }
    if found["excess"] <= 0:
        found["onset_days"] = math.nan
    if len(t[rows]) >= 3:
        found["median_days"] = median = float(np.median(end - t[rows]))
        if not settings.spacetime:
            found |= _acceleration(task, median, len(t[rows]), settings, runs)
    if len(t[rows]) >= FEWEST and (place := _places(events)) is not None:
        model, area = min(fits, key=lambda fit: fit.aic).model, np.prod(np.ptp(place, axis=0) + 0.1)
        moving = migration(t[rows], magnitude[rows], place[rows], model, float(area), 2 * runs, rng)
        found |= dict(
            zip(("migration_speed", "migration_azimuth", "migration_p"), moving, strict=True)
        )
    return found | _b_positive(magnitude, rows, local, 10 * runs, rng)


def onset(fits: Sequence[Fit], t: Floats, end: float, longest: float) -> float:
    """The days before `end` at which the rate rose; NaN if it did not.

    Each event is a candidate, weighted by the likelihood of a raised rate from then on. The result
    is their median, under a prior that is even in the logarithm of the days.
    """
    starts = t[slice(*np.searchsorted(t, [end - longest, end]))]
    counts, lags = np.arange(len(starts), 0, -1), end - starts
    means = [process_of(fit.model, fit.catalog).expected_count(starts, end) for fit in fits]
    expected = (
        np.max(means, axis=0) * counts / np.maximum(counts - 1, 1) + 1e-12
    )  # with the gap before
    if not (raised := counts > np.maximum(expected, 1)).any():
        return math.nan
    gain = np.where(raised, counts * np.log(counts / expected) - counts + expected, -np.inf)
    prior = np.minimum(-np.diff(np.log(np.append(longest, lags))), 1)
    running = np.cumsum(np.exp(gain - gain.max()) * (prior + 1e-12))
    return float(lags[running.searchsorted(running[-1] / 2)])


def _excess(task: _Task, settings: ScanSettings, draws: int) -> Record:
    """The count less the null's, which varies as Poisson's law does, and with the parameters."""
    local, fits, _, rng = task
    end = np.array([local.mainshock_t])
    tests = [tests_before([fit], end, settings) for fit in fits]
    fit, (observed, expected, _) = max(
        zip(fits, tests, strict=True), key=lambda pair: pair[1][1][0]
    )
    models = drawn_models(fit, 20, rng) if settings.refit else [fit.model]
    means = [
        process_of(model, fit.catalog).expected_count(end - settings.window, end)[0]
        for model in models
    ]
    spread = 1.48 * np.median(
        np.abs(means - expected)
    )  # a standard error that wild draws do not move
    counts = rng.poisson(np.maximum(rng.normal(expected[0], spread, draws), 0))
    low, high = observed[0] - np.quantile(counts, [0.975, 0.025])
    return {"excess": observed[0] - expected[0], "excess_low": low, "excess_high": high}


def _acceleration(
    task: _Task, median: float, count: int, settings: ScanSettings, runs: int
) -> Record:
    """Rank the events' median time before the mainshock among simulated mainshocks with a like count.

    Where the null seldom gives such a count, each simulation's nearest to it stand in.
    """
    null = Null.of(task.fits, settings.refit)
    simulator, alike, nearest = Simulator(null, settings, task.rng), [], []
    rarity = task.rule.rarities(null.law, simulator.magnitudes)
    for size in null.batches(runs):
        for t, level in simulator.runs(size):
            chance = np.diff(running_chances(t, level, rarity, task.rule), prepend=0)
            counts = np.arange(len(t)) - t.searchsorted(t - settings.window)
            unlike = np.where(
                (chance > 0) & (counts >= 3), np.abs(np.log(counts.clip(1) / count)), np.inf
            )
            if not np.isfinite(least := unlike.min(initial=np.inf)):
                continue
            running = np.cumsum(chance * (unlike <= max(least, math.log(_ALIKE))))
            rows = drawn_rows(running, _DRAWS, task.rng)
            medians = (
                t[rows] - (t[rows - (counts[rows] + 1) // 2] + t[rows - counts[rows] // 2 - 1]) / 2
            )
            nearest.append((1.0, medians))
            alike += [(running[-1], medians)] * bool(least <= math.log(_ALIKE))
    if not nearest:
        return {}
    weight, medians = map(
        np.array, zip(*(alike if len(alike) >= runs / 4 else nearest), strict=True)
    )
    order = np.argsort(medians, axis=None)
    middle = np.interp(
        0.5,
        np.repeat(weight, _DRAWS)[order].cumsum() / (weight.sum() * _DRAWS),
        medians.ravel()[order],
    )
    one = weight @ weight / weight.sum() / _DRAWS  # what the real window weighs
    hits = weight @ (medians <= median).mean(axis=1)
    return {"null_median_days": middle, "acceleration_p": (hits + one) / (weight.sum() + one)}


def _places(events: Catalog) -> Floats | None:
    """A row of km east and north for each event, if all have a location."""
    if not (names := coordinate_names(events)):
        return None
    east, north = (events[name].to_numpy() for name in names)
    if not np.isfinite(east + north).all():
        return None
    return np.transpose(
        to_local(east, north, centre_of(east, north)) if "latitude" in names else (east, north)
    )


def _b_positive(
    magnitude: Floats, rows: slice, local: LocalCatalog, runs: int, rng: np.random.Generator
) -> Record:
    """b from rises in magnitude, in the window and at all other times.

    The two-sided p-value is among as many magnitudes drawn with the usual b, none above the mainshock.
    """
    grid = detect_grid(magnitude)
    magnitude, least = grid.floor(magnitude), max(grid.width, 0.1)

    def rises(values: Floats) -> tuple[Floats, Floats]:
        """The number of rises along the last axis, and their mean size above the least."""
        steps = np.diff(values)
        counted = at_least(steps, least)
        return counted.sum(axis=-1), np.sum((steps - least) * counted, axis=-1) / np.maximum(
            counted.sum(axis=-1), 1
        )

    (count, mean), (others, usual) = rises(magnitude[rows]), rises(np.delete(magnitude, rows))
    if min(count, others) < _FEWEST_RISES or min(mean, usual) < 1e-6:
        return {}
    beta, usual_beta = (float(beta_from_mean(each, grid.width)) for each in (mean, usual))
    largest = max(float(local.mainshock["magnitude"]), magnitude[rows].max())
    law = MagnitudeLaw(usual_beta, magnitude.min(), math.inf, grid.width).up_to(largest)
    size = len(magnitude[rows])
    runs = min(runs, max(200, 2_000_000 // size))
    drawn = rises(law.sample(runs * size, rng).reshape(runs, size))[1]
    drawn *= 1 + rng.standard_normal(runs) / math.sqrt(others)  # the usual b is uncertain too
    tail = min(np.count_nonzero(drawn <= mean), np.count_nonzero(drawn >= mean))
    return {
        "b_before": beta / LN10,
        "b_usual": usual_beta / LN10,
        "b_p": min(2 * (tail + 1) / (runs + 1), 1),
    }
