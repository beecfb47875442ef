"""Setting the event-by-event simulator up from a history, and running it."""

import math
from typing import Any, NamedTuple

import numpy as np

from etaskit._support.internal import Floats, Integers
from etaskit.catalog.internal import MAGNITUDE_TOLERANCE, Curve
from etaskit.etas.core._new_events import BACKGROUND, MISSED, NewEvents
from etaskit.etas.core._process import Ancestors, Drawn
from etaskit.etas.spacetime.rates._field import Field, background_places
from etaskit.etas.spacetime.rates._learning import MAP_LAW
from etaskit.etas.spacetime.rates._terms import Terms, is_scaled, large_magnitude, law_of
from etaskit.etas.spacetime.simulation._advance import PAUSED, World, advance
from etaskit.etas.spacetime.simulation._bands import Bands
from etaskit.etas.spacetime.simulation._ground import Ground
from etaskit.etas.spacetime.simulation._state import (
    EVENT,
    MAP,
    PARENTS,
    PROGRESS,
    Rules,
    Steps,
    Supply,
)
from etaskit.etas.spacetime.sums._beads import BEADS
from etaskit.etas.spacetime.sums._neighbours import new_tree, remove
from etaskit.magnitudes.internal import MagnitudeLaw

_ROOM = 4096  # events, for which there is room at first and in each supply


class _Start(NamedTuple):
    """What every run of one model starts from. The history's large events are in the rows `large`."""

    world: World
    large: Integers
    most: Floats  # the greatest factor on each one's productivity that its weight allows


