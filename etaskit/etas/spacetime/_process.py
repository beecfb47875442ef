"""The space-time model given a catalog: its rate at any times and places, and what follows from that."""

import math
from collections.abc import Sequence

import numpy as np

from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, at_least
from etaskit.etas.core._detection import mean_with_missed, missed_ancestors
from etaskit.etas.core._model import recorded_ancestors, threshold_of, with_parameters
from etaskit.etas.core._new_events import NewEvents, joined
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._process import Ancestors, Process, Sequential
from etaskit.etas.spacetime.rates._events import Events, places_of
from etaskit.etas.spacetime.rates._field import (
    Field,
    Layout,
    background_places,
    productivity_and_size,
    traits_of,
)
from etaskit.etas.spacetime.rates._regional import (
    RegionalRates,
    Timeline,
    field_of,
    reshaping_scores,
)
from etaskit.etas.spacetime.rates._terms import Terms, is_extended, is_reshaped
from etaskit.etas.spacetime.simulation._simulator import Simulator
from etaskit.etas.spacetime.sums._kernels import Sums
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._surface import Surface
from etaskit.etas.spacetime.sums._tree import bias_of


class SpaceTimeProcess(Process):
    """See `Process`. It keeps the field up to the last day that was asked about."""

    def __init__(self, model: Terms, catalog: Catalog) -> None:
        self.model, self.catalog = model, catalog
        self._events: Events | None = None
        self._field: Field | None = None

    def events(self, end: float | None = None) -> Events:
        """The sources before the day `end`, by default all of the catalog's."""
        model, end = self.model, self.catalog.end if end is None else end
        if self._events is None or self._events.end != end:
            self._events = Events(
                self.catalog,
                threshold_of(model),
                model.region,
                Period(end, end),
                None,
                model.tolerance,
            )
        return self._events

    def field(self, end: float | None = None) -> Field:
        """The model, laid on those events."""
        events = self.events(end)
        if self._field is None or self._field.events is not events:
            self._field = field_of(Layout(events, self.model), self.model)
        return self._field

    def regional(self, times: Floats) -> RegionalRates:
        """The region's rates at sorted `times`."""
        field = self.field(times[-1])
        return Timeline(field.layout, self.model, times).rates(field)

    def targets(self, period: Period) -> Observations:
        return self.events(period.end).in_region(period.start)

    def rates_at(self, points: Points) -> Floats:
        """The recorded rate, a day and a km2."""
        if not len(points.t):
            return points.t
        times, rows = np.unique(points.t, return_inverse=True)
        field = self.field(times[-1])
        background = field.background(points)
        return (background + field.triggered(points, background)) * self._reshaping(times)[rows]

    def rates_and_counts(self, times: Floats) -> tuple[Floats, Floats]:
        if not len(times):
            return times, times
        distinct, rows = np.unique(times, return_inverse=True)
        rates = self.regional(distinct)
        return rates.recorded[rows], rates.recorded_count[rows]

    def scored_rates(self, period: Period) -> Floats:
        field, points = self.field(period.end), self._scored_points(period)
        background = field.background(points)
        factor = self._reshaping(np.append(points.t, period.end))[:-1]
        return (background + field.triggered(points, background)) * factor

    @np.errstate(divide="ignore")
    def log_likelihood(self, period: Period) -> float:
        field, points = self.field(period.end), self._scored_points(period)
        background = field.background(points)
        besides = background + field.from_large(points)
        plain = besides + field.sums.rates(points, background)

        def total(finer: Sums | None, rows: slice) -> Floats:
            own = (
                plain[rows]
                if finer is None
                else besides[rows] + finer.rates(points.take(rows), background[rows])
            )
            return np.log(own).sum()

        rates = self.regional(np.r_[period.start, points.t, period.end])
        value = np.log(plain).sum() + bias_of(total, field.sums) if plain.all() else -math.inf
        if is_reshaped(self.model):
            value += reshaping_scores(
                self.model, rates, self.targets(period), bool(self.model.blind_time)
            ).sum()
        return float(value - rates.recorded_count[-1])

    def mean_productivity(self, period: Period) -> float:
        events = self.events(period.end)
        rows, (productivity, _) = (
            events.targets_since(period.start),
            productivity_and_size(self.model, traits_of(events, self.model)),
        )
        return mean_with_missed(self.model, productivity[rows], events.data.shortfall[rows])

    def ancestors(self) -> Ancestors:
        return recorded_ancestors(self.model, self.catalog)

    def background_probability(self) -> Floats:
        field = self.field()
        background = field.background(field.events.points)
        offspring = field.triggered(field.events.points, background)
        return _background_share(background, offspring, self._missed_offspring())

    def draw_parents(self, rng: np.random.Generator) -> tuple[Floats, Integers]:
        field = self.field()
        self._require_every_event(len(field.events.t))
        missed = self._missed_offspring()
        background, offspring, parents = field.draw_parents(rng, missed)
        return _background_share(background, offspring, missed), parents

    def sequential(self) -> Sequential | None:
        if self.model.correction is not None:
            return SpaceTimeProcess(
                with_parameters(self.model, {"correction": None}), self.catalog
            ).sequential()
        if not is_extended(self.model):
            return None
        missed = missed_ancestors(
            self.model,
            self.catalog,
            lambda edges: np.diff(self.regional(edges).true_count).astype(float),
        )
        return Simulator(self.field(), missed, len(self.catalog))

    def locate(
        self, generations: Sequence[NewEvents], rng: np.random.Generator
    ) -> dict[str, Floats]:
        model, new, past = self.model, joined(generations), len(self.catalog)
        surface, excess = (
            Surface(model.region),
            np.append(self.catalog["magnitude"], new.magnitude) - model.mc,
        )
        known = places_of(self.catalog, surface, at_least(excess[:past], 0))
        places = np.hstack([known, np.empty((2, len(new.t)))])
        unprovoked, *offspring = generations
        done = past + len(unprovoked.t)
        places[:, past:done] = background_places(model, surface, done - past, rng)
        for parent in (generation.parent for generation in offspring):
            size = model.D * np.exp(model.gamma * excess[parent])
            places[:, done : done + len(parent)] = surface.offspring(
                places[:, parent], size, model.q, rng
            )
            done += len(parent)
        return dict(zip(surface.names, places[:, past:], strict=True))

    def _scored_points(self, period: Period) -> Points:
        events = self.events(period.end)
        return events.points.take(events.targets_since(period.start))

    def _reshaping(self, times: Floats) -> Floats:
        """The recorded rate over the plain one, at sorted `times`."""
        if not is_reshaped(self.model):
            return np.ones(len(times))
        rates = self.regional(times)
        return rates.recorded / np.maximum(rates.plain, 1e-300)

    def _missed_offspring(self) -> Floats | float:
        """At each event, the true rate over the plain one. Missed events trigger the difference."""
        if self.model.completeness is None:
            return 1.0
        rates = self.regional(np.append(self.events().t, self.catalog.end))
        return (np.maximum(rates.true, 1e-300) / np.maximum(rates.plain, 1e-300))[:-1]


def _background_share(background: Floats, offspring: Floats, missed: Floats | float) -> Floats:
    total = (background + offspring) * missed
    return np.divide(background, total, out=np.ones(len(total)), where=total > 0)
