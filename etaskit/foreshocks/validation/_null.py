"""Simulating an area's null, and testing windows in the simulations as in the real catalog.

A fit near criticality seldom gives a catalog like its own: most runs lack its large events, and a
few explode. So every run holds the real catalog's largest events and its outside sources, and only
the smaller events are drawn.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._numerics.internal import LagBins, omori_integral, running_sums, window_sums
from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, TimeAxis, at_least, keep_columns, take, trusted
from etaskit.etas.internal import (
    Fit,
    Model,
    QuickCascade,
    in_days_of,
    misses_events,
    observed_law,
    offspring_per_event,
    placeless,
    process_of,
    recorded,
    with_parameters,
)
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._windows import log_p_value
from etaskit.magnitudes.internal import LN10, MagnitudeLaw

STABLE = 0.95
_KEPT = 30  # large events at most, and at most one in 25
_MOST = 30  # times the catalog's size, beyond which a simulation is dropped
_BATCH = 2_000_000  # events
_CELLS = 300

# Picks the ends of the windows to test, from a run's times and levels.
Chooser = Callable[[Floats, Integers], Floats]


class Null(NamedTuple):
    """All that simulating one area needs. The first model generates; all of them test."""

    models: tuple[Model, ...]
    law: MagnitudeLaw  # of all magnitudes, up to the largest seen
    drawn: MagnitudeLaw  # of those that are simulated
    kept: Catalog  # the real events in every run, in the window of the fit
    size: int
    scale: float  # by which every A was multiplied

    @classmethod
    def of(cls, fits: Sequence[Fit], refit: bool) -> Self:
        """Simulate the fit of lowest AIC. A given model, not `refit`, runs free unless it explodes."""
        fits = sorted(fits, key=lambda fit: fit.aic)
        best, law = fits[0], observed_law(fits[0])
        events = keep_columns(best.catalog, "t", "magnitude")
        magnitude, count = events["magnitude"].to_numpy(), min(_KEPT, best.n_events // 25 + 1)
        ceiling = np.sort(magnitude)[-count - 1] if refit else magnitude.max()
        kept = take(events, np.flatnonzero(~at_least(ceiling, magnitude)))
        drawn = law.up_to(max(float(ceiling), law.smallest + 0.01 * (not law.bin_width)))
        if refit:
            scale = _matching_scale(best, drawn, kept)
        else:
            scale = STABLE / max(
                offspring_per_event(best.model, law, best.end - best.start), STABLE
            )
        models = (
            with_parameters(placeless(in_days_of(fit.model, events)), {"A": fit.model.A * scale})
            for fit in fits
        )
        return cls(tuple(models), law, drawn, kept, best.n_events, scale)

    @property
    def period(self) -> Period:
        return Period(self.kept.start, self.kept.end)

    def batches(self, simulations: int) -> list[int]:
        """How many runs each task takes."""
        each = int(np.clip(_BATCH // (self.size + 500), 1, 1000))
        return np.diff(np.append(np.arange(0, simulations, each), simulations)).tolist()


def _matching_scale(fit: Fit, drawn: MagnitudeLaw, kept: Catalog) -> float:
    """The factor on A, near 1, for which simulations hold as many events on average as the real catalog.

    Their mean count in each cell of time is what comes from no simulated event, plus the offspring
    of the counts in that cell and those before it.
    """
    from scipy import linalg, optimize

    model = with_parameters(fit.model, {"blind_time": 0})
    target = process_of(model, fit.catalog).expected_count(fit.start, fit.end) - len(kept)
    edges, step = np.linspace(fit.start, fit.end, _CELLS + 1, retstep=True)
    model = placeless(model)
    steady, with_kept = (
        process_of(each, kept).expected_count(edges[:-1], edges[1:])
        for each in (with_parameters(model, {"A": 0}), model)
    )
    lags = step * (np.arange(_CELLS) + 0.5)
    by_lag = omori_integral(np.maximum(lags - step, 0), lags, model.c, model.p)
    by_lag *= offspring_per_event(model, drawn, lags[-1]) / by_lag.sum()
    spread = np.tril(linalg.toeplitz(by_lag))

    @np.errstate(all="ignore")
    def surplus(scale: float) -> float:
        if scale * by_lag[0] >= 1:
            return 1.0
        direct = steady + scale * (with_kept - steady)
        total = linalg.solve_triangular(
            np.eye(_CELLS) - scale * spread, direct, lower=True, check_finite=False
        ).sum()
        return 1 - 2 * target / (total + target) if np.isfinite(total) else 1.0

    if model.A == 0 or surplus(0) >= 0:
        return 1.0
    return 1.25 if surplus(1.25) < 0 else float(optimize.brentq(surplus, 0, 1.25, xtol=1e-4))


def require_temporal(settings: ScanSettings, purpose: str) -> None:
    """Refuse a scan whose null cannot be simulated here."""
    if settings.spacetime:
        raise InputError(f"a scan with spacetime= cannot be simulated for {purpose}")


class Simulator:
    """Runs of a null. `magnitudes` holds the value of each level that their events may have."""

    def __init__(self, null: Null, settings: ScanSettings, rng: np.random.Generator) -> None:
        self.null, self.settings, self.rng = null, settings, rng
        self._cascade = QuickCascade(null.models[0], null.drawn, null.kept)
        self.magnitudes = self._cascade.magnitudes

    def runs(self, count: int) -> Iterator[tuple[Floats, Integers]]:
        """The times and levels of the recorded events. A run that grows too large is left out."""
        null, model = self.null, self.null.models[0]
        for t, level in self._cascade.runs(count, _MOST * null.size + 10_000, self.rng):
            if misses_events(model):
                seen = recorded(model, null.law, t, self.magnitudes[level], self.rng)
                t, level = t[seen], level[seen]
            yield t, level

    def log10_p(self, count: int, choose: Chooser) -> Floats:
        """A row for each run, with log10 p in the windows that `choose` picks, always as many."""
        null, window, (first, last) = self.null, self.settings.window, self.null.period
        models, exact = null.models, any(map(misses_events, null.models))
        kernels = [(model.c, model.p) for model in models]
        bins, whole = (LagBins.of(kernels, days, last - first) for days in (window, last - first))
        productivity = np.column_stack(
            [each.A * np.exp(each.alpha * (self.magnitudes - each.mc)) for each in models]
        )
        all_ends, observed, expected = [], [], []
        for t, level in self.runs(count):
            ends = choose(t, level)
            all_ends.append(ends)
            observed.append(np.append(t.searchsorted(ends) - t.searchsorted(ends - window), len(t)))
            if exact:
                expected.append(self._expected(t, self.magnitudes[level], ends))
            else:
                sums = running_sums(t, level, productivity)
                expected.append(
                    np.hstack(
                        [
                            window_sums(t, sums, bins, ends),
                            window_sums(t, sums, whole, np.array([last])),
                        ]
                    )
                )
        if not observed:
            return np.zeros((0, 0))

        # The axes are runs, models and windows. The last window is the whole period.
        counts, means = np.array(observed), np.array(expected)
        if not exact:
            unprovoked = self._expected(np.zeros(0), np.zeros(0), np.concatenate(all_ends))
            means[..., :-1] += (
                unprovoked[:, :-1].reshape(len(models), len(counts), -1).swapaxes(0, 1)
            )
            means[..., -1] += unprovoked[:, -1]
        if self.settings.refit:  # a fit expects as many events in all as there are
            means *= counts[:, None, -1:] / np.maximum(means[..., -1:], 1e-300)
        return log_p_value(counts[:, :-1], means[..., :-1].max(axis=1), self.settings.tail) / LN10

    def _expected(self, t: Floats, magnitude: Floats, ends: Floats) -> Floats:
        """For each model, given these events, the count in each window and then in the whole period."""
        first, last = self.null.period
        catalog = trusted(pd.DataFrame({"t": t, "magnitude": magnitude}), TimeAxis(), first, last)
        edges = np.append(ends - self.settings.window, first), np.append(ends, last)
        return np.array(
            [process_of(model, catalog).expected_count(*edges) for model in self.null.models]
        )
