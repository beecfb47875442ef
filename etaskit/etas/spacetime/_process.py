"""The space-time model given a catalog: its rate at any times and places, and what follows from that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from etaskit._numerics.internal import triggered
from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import Period, window_of
from etaskit.etas.core._model import Model, recorded_ancestors, threshold_of
from etaskit.etas.core._new_events import NewEvents, joined
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._process import Ancestors, Process
from etaskit.etas.spacetime._density import Density
from etaskit.etas.spacetime._events import Events, places_of
from etaskit.etas.spacetime._pairs import Points
from etaskit.etas.spacetime._settings import Parameters
from etaskit.etas.spacetime._surface import Surface


@dataclass(frozen=True)
class SpaceTimeProcess(Process):
    """See `Process`, and `SpaceTimeETAS` for the fields."""

    model: Model
    params: Parameters
    region: Region
    integrate: str
    density: Density | None
    catalog: Catalog

    def events(self, period: Period | None = None) -> Events:
        """The sources and targets of a period, by default the catalog's window."""
        return Events(
            self.catalog,
            threshold_of(self.model),
            self.region,
            period or window_of(self.catalog).period(),
        )

    def targets(self, period: Period) -> Observations:
        return self.events(period).in_region()

    def rates_at(self, events: Events, points: Points) -> tuple[Floats, Floats]:
        """The background rate and the triggered rate, a day and a km2."""
        shape = np.full(len(points.t), 1 / self.region.area)
        if self.density is not None:
            shape = self.density.floor * shape + self.density.kernels_at(events.surface, points)
        return self.params.mu * shape, events.triggered(self.params, points)

    def rates_and_counts(self, times: Floats) -> tuple[Floats, Floats]:
        if not len(times):
            return times, times
        params, order = self.params, np.argsort(times)
        events = self.events(Period(times.max(), times.max()))
        in_region = events.shares(params, self.integrate)[:, 0]
        productivity = params.A * (np.exp(params.alpha * events.excess) * in_region)
        rate, between = triggered(
            events.t, productivity, times[order], params.c, params.p, 1 / params.tau
        )
        steps = np.append(0, between + params.mu * np.diff(times[order]))
        counts, unsort = np.cumsum(steps, dtype=np.longdouble), np.argsort(order)
        return params.mu + rate[unsort], counts[unsort]

    def scored_rates(self, period: Period) -> Floats:
        events = self.events(period)
        return np.add(*self.rates_at(events, events.points.take(events.targets)))

    @np.errstate(divide="ignore")
    def log_likelihood(self, period: Period) -> float:
        return float(np.log(self.scored_rates(period)).sum() - self.expected_count(*period))

    def mean_productivity(self, period: Period) -> float:
        events = self.events(period)
        return float(
            self.params.A * np.exp(self.params.alpha * events.excess[events.targets]).mean()
        )

    def ancestors(self) -> Ancestors:
        return recorded_ancestors(self.model, self.catalog)

    def background_probability(self) -> Floats:
        events = self.events()
        return _background_share(*self.rates_at(events, events.points))

    def draw_parents(self, rng: np.random.Generator) -> tuple[Floats, Integers]:
        events = self.events()
        background, offspring = self.rates_at(events, events.points)
        level = rng.random(len(events.t)) * (background + offspring) - background
        parents = events.parents(self.params, level / (self.params.A or 1))
        return _background_share(background, offspring), parents

    def locate(
        self, generations: Sequence[NewEvents], rng: np.random.Generator
    ) -> dict[str, Floats]:
        surface, new, past = Surface(self.region), joined(generations), len(self.catalog)
        excess = np.append(self.catalog["magnitude"], new.magnitude) - self.model.mc
        places = np.hstack(
            [places_of(self.catalog, surface, self.model.mc), np.empty((2, len(new.t)))]
        )
        unprovoked, *offspring = generations
        done = past + len(unprovoked.t)
        places[:, past:done] = self.background_places(surface, done - past, rng)
        for generation in offspring:
            parent = generation.parent
            children = self.offspring_places(surface, places[:, parent], excess[parent], rng)
            places[:, done : done + len(parent)] = children
            done += len(parent)
        return dict(zip(surface.names, places[:, past:], strict=True))

    def background_places(self, surface: Surface, count: int, rng: np.random.Generator) -> Floats:
        """Draw the places of so many background events."""
        if self.density is None:
            return surface.uniform(count, rng)
        return self.density.draw(surface, count, rng)

    def offspring_places(
        self, surface: Surface, places: Floats, excess: Floats, rng: np.random.Generator
    ) -> Floats:
        """One child for each parent, by inverting the share ``1 - (1 + r^2 / s)^(1 - q)`` within r."""
        params = self.params
        spread = np.expm1(np.minimum(rng.standard_exponential(len(excess)) / (params.q - 1), 200))
        size = params.D * np.exp(params.gamma * excess)
        return surface.scattered(places, np.sqrt(size * spread), rng)


def _background_share(background: Floats, offspring: Floats) -> Floats:
    total = background + offspring
    return np.divide(background, total, out=np.ones(len(total)), where=total > 0)
