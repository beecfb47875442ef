"""The branching simulator: one vectorised draw per generation."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import EtaskitError, InputError
from etaskit._omori import omori_integral, omori_quantile
from etaskit._types import Floats, Instant, Integers
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import at_least, require_catalog
from etaskit.magnitudes._gutenberg_richter import GutenbergRichter

Transient = tuple[Instant, Instant, float]


class Parameters(Protocol):
    """What the simulator reads from a model."""

    @property
    def mu(self) -> float: ...
    @property
    def A(self) -> float: ...
    @property
    def alpha(self) -> float: ...
    @property
    def c(self) -> float: ...
    @property
    def p(self) -> float: ...


class _Generation(NamedTuple):
    t: Floats
    magnitude: Floats
    parent: Integers  # position among all events, history first, in the order they were made


class _Cascade:
    """Draws events between `start` and `end`, and counts them against the limit."""

    def __init__(
        self,
        model: Parameters,
        law: GutenbergRichter,
        period: tuple[float, float],
        max_events: int,
        rng: np.random.Generator,
    ) -> None:
        self.model, self.law, self.max_events, self.rng = model, law, max_events, rng
        self.start, self.end = period
        self.made = 0

    def background(self, first: float, last: float, rate: float) -> _Generation:
        size = int(self._counts(np.array([rate * (last - first)]))[0])
        t = self.rng.uniform(first, last, size)
        return _Generation(t, self.law.sample(size, self.rng), np.full(size, -1))

    def offspring(self, t: Floats, magnitude: Floats, positions: Integers) -> _Generation:
        model = self.model
        first, last = np.maximum(self.start - t, 0), self.end - t
        productivity = model.A * np.exp(model.alpha * (magnitude - self.law.smallest))
        counts = self._counts(productivity * omori_integral(first, last, model.c, model.p))
        rows = np.repeat(np.arange(len(t)), counts)
        lag = omori_quantile(self.rng.random(len(rows)), first[rows], last[rows], model.c, model.p)
        born = t[rows]
        times = np.maximum(born + lag, np.nextafter(born, np.inf)).clip(self.start, self.end)
        return _Generation(times, self.law.sample(len(rows), self.rng), positions[rows])

    def _counts(self, expected: Floats) -> Integers:
        """Poisson counts, refused before any memory is spent on too many events."""
        if expected.sum() < 2 * self.max_events + 1000:
            counts = self.rng.poisson(expected)
            self.made += int(counts.sum())
            if self.made <= self.max_events:
                return counts
        model, duration = self.model, self.end - self.start
        ratio = model.A * self.law.mean_growth(model.alpha)
        ratio *= float(omori_integral(0, duration, model.c, model.p))
        remedy = (
            "so the cascade explodes: lower A, alpha or max_magnitude"
            if ratio >= 1
            else "so the cascade is stable: shorten the duration or raise max_events"
        )
        raise EtaskitError(
            f"the simulation passed max_events={self.max_events:,}. The branching ratio over "
            f"{duration:g} days is {ratio:.3g}, {remedy}"
        )


def simulate(
    model: Parameters,
    law: GutenbergRichter,
    duration: float,
    history: Catalog | None,
    transient: Transient | Sequence[Transient] | None,
    max_events: int,
    rng: np.random.Generator,
) -> Catalog:
    """See `ETAS.simulate`."""
    if history is None:
        history = Catalog._trusted(pd.DataFrame({"t": [], "magnitude": []}), None, 0.0, 0.0)
    start = require_catalog(history, "history").end
    end = start + _checks.number("duration", duration, above=0)
    limit = _checks.count("max_events", max_events, at_least=1, at_most=10**9)
    cascade = _Cascade(model, law, (start, end), limit, rng)

    sources = [(start, end, model.mu), *_transients(transient, history, end)]
    batches = [cascade.background(*source) for source in sources]
    steady, unprovoked = len(batches[0].t), cascade.made
    generations = [_joined(batches)]
    past = np.flatnonzero(at_least(history._values("magnitude"), law.smallest))
    inherited = [
        cascade.offspring(history._values("t")[past], history._values("magnitude")[past], past)
    ]
    position = len(history)
    while len(generations[-1].t) or inherited:
        t, magnitude, _ = generations[-1]
        children = cascade.offspring(t, magnitude, position + np.arange(len(t)))
        generations.append(_joined([children, *inherited]))
        position, inherited = position + len(t), []

    table, order = _in_time_order(generations, len(history))
    if transient is not None:
        table["transient"] = (order >= steady) & (order < unprovoked)
    return history._on_same_axis(table, start, end)


def _joined(parts: Sequence[_Generation]) -> _Generation:
    return _Generation(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _in_time_order(generations: list[_Generation], past: int) -> tuple[pd.DataFrame, Integers]:
    t, magnitude, parent = _joined(generations)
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
