"""The branching simulator: one vectorised draw per generation, for one run or many at once."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import EtaskitError, InputError
from etaskit._omori import omori_integral, omori_quantile
from etaskit._types import Booleans, Floats, Instant, Integers
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import at_least, require_catalog
from etaskit.etas._detection import outside_blind_times
from etaskit.magnitudes._gutenberg_richter import LN10, GutenbergRichter

Transient = tuple[Instant, Instant, float]


class Explosion(EtaskitError):
    """A simulation made more events than it was allowed."""


class Events(NamedTuple):
    """Simulated events, in the order they were made."""

    t: Floats
    magnitude: Floats
    parent: Integers  # position among all events, history first
    run: Integers


class Cascade:
    """Draws the events of `runs` independent catalogs, and counts them against the limit.

    With `max_per_run`, a run that passes it stops growing and is marked in `stopped`.
    """

    def __init__(
        self,
        model: Any,
        law: GutenbergRichter,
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

    def background(self, first: float, last: float, rate: float) -> Events:
        every = np.arange(self.runs)
        run = np.repeat(every, self._counts(np.full(self.runs, rate * (last - first)), every))
        t = self.rng.uniform(first, last, len(run))
        return Events(t, self.law.sample(len(run), self.rng), np.full(len(run), -1), run)

    def steady(self) -> Events:
        """The model's own background."""
        if (shape := self.model.background) is None:
            return self.background(self.start, self.end, self.model.mu)
        mean = float(np.diff(shape._integral(np.array([self.start, self.end])))[0]) / (
            self.end - self.start
        )
        events = self.background(self.start, self.end, self.model.mu * mean)
        return events._replace(t=shape._draw(self.start, self.end, len(events.t), self.rng))

    def inherited(self, history: Catalog) -> Events:
        """The offspring of past events, which all runs share."""
        rows = np.flatnonzero(at_least(history._values("magnitude"), self.law.smallest))
        past = Events(history._values("t")[rows], history._values("magnitude")[rows], rows, rows)
        parents = np.repeat(
            np.arange(len(rows)), self._counts(self.runs * self._expected(past), None)
        )
        run = self.rng.integers(self.runs, size=len(parents))
        self.sizes += np.bincount(run, minlength=self.runs)
        return self._children(past.t[parents], rows[parents], run)

    def grow(self, sources: Sequence[Events], history: Catalog) -> list[Events]:
        """Every generation, from the unprovoked `sources` on."""
        generations, inherited, position = (
            [joined(sources)],
            [self.inherited(history)],
            len(history),
        )
        while len(generations[-1].t) or inherited:
            last = generations[-1]
            rows = np.repeat(np.arange(len(last.t)), self._counts(self._expected(last), last.run))
            generations.append(
                joined([self._children(last.t[rows], position + rows, last.run[rows]), *inherited])
            )
            position, inherited = position + len(last.t), []
        return generations

    def _expected(self, events: Events) -> Floats:
        model = self.model
        productivity = model.A * np.exp(model.alpha * (events.magnitude - self.law.smallest))
        first, last = np.maximum(self.start - events.t, 0), self.end - events.t
        return productivity * omori_integral(first, last, model.c, model.p)

    def _children(self, born: Floats, parent: Integers, run: Integers) -> Events:
        first, last = np.maximum(self.start - born, 0), self.end - born
        lag = omori_quantile(self.rng.random(len(born)), first, last, self.model.c, self.model.p)
        times = np.maximum(born + lag, np.nextafter(born, np.inf)).clip(self.start, self.end)
        if (tau := getattr(self.model, "tau", np.inf)) < np.inf:  # a taper thins the offspring
            kept = self.rng.standard_exponential(len(lag)) * tau > lag
            self.made -= int((~kept).sum())
            self.sizes -= np.bincount(run[~kept], minlength=self.runs)
            times, parent, run = times[kept], parent[kept], run[kept]
        return Events(times, self.law.sample(len(times), self.rng), parent, run)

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
        model, duration = self.model, self.end - self.start
        shape = {"b_value": self.law.beta / LN10, "max_magnitude": self.law.largest}
        ratio = model.branching_ratio(**shape, horizon=duration)
        remedy = (
            "so the cascade explodes: lower A, alpha or max_magnitude"
            if ratio >= 1
            else "so the cascade is stable: shorten the duration or raise max_events"
        )
        raise Explosion(
            f"the simulation passed max_events={self.max_events:,}. The branching ratio over "
            f"{duration:g} days is {ratio:.3g}, {remedy}"
        )


