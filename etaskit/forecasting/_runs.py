"""Simulating a batch of a forecast's runs: the unit of its parallel work."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Booleans, Floats, InputError, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, holds
from etaskit.etas.internal import (
    CensoredCascade,
    Model,
    NewEvents,
    Sequential,
    joined,
    process_of,
    recorded,
)
from etaskit.forecasting._frame import counted_magnitudes, unrounded_levels
from etaskit.magnitudes.internal import MagnitudeLaw

BATCH = 100  # runs that share one task, and one draw of the parameters
MAX_KEPT_EVENTS = 100_000_000


class Task(NamedTuple):
    """What differs from batch to batch."""

    model: Model
    runs: int
    rng: np.random.Generator


class Batch(NamedTuple):
    """See `Forecast`."""

    counts: Integers
    recorded: Integers | None
    largest: Floats
    above: Integers
    horizons: Floats  # the lags at which runs were stopped
    events: pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What all the batches share."""

    history: Catalog  # any time from its end to `start` is simulated too
    sequential: Sequential | None
    start: float
    law: MagnitudeLaw
    lags: Floats
    horizons: Floats
    thinned: bool  # whether to count the recorded events too
    max_events: int  # in a run
    max_kept: int  # in a batch; 0 keeps only counts

    def run(self, task: Task) -> Batch:
        """Simulate the runs, and count their events by each lag."""
        model, runs, rng = task
        period = Period(self.history.end, self.start + self.lags[-1])
        if self.sequential is None:
            cascade = CensoredCascade(
                model, self.law, period, rng, runs=runs, limit=self.max_events
            )
            generations = cascade.run(self.history)
            new, places = (
                joined(generations),
                process_of(model, self.history).locate(generations, rng),
            )
            horizon, stopped = cascade.horizon, cascade.stopped
        else:
            drawn = self.sequential.draw(
                model, self.law, period.end, rng, runs, self.max_events, np.zeros(0)
            )
            new, places, _, _, horizon, stopped = drawn
        events: dict[str, np.ndarray] = {
            "run": new.run,
            "t": new.t,
            "magnitude": new.magnitude,
            **places,
        }
        if self.thinned:
            events["recorded"] = self._recorded(model, new, rng)
        if model.region is not None or self.start > period.start:
            counted = new.t > self.start if self.start > period.start else np.ones(len(new.t), bool)
            if model.region is not None:
                counted &= holds(model.region, *places.values())
            events = {name: values[counted] for name, values in events.items()}

        t, run, unrounded = events["t"], events["run"], self.law.unrounded(events["magnitude"], rng)
        passed = stopped[:, None] & (self.start + self.lags >= horizon[:, None])
        counts, largest = self._running(t, unrounded, run, passed)
        seen = events.get("recorded")
        return Batch(
            counts=counts,
            recorded=None
            if seen is None
            else self._running(t[seen], unrounded[seen], run[seen], passed)[0],
            largest=largest,
            above=self._by_magnitude(t, unrounded, run, runs),
            horizons=horizon[stopped] - self.start,
            events=self._kept(pd.DataFrame(events)) if self.max_kept else None,
        )

    def _running(
        self, t: Floats, magnitude: Floats, run: Integers, passed: Booleans
    ) -> tuple[Integers, Floats]:
        """For each run and lag, the count and the largest magnitude so far."""
        counts, largest = np.zeros(passed.shape, np.int64), np.full(passed.shape, -np.inf)
        _tally(t, magnitude, run, self.start + self.lags, counts, largest)
        counts = np.maximum(counts.cumsum(axis=1), passed * (self.max_events + 1))
        return counts.astype(np.int32), np.maximum.accumulate(largest, axis=1).astype(np.float32)

    def _by_magnitude(self, t: Floats, magnitude: Floats, run: Integers, runs: int) -> Integers:
        """For each run, horizon and counted magnitude, the events so far that reach it."""
        levels = unrounded_levels(self.law, counted_magnitudes(self.law))
        shape = (runs, len(self.horizons), len(levels))
        horizon = np.searchsorted(self.start + self.horizons[:-1], t)
        cells = np.ravel_multi_index(
            (run, horizon, np.searchsorted(levels, magnitude, "right") - 1), shape
        )
        counts = np.bincount(cells, minlength=math.prod(shape)).reshape(shape)
        return counts[..., ::-1].cumsum(axis=2)[..., ::-1].cumsum(axis=1, dtype=np.int32)

    def _recorded(self, model: Model, new: NewEvents, rng: np.random.Generator) -> Booleans:
        """Which events would be recorded. The last of the history can hide the first of a run."""
        t, magnitude = self.history["t"].to_numpy(), self.history["magnitude"].to_numpy()
        recent = slice(np.searchsorted(t, self.history.end - model.blind_time), None)
        t, magnitude = t[recent], magnitude[recent]
        seen, order = (
            np.empty(len(new.t), bool),
            np.argsort(new.run.astype(np.int16), kind="stable"),
        )
        for rows in np.split(order, np.bincount(new.run).cumsum()[:-1]):
            rows = rows[np.argsort(new.t[rows])]
            both = np.append(t, new.t[rows]), np.append(magnitude, new.magnitude[rows])
            seen[rows] = recorded(model, self.law, *both, rng)[len(t) :]
        return seen

    def _kept(self, events: pd.DataFrame) -> pd.DataFrame:
        if len(events) > self.max_kept:
            raise InputError(
                f"that would keep over {MAX_KEPT_EVENTS:,} events; "
                "lower simulations, or pass keep_events=False"
            )
        return events.sort_values(["run", "t"], ignore_index=True)


@compiled()
def _tally(
    t: Floats, magnitude: Floats, run: Integers, ends: Floats, counts: Integers, largest: Floats
) -> None:
    """Count events, and note the largest, by run and by the first of `ends` that is not before them."""
    last, per_day = len(ends) - 1, len(ends) / max(ends[-1] - ends[0], 1e-300)
    for i in range(len(t)):
        k = min(max(int((t[i] - ends[0]) * per_day), 0), last)
        while k > 0 and t[i] <= ends[k - 1]:
            k -= 1
        while k < last and t[i] > ends[k]:
            k += 1
        counts[run[i], k] += 1
        largest[run[i], k] = max(largest[run[i], k], magnitude[i])
