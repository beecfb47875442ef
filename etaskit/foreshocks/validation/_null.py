"""Foreshock p-values in simulated catalogs.

Under ETAS a magnitude is independent of the past. So each simulated event would have been a
mainshock with a known chance: that of a magnitude above both the least allowed and all in the
lookback. Weighting events by it gives the law of the p-value before mainshocks exactly, and also
where real ones would seldom be drawn.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._numerics.internal import triggered
from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog.internal import TimeAxis, no_history, trusted
from etaskit.etas.internal import (
    Cascade,
    Fit,
    Model,
    in_days_of,
    joined,
    misses_events,
    observed_law,
    offspring_per_event,
    recorded,
    with_parameters,
)
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._windows import Windows, log_p_value
from etaskit.magnitudes.internal import LN10, MagnitudeLaw

DRAWS = 16  # candidate mainshocks tested in each simulation, and as many other windows
STABLE = 0.95
_MOST = 30  # times the catalog's size, beyond which a simulation is dropped
_BATCH = 400_000  # events


class Null(NamedTuple):
    """All that simulating one local catalog needs. The first model generates; all of them test."""

    models: tuple[Model, ...]
    law: MagnitudeLaw
    period: tuple[float, float]
    size: int
    min_magnitude: float
    branching_ratio: float  # before it was held to STABLE

    @classmethod
    def of(cls, fits: list[Fit], min_magnitude: float) -> "Null":
        """Simulate the fit of lowest AIC, with every A lowered alike if it is explosive."""
        fits = sorted(fits, key=lambda fit: fit.aic)
        best, law = fits[0], observed_law(fits[0])
        law = max(law, law.up_to(min_magnitude + 0.1), key=lambda each: each.largest)
        ratio = offspring_per_event(best.model, law, best.end - best.start)
        models = tuple(
            with_parameters(
                in_days_of(fit.model, fit.catalog), {"A": fit.model.A * STABLE / max(ratio, STABLE)}
            )
            for fit in fits
        )
        return cls(models, law, (best.start, best.end), best.n_events, min_magnitude, ratio)

    def batches(self, simulations: int) -> Integers:
        """How many runs each task takes."""
        return np.diff(
            np.append(np.arange(0, simulations, max(1, _BATCH // (self.size + 500))), simulations)
        )


def require_temporal(settings: ScanSettings, purpose: str) -> None:
    """Refuse a scan whose null cannot be simulated here."""
    if settings.spacetime:
        raise InputError(f"a scan with spacetime= cannot be simulated for {purpose}")


def simulate_batch(task: tuple[Null, int, np.random.Generator], settings: ScanSettings) -> Floats:
    """For each run kept: its expected number of mainshocks, log10 p before them, and elsewhere."""
    null, runs, rng = task
    window, (first, last) = settings.window, null.period
    weights, observed, expected = [], [], []
    for t, magnitude in _runs(null, runs, rng):
        weight = np.cumsum(np.append(0, mainshock_chances(t, magnitude, null, settings)))
        spots = (np.arange(DRAWS) + rng.random()) / DRAWS
        chosen = np.searchsorted(weight, weight[-1] * spots).clip(1) - 1
        ends = np.append(
            t[chosen] if weight[-1] else np.full(DRAWS, last),
            rng.uniform(first + window, last, DRAWS),
        )
        windows = Windows(np.append(ends - window, first), np.append(ends, last), ends, 0)
        counts = np.array([_expected(model, t, magnitude, windows) for model in null.models])
        if settings.refit:  # a fit expects as many events in all as there are
            counts *= len(t) / np.maximum(counts[:, -1:], 1e-300)
        weights.append(weight[-1])
        observed.append(windows.totals(t)[:-1])
        expected.append(counts[:, :-1].max(axis=0))
    log_p = log_p_value(np.ravel(observed), np.ravel(expected), settings.tail)
    return np.column_stack([weights, log_p.reshape(-1, 2 * DRAWS) / LN10])


def mainshock_chances(t: Floats, magnitude: Floats, null: Null, settings: ScanSettings) -> Floats:
    """The chance, for each event, that a new draw of its magnitude would make it a mainshock."""
    law, lookback, least = null.law, settings.rule.lookback, settings.rule.min_events
    levels = np.full(len(t), max(null.min_magnitude, law.smallest), float)
    large = np.flatnonzero(magnitude > null.min_magnitude)
    for row in large[np.argsort(magnitude[large])]:
        levels[slice(*np.searchsorted(t, [t[row], t[row] + lookback], "right"))] = magnitude[row]
    chance = law.share_above(levels)
    chance[:least] = 0
    chance[least:] *= t[least:] - t[: max(len(t) - least, 0)] <= lookback
    return chance * (t >= null.period[0] + settings.window)


def _runs(null: Null, runs: int, rng: np.random.Generator) -> Iterator[tuple[Floats, Floats]]:
    model, most = null.models[0], _MOST * null.size + 10_000
    cascade = Cascade.of_runs(model, null.law, null.period, rng, runs=runs, max_per_run=most)
    events = joined(cascade.grow([cascade.steady()], no_history(null.period[0])))
    by_run = np.argsort(events.run.astype(np.int16), kind="stable")
    for run, rows in enumerate(
        np.split(by_run, np.bincount(events.run, minlength=runs).cumsum()[:-1])
    ):
        if not cascade.stopped[run]:
            order = rows[np.argsort(events.t[rows])]
            t, magnitude = events.t[order], events.magnitude[order]
            seen = (
                recorded(model, null.law, t, magnitude, rng)
                if misses_events(model)
                else slice(None)
            )
            yield t[seen], magnitude[seen]


def _expected(model: Model, t: Floats, magnitude: Floats, windows: Windows) -> Floats:
    if misses_events(model) or model.background is not None:
        table = pd.DataFrame({"t": t, "magnitude": magnitude})
        catalog = trusted(table, TimeAxis(), windows.start.min(), windows.end.max())
        return model.expected_count(catalog, windows.start, windows.end)
    edges, where = np.unique([windows.start, windows.end], return_inverse=True)
    sizes = model.A * np.exp(model.alpha * (magnitude - model.mc))
    _, between = triggered(t, sizes, edges, model.c, model.p)
    running = np.append(0, between.cumsum()) + model.mu * edges
    at_start, at_end = running[where.reshape(2, -1)]
    return at_end - at_start
