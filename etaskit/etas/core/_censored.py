"""Runs that are cut short in time when they grow too large, so that all before the cut is exact."""

import functools
from collections.abc import Callable

import numpy as np

from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Curve, Period, curve_integral
from etaskit.etas.core._cascade import Cascade, Explosion
from etaskit.etas.core._model import Model, kernel_integral, process_of
from etaskit.etas.core._new_events import BACKGROUND, MISSED, NewEvents
from etaskit.magnitudes.internal import MagnitudeLaw


class CensoredCascade(Cascade):
    """Each run ends at the event with which it passes `limit`, which is then its `horizon`.

    Offspring only come later than their parents, so leaving out a run's late part changes nothing
    in its early part. A horizon only ever moves earlier, and only to where the run is sure to
    have passed the limit.
    """

    def __init__(
        self,
        model: Model,
        law: MagnitudeLaw,
        period: Period,
        rng: np.random.Generator,
        *,
        runs: int,
        limit: int,
    ) -> None:
        super().__init__(model, law, period, rng, max_events=2**62, runs=runs)
        self.limit, self.horizon = limit, np.full(runs, period.end)
        self._sure = 1.2 * limit + 100  # a Poisson count with this mean passes the limit

    def run(self, history: Catalog) -> list[NewEvents]:
        """Every generation of all the runs. `stopped` then marks those that passed the limit."""
        past = process_of(self.model, history).ancestors()
        shape = self.model.background or Curve(t=[0], values=[1])

        def unprovoked(end: float) -> float:
            before, after = curve_integral(shape, np.array([self.start, end]))
            return self.model.mu * (after - before) + self._sum(past.t, past.productivity, end)

        self.horizon[:] = self.end = self._sure_by(unprovoked, self.end)
        generations = self._grow([self.steady()], past, len(history))
        self._trim(generations, len(history))
        return generations

    def _end_of(self, run: Integers) -> Floats:
        return self.horizon[run]

    def _counts(self, expected: Floats, run: Integers | None) -> Integers:
        if expected.sum() > 1e9:  # only a taper that thins nearly all of them leaves so many
            raise Explosion(
                "this model's offspring are too many to draw; lower A or shorten the duration"
            )
        counts = self.rng.poisson(expected)
        if run is not None:
            self.sizes += np.bincount(run, counts, self.runs)
        return counts

    def _expected(self, generations: list[NewEvents], rows: int) -> Floats:
        # Trimming goes through every run's events, so it waits until it saves a fair part of them.
        if np.maximum(self.sizes - self.limit, 0).sum() > self.sizes.sum() / 4:
            self._trim(generations, rows)
        expected, last = super()._expected(generations, rows), generations[-1]
        crowded = np.flatnonzero(np.bincount(last.run, expected, self.runs) > 1.5 * self._sure)
        for run in crowded:
            own = last.run == run
            t, productivity = last.t[own], self._productivity(last.magnitude[own])
            self.horizon[run] = self._sure_by(
                functools.partial(self._sum, t, productivity), self.horizon[run]
            )
            expected[own] = self._offspring(t, productivity, self.horizon[run])
        return expected

    def _sum(self, t: Floats, productivity: Floats, end: float) -> float:
        """The offspring that these events are expected to have from the start to `end`."""
        first = np.maximum(self.start - t, 0)
        return float(
            np.sum(productivity * kernel_integral(self.model, first, np.maximum(end - t, first)))
        )

    def _sure_by(self, expected: Callable[[float], float], latest: float) -> float:
        """A day by which the `expected` count is a little more than sure to pass, or else `latest`."""
        early, count = self.start, expected(latest)
        while count > 1.5 * self._sure and early < (middle := (early + latest) / 2) < latest:
            if (by_middle := expected(middle)) < self._sure:
                early = middle
            else:
                latest, count = middle, by_middle
        if not count < 100 * self._sure:
            raise Explosion(
                "this model's offspring come too fast to simulate; lower A, alpha or max_magnitude"
            )
        return latest

    def _trim(self, generations: list[NewEvents], rows: int) -> None:
        """Move each horizon to the event that passes the limit, and drop the events beyond it."""
        sizes = sum(np.bincount(each.run, minlength=self.runs) for each in generations)
        self.stopped = np.greater(sizes, self.limit)
        if not self.stopped.any():
            return
        t, run = (
            np.concatenate([getattr(each, name) for each in generations]) for name in ("t", "run")
        )
        by_run = np.split(t[np.argsort(run.astype(np.int16), kind="stable")], np.cumsum(sizes)[:-1])
        for index in np.flatnonzero(self.stopped):
            passing = np.partition(by_run[index], self.limit)[self.limit]
            self.horizon[index] = min(self.horizon[index], passing)
        kept = t <= self.horizon[run]
        position = np.r_[np.arange(rows), rows + np.cumsum(kept) - 1, MISSED, BACKGROUND]
        first = 0
        for number, each in enumerate(generations):
            own, first = kept[first : first + len(each.t)], first + len(each.t)
            generations[number] = NewEvents(
                each.t[own], each.magnitude[own], position[each.parent[own]], each.run[own]
            )
        self.sizes += np.bincount(run[kept], minlength=self.runs) - sizes