class Simulator:
    """A `Sequential` for the history whose `field` this is, in a catalog of so many `rows`.

    Each sum of `missed` events is put where the next recorded event was.
    """

    def __init__(self, field: Field, missed: Ancestors, rows: int) -> None:
        events = field.events
        self.field, self.rows, self.ground = field, rows, Ground.of(events.surface)
        self.missed = missed if len(events.t) else Ancestors._make(each[:0] for each in missed)
        self.slots = np.searchsorted(events.t, self.missed.t)
        self.t = self._with_missed(events.t, self.missed.t)
        self.own = np.arange(len(events.t)) + np.searchsorted(
            self.slots, np.arange(len(events.t)), "right"
        )
        self.nodes = new_tree(0, np.zeros(3))
        if is_scaled(field.model) or field.layout.learnt is not None:
            _, self.nodes = events.surveyed

    def draw(
        self,
        model: Terms,
        law: MagnitudeLaw,
        end: float,
        rng: np.random.Generator,
        runs: int,
        limit: int,
        planted: Floats,
    ) -> Drawn:
        """See `Sequential`."""
        field, past = Field(self.field.layout, model, self.field.credits), len(self.t)
        factors = self._factors(field, runs, rng)
        start = self._start(field, law, end, limit, factors.max(axis=0, initial=0))
        world, made = start.world._replace(supply=self._supply(model, law, planted, rng)), []
        for own in factors:
            world = self._reset(world, start, own)
            while advance(world, rng) == PAUSED:
                world = self._replenished(world, model, law, rng)
            count = int(world.progress["events"][0])
            made.append(world.events[past:count].copy())
            remove(world.nodes, past + 1, count + 1)
        return self._drawn(made, limit, end)

    def _with_missed(self, recorded: np.ndarray, missed: Any) -> np.ndarray:
        return np.insert(recorded, self.slots, missed, axis=0)

    def _factors(self, field: Field, runs: int, rng: np.random.Generator) -> Floats:
        """For each run, a draw of the factor on each large event's productivity."""
        count = 0 if field.large is None else len(field.large.rows)
        if field.credits is None or not field.model.sequence_spread:
            return np.ones((runs, count))
        prior = field.model.sequence_spread**-2
        return rng.gamma(
            prior + field.credits.at_end[:, 0], 1 / (prior + self.field.expected[1]), (runs, count)
        )

    def _start(
        self, field: Field, law: MagnitudeLaw, end: float, limit: int, most: Floats
    ) -> _Start:
        model, events, past, learnt = field.model, field.events, len(self.t), field.layout.learnt
        weight, size, string = (
            field.productivity.copy(),
            field.size.copy(),
            np.full(len(events.t), -1),
        )
        rows, beads = np.zeros(0, int), np.zeros((0, BEADS, 3))
        if field.large is not None:
            rows, last = field.large.rows, field.large.is_last
            weight[rows], size[rows], string[rows] = (
                weight[rows] * most,
                field.string_size[last],
                np.arange(len(rows)),
            )
            beads = field.large.strings.beads[last]

        table, stand_ins = np.zeros(past + _ROOM, EVENT), np.minimum(self.slots, len(events.t) - 1)
        table["t"][:past], table["keep"] = self.t, 1
        table["position"][:past] = self._with_missed(
            events.points.positions, events.points.positions[stand_ins]
        )
        table["size"][:past], table["string"][:past] = (
            self._with_missed(size, model.D),
            self._with_missed(string, -1),
        )
        table["unrounded"][:past] = self._with_missed(events.magnitude, -np.inf)
        table["before"][1 : past + 1, PARENTS] = self._with_missed(
            weight, self.missed.productivity
        ).cumsum()
        if learnt is not None:
            table["before"][1 : past + 1, MAP] = self._with_missed(learnt.weight, 0).cumsum()
            table["map_size"][:past] = self._with_missed(learnt.size, 1)
        progress = np.zeros(1, PROGRESS)
        progress["now"] = events.end
        progress["events"], progress["strings"] = past, len(beads)
        world = World(
            _rules(model, end, past + limit + 1),
            self.ground,
            _steps(model),
            Supply(*np.zeros((4, 0))),
            Bands.of(PARENTS, field.law, self.t, events.end, end),
            Bands.of(MAP, MAP_LAW, self.t, events.end, end),
            table,
            _longer(self.nodes, len(table) + 1),
            _longer(beads, len(beads) + 64),
            progress,
        )
        return _Start(world, self.own[rows], most)

    def _reset(self, world: World, start: _Start, factors: Floats) -> World:
        """Begin a run. It goes on with the last one's arrays and supplies."""
        first, progress = start.world, start.world.progress.copy()
        if len(world.supply.magnitudes) and world.progress is not first.progress:
            for name in ("magnitudes_used", "places_used"):
                progress[name] = world.progress[name]
        world.events["keep"][start.large] = factors / np.maximum(start.most, 1e-300)
        return world._replace(
            parents=first.parents.fresh(),
            learnt=first.learnt.fresh(),
            progress=progress,
        )

    def _supply(
        self, model: Terms, law: MagnitudeLaw, planted: Floats, rng: np.random.Generator
    ) -> Supply:
        magnitudes, surface = law.sample(8 * _ROOM, rng), self.field.events.surface
        positions = np.ascontiguousarray(
            surface.positions(background_places(model, surface, _ROOM, rng)).T
        )
        return Supply(
            magnitudes, law.unrounded(magnitudes, rng), positions, np.append(planted, np.inf)
        )

    def _replenished(
        self, world: World, model: Terms, law: MagnitudeLaw, rng: np.random.Generator
    ) -> World:
        state, supply = world.progress[0], world.supply
        if state["magnitudes_used"] == len(supply.magnitudes) or state["places_used"] == len(
            supply.positions
        ):
            world = world._replace(supply=self._supply(model, law, supply.planted[:-1], rng))
            state["magnitudes_used"] = state["places_used"] = 0
        if state["events"] + 1 >= len(world.events):
            size = 3 * len(world.events) - 2 * len(self.t)
            world = world._replace(
                events=_longer(world.events, size), nodes=_longer(world.nodes, size + 1)
            )
        if state["strings"] >= len(world.beads):
            world = world._replace(beads=_longer(world.beads, 2 * len(world.beads)))
        return world

    def _drawn(self, made: list[np.ndarray], limit: int, end: float) -> Drawn:
        sizes, new, surface = (
            np.array([len(each) for each in made]),
            np.concatenate(made),
            self.field.events.surface,
        )
        run, past = np.repeat(np.arange(len(made)), sizes), len(self.t)
        in_catalog = np.append(
            self._with_missed(self.field.events.rows, MISSED), BACKGROUND
        )  # -1 is the last
        among_new = self.rows + (np.cumsum(sizes) - sizes)[run] + new["parent"] - past
        parent = np.where(
            new["parent"] < past, in_catalog[np.minimum(new["parent"], past)], among_new
        )
        places = dict(zip(surface.names, surface.places(new["position"].T), strict=True))
        horizon = np.array([each["t"][-1] if len(each) > limit else end for each in made])
        events = NewEvents(np.array(new["t"]), np.array(new["magnitude"]), parent, run)
        return Drawn(
            events, places, new["generation"].astype(int), new["planted"], horizon, sizes > limit
        )


def _longer(values: np.ndarray, size: int) -> np.ndarray:
    out = np.zeros((size, *values.shape[1:]), values.dtype)
    out[: len(values)] = values
    return out


def _rules(model: Terms, end: float, most_events: int) -> Rules:
    return Rules(
        mu=model.mu,
        A=model.A,
        alpha=model.alpha,
        mc=model.mc,
        law=law_of(model),
        spacing_exponent=model.spacing_exponent,
        age_exponent=model.age_exponent,
        log_spacing=math.log(model.typical_spacing),
        log_age=math.log(model.typical_age),
        surveys=is_scaled(model) or model.even_share is not None,
        even_share=model.even_share or 1.0,
        large_magnitude=large_magnitude(model) - MAGNITUDE_TOLERANCE,
        rupture_width=model.rupture_width or 0.0,
        sequence_spread=model.sequence_spread,
        blind_time=model.blind_time,
        end=float(end),
        most_events=most_events,
    )


def _steps(model: Terms) -> Steps:
    steps = model.completeness or Curve(t=[0], values=[model.mc - 1])
    return Steps(np.append(-np.inf, steps.t[1:]), np.array(steps.values) - MAGNITUDE_TOLERANCE)
