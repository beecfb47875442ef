"""Simulating a batch of a forecast's runs: the unit of its parallel work."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, holds
from etaskit.etas.internal import Cascade, Model, joined, process_of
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
    largest: Floats
    stopped: int
    events: pd.DataFrame | None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What all the batches share."""

    history: Catalog
    law: MagnitudeLaw
    lags: Floats
    max_events: int  # in a run
    max_kept: int  # in a batch; 0 keeps only counts

    def run(self, task: Task) -> Batch:
        """Simulate the runs, and count their events by each lag."""
        start, (model, runs, rng) = self.history.end, task
        period = Period(start, start + self.lags[-1])
        cascade = Cascade.of_runs(
            model, self.law, period, rng, runs=runs, max_per_run=self.max_events
        )
        generations = cascade.grow([cascade.steady()], self.history)
        new, places = joined(generations), process_of(model, self.history).locate(generations, rng)
        events: dict[str, np.ndarray] = {
            "run": new.run,
            "t": new.t,
            "magnitude": new.magnitude,
            **places,
        }
        if model.region is not None:
            inside = holds(model.region, *places.values())
            events = {name: values[inside] for name, values in events.items()}

        counts = np.zeros((runs, len(self.lags)), np.int64)
        largest = np.full(counts.shape, -np.inf)
        _tally(events["t"], events["magnitude"], events["run"], start + self.lags, counts, largest)
        counts = counts.cumsum(axis=1)
        counts[cascade.stopped, -1] = np.maximum(counts[cascade.stopped, -1], self.max_events + 1)
        return Batch(
            counts.astype(np.int32),
            np.maximum.accumulate(largest, axis=1).astype(np.float32),
            int(cascade.stopped.sum()),
            self._kept(pd.DataFrame(events)) if self.max_kept else None,
        )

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