def no_history(start: float = 0.0) -> Catalog:
    """An empty past that ends at `start`."""
    return Catalog._trusted(pd.DataFrame({"t": [], "magnitude": []}), None, start, start)


def joined(parts: Sequence[Events]) -> Events:
    return Events(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def simulate(
    model: Any,
    law: GutenbergRichter,
    duration: float,
    history: Catalog | None,
    transient: Transient | Sequence[Transient] | None,
    max_events: int,
    rng: np.random.Generator,
    locate: Callable[[Cascade, list[Events], Catalog], dict[str, Floats]] | None = None,
) -> Catalog:
    """See `ETAS.simulate`."""
    history = no_history() if history is None else require_catalog(history, "history")
    start = history.end
    end = start + _checks.number("duration", duration, above=0)
    limit = _checks.count("max_events", max_events, at_least=1, at_most=10**9)
    cascade = Cascade(model, law, (start, end), rng, max_events=limit)
    batches = [
        cascade.steady(),
        *(cascade.background(*each) for each in _transients(transient, history, end)),
    ]
    steady, unprovoked = len(batches[0].t), cascade.made
    generations = cascade.grow(batches, history)
    table, order = in_time_order(generations, len(history))
    if locate is not None:
        for position, (name, values) in enumerate(locate(cascade, generations, history).items()):
            table.insert(2 + position, name, values[order])
    if transient is not None:
        table["transient"] = (order >= steady) & (order < unprovoked)
    if model.blind_time or model.completeness is not None:
        table = table[_recorded(model, history, table)].reset_index(drop=True)
    return history._on_same_axis(table, start, end)


def _recorded(model: Any, history: Catalog, table: pd.DataFrame) -> Booleans:
    t, magnitude = (np.append(history._values(name), table[name]) for name in ("t", "magnitude"))
    seen = (
        outside_blind_times(t, magnitude, model.blind_time)
        if model.blind_time
        else at_least(magnitude, model.completeness(t))
    )
    return seen[len(history) :]


def in_time_order(generations: list[Events], past: int) -> tuple[pd.DataFrame, Integers]:
    """One run's table, and the position at which each of its rows was made."""
    t, magnitude, parent, _ = joined(generations)
    order = np.argsort(t)
    if (np.diff(t[order]) == 0).any():  # only then is the slower, stable sort needed
        order = np.argsort(t, kind="stable")
    numbers = past + np.arange(len(t))
    renumbered = np.append(np.arange(past + len(t)), -1)  # the last entry serves parent -1
    renumbered[past + order] = numbers
    depth = np.repeat(np.arange(len(generations)), [len(each.t) for each in generations])
    columns = {
        "t": t[order],
        "magnitude": magnitude[order],
        "event_number": numbers,
        "parent": renumbered[parent[order]],
        "generation": depth[order],
    }
    return pd.DataFrame(columns, copy=False), order


def _transients(
    transient: Transient | Sequence[Transient] | None, history: Catalog, end: float
) -> list[tuple[float, float, float]]:
    table = np.array([] if transient is None else transient, dtype=object, ndmin=2)
    if table.size and table.shape[1:] != (3,):
        raise InputError(f"transient must be (start, end, rate) or a list of them: {transient!r}")
    result = []
    for begins, ends, rate in table.reshape(-1, 3):
        first = history._day(begins, "a transient's start")
        last = history._day(ends, "a transient's end")
        if not history.end <= first < last <= end:
            raise InputError(
                f"the transient from day {first:g} to {last:g} must run forward, inside the "
                f"simulated period from day {history.end:g} to {end:g}"
            )
        result.append((first, last, _checks.number("a transient's rate", rate, at_least=0)))
    return result
