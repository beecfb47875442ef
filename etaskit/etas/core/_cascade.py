"""The branching simulator: one vectorised draw per generation, for one run or many at once."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from etaskit._numerics.internal import omori_integral, omori_quantile
from etaskit._support.internal import EtaskitError, Floats, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, curve_integral, draw_times
from etaskit.etas.core._model import Model, offspring_per_event, process_of
from etaskit.etas.core._new_events import BACKGROUND, NewEvents, joined
from etaskit.etas.core._process import Ancestors
from etaskit.magnitudes.internal import MagnitudeLaw


class Explosion(EtaskitError):
    """A simulation made more events than it was allowed."""


class Cascade:
    """Draws the events of `runs` independent catalogs, and counts them against the limit.

    With `max_per_run`, a run that passes it is marked in `stopped`, and is then of no use: it lacks
    events at all times. `CensoredCascade` keeps such a run's early part. The model's instants must
    be in the days of the history; see `in_days_of`.
    """

    def __init__(
        self,
        model: Model,
        law: MagnitudeLaw,
        period: tuple[float, float],
        rng: np.random.Generator,
        *,
        max_events: int,
        runs: int = 1,
        max_per_run: int | None = None,
    ) -> None:
        self.model, self.law, self.rng, self.runs = model, law, rng, runs
        self.start, self.end = period
        self.max_events, self.max_per_run = max_events, max_per_run
        self.made, self.sizes, self.stopped = 0, np.zeros(runs), np.zeros(runs, bool)

    @classmethod
    def of_runs(
        cls,
        model: Model,
        law: MagnitudeLaw,
        period: tuple[float, float],
        rng: np.random.Generator,
        *,
        runs: int,
        max_per_run: int,
    ) -> Self:
        """Many runs, each of which is stopped if it passes `max_per_run` events."""
        total = 2 * runs * max_per_run
        return cls(model, law, period, rng, max_events=total, runs=runs, max_per_run=max_per_run)

    def background(self, first: float, last: float, rate: float) -> NewEvents:
        every = np.arange(self.runs)
        run = np.repeat(every, self._counts(np.full(self.runs, rate * (last - first)), every))
        t = self.rng.uniform(first, last, len(run))
        return NewEvents(t, self.law.sample(len(run), self.rng), np.full(len(run), BACKGROUND), run)

    def steady(self) -> NewEvents:
        """The model's own background."""
        if (shape := self.model.background) is None:
            return self.background(self.start, self.end, self.model.mu)
        period = Period(self.start, self.end)
        before, after = curve_integral(shape, np.array(period))
        mean = float(after - before) / period.duration
        events = self.background(self.start, self.end, self.model.mu * mean)
        return events._replace(t=draw_times(shape, period, len(events.t), self.rng))

    def inherited(self, past: Ancestors) -> NewEvents:
        """The offspring of past events, which all runs share."""
        expected = self.runs * self._offspring(past.t, past.productivity, self.end)
        parents = np.repeat(np.arange(len(past.t)), self._counts(expected, None))
        run = self.rng.integers(self.runs, size=len(parents))
        self.sizes += np.bincount(run, minlength=self.runs)
        return self._children(past.t[parents], past.row[parents], run)

    def grow(self, sources: Sequence[NewEvents], history: Catalog) -> list[NewEvents]:
        """Every generation, from the unprovoked `sources` on."""
        return self._grow(sources, process_of(self.model, history).ancestors(), len(history))

    def _grow(self, sources: Sequence[NewEvents], past: Ancestors, rows: int) -> list[NewEvents]:
        generations, inherited = [joined(sources)], [self.inherited(past)]
        while len(generations[-1].t) or inherited:
            expected, last = self._expected(generations, rows), generations[-1]
            parents = np.repeat(np.arange(len(last.t)), self._counts(expected, last.run))
            position = rows + sum(
                len(each.t) for each in generations[:-1]
            )  # of the last one's first event
            children = self._children(last.t[parents], position + parents, last.run[parents])
            generations.append(joined([children, *inherited]))
            inherited = []
        return generations

    def _expected(self, generations: list[NewEvents], rows: int) -> Floats:
        """The offspring to draw for each event of the last generation. The history has so many `rows`."""
        last = generations[-1]
        return self._offspring(last.t, self._productivity(last.magnitude), self._end_of(last.run))

    def _end_of(self, run: Integers) -> Floats | float:
        """The day up to which these runs are simulated."""
        return self.end

    def _productivity(self, magnitude: Floats) -> Floats:
        return self.model.A * np.exp(self.model.alpha * (magnitude - self.model.mc))

    def _offspring(self, t: Floats, productivity: Floats, end: Floats | float) -> Floats:
        """Expected from the start to `end`, before any taper thins them."""
        first = np.maximum(self.start - t, 0)
        return productivity * omori_integral(
            first, np.maximum(end - t, first), self.model.c, self.model.p
        )

    def _children(self, born: Floats, parent: Integers, run: Integers) -> NewEvents:
        first, last = np.maximum(self.start - born, 0), self._end_of(run) - born
        lag = omori_quantile(self.rng.random(len(born)), first, last, self.model.c, self.model.p)
        times = np.maximum(born + lag, np.nextafter(born, np.inf)).clip(self.start, self.end)
        if (tau := self.model.tau) < np.inf:  # a taper thins the offspring
            kept = self.rng.standard_exponential(len(lag)) * tau > lag
            self.made -= int((~kept).sum())
            self.sizes -= np.bincount(run[~kept], minlength=self.runs)
            times, parent, run = times[kept], parent[kept], run[kept]
        return NewEvents(times, self.law.sample(len(times), self.rng), parent, run)

    def _counts(self, expected: Floats, run: Integers | None) -> Integers:
        """Poisson counts, refused before any memory is spent on too many events."""
        capped = self.max_per_run is not None and run is not None
        if capped or expected.sum() < 2 * self.max_events + 1000:
            counts = self.rng.poisson(np.minimum(expected, 1e12))
            if self.max_per_run is not None and run is not None:
                self.sizes += np.bincount(run, counts, self.runs)
                self.stopped |= self.sizes > self.max_per_run
                counts[self.stopped[run]] = 0
            self.made += int(counts.sum())
            if self.made <= self.max_events:
                return counts
        raise self.explosion()

    def explosion(self) -> Explosion:
        """The error for too many events."""
        duration = self.end - self.start
        ratio = offspring_per_event(self.model, self.law, duration)
        remedy = (
            "so the cascade explodes: lower A, alpha or max_magnitude"
            if ratio >= 1
            else "so the cascade is stable: shorten the duration or raise max_events"
        )
        return Explosion(
            f"the simulation passed max_events={self.max_events:,}. The branching ratio over "
            f"{duration:g} days is {ratio:.3g}, {remedy}"
        )
