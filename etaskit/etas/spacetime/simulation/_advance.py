"""The compiled loop that draws one event after another, by thinning (Ogata 1981).

All events are drawn, in the region and outside it, recorded or not. Only the recorded ones count as
neighbours, and only those in the region teach the background. A new large event
gets its true rupture and productivity at once, drawn at random; a fit has to learn them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats
from etaskit.etas.spacetime.rates._learning import LEAST_BANDWIDTH, MAP_LAW
from etaskit.etas.spacetime.simulation._bands import Bands, bound, propose
from etaskit.etas.spacetime.simulation._ground import (
    Ground,
    is_inside,
    moved,
    scattered,
)
from etaskit.etas.spacetime.simulation._state import MAP, PARENTS, Rules, Steps, Supply
from etaskit.etas.spacetime.sums._beads import BEADS
from etaskit.etas.spacetime.sums._edges import Vector, as_vector
from etaskit.etas.spacetime.sums._neighbours import Surroundings, insert, surroundings
from etaskit.etas.spacetime.sums._pairs import Target
from etaskit.magnitudes.internal import LENGTH_AT_ZERO, LENGTH_SLOPE

FINISHED, PAUSED = 0, 1
_TRIES = 50_000  # between pauses


class World(NamedTuple):
    """All that a run reads and changes."""

    rules: Rules
    ground: Ground
    steps: Steps
    supply: Supply
    parents: Bands
    learnt: Bands
    events: Any  # of `EVENT`
    nodes: Any  # event i is node i + 1
    beads: Floats
    progress: Any  # one `PROGRESS`


@compiled()
def advance(world: World, rng: np.random.Generator) -> int:
    """Go on until the run is finished, or for a while, or until room or supplies run short."""
    rules, supply, events = world.rules, world.supply, world.events
    state = world.progress[0]
    for _ in range(_TRIES):
        if state.events >= rules.most_events:
            return FINISHED
        no_room = state.events + 1 >= len(events) or state.strings >= len(world.beads)
        if (
            no_room
            or state.magnitudes_used == len(supply.magnitudes)
            or state.places_used == len(supply.positions)
        ):
            break
        total = rules.mu + bound(world.parents, events, state.events, state.now)
        wait = rng.standard_exponential() / (total + 1e-300)
        planted = supply.planted[state.planted_used]
        state.now = min(max(state.now + wait, np.nextafter(state.now, np.inf)), planted, rules.end)
        if state.now >= rules.end:
            return FINISHED
        level, parent = rng.random() * total - rules.mu, -1
        if state.now != planted and level >= 0:
            parent, chance = propose(world.parents, events, level, state.now, rules.law)
            if rng.random() >= chance * events[parent].keep:
                continue
        events[state.events].planted = state.now == planted
        state.planted_used += state.now == planted
        _add(
            world,
            parent,
            _background_position(world, rng) if parent < 0 else _child_position(world, parent, rng),
            rng,
        )
    return PAUSED


@compiled()
def _background_position(world: World, rng: np.random.Generator) -> Vector:
    """From the learnt map, drawn until a place is in the region; or else from the supply."""
    state, events = world.progress[0], world.events
    if rng.random() >= world.rules.even_share:
        even = 1 / MAP_LAW.c
        total = even + bound(world.learnt, events, state.events, state.now)
        while True:
            level = rng.random() * total - even
            if level < 0:
                break
            row, chance = propose(world.learnt, events, level, state.now, MAP_LAW)
            if rng.random() < chance:
                there = scattered(
                    world.ground,
                    as_vector(events[row].position),
                    events[row].map_size,
                    MAP_LAW.q,
                    rng,
                )
                if is_inside(world.ground, there):
                    return there
    state.places_used += 1
    return as_vector(world.supply.positions[state.places_used - 1])


@compiled()
def _child_position(world: World, parent: int, rng: np.random.Generator) -> Vector:
    source = world.events[parent]
    centre = as_vector(source.position)
    if source.string >= 0:
        centre = as_vector(world.beads[source.string, int(BEADS * rng.random())])
    return scattered(world.ground, centre, source.size, world.rules.law.q, rng)


@compiled()
def _add(world: World, parent: int, here: Vector, rng: np.random.Generator) -> None:
    """Make an event here and now, and let everything take note of it."""
    rules, law, state, events = world.rules, world.rules.law, world.progress[0], world.events
    new, point = events[state.events], Target(state.now, here[0], here[1], here[2])
    new.t, new.keep, new.string, new.parent = state.now, 1.0, -1, parent
    new.position[0], new.position[1], new.position[2] = here
    new.generation = 0 if parent < 0 else events[parent].generation + 1
    new.magnitude = world.supply.magnitudes[state.magnitudes_used]
    new.unrounded = world.supply.unrounded[state.magnitudes_used]
    state.magnitudes_used += 1

    around = Surroundings(rules.log_spacing, rules.log_age, 0.0, 1.0)
    if rules.surveys:
        around = surroundings(world.nodes, point)
    excess, spacing, age = (
        new.magnitude - rules.mc,
        around.spacing - rules.log_spacing,
        around.age - rules.log_age,
    )
    productivity = rules.A * math.exp(
        rules.alpha * excess + rules.spacing_exponent * spacing + rules.age_exponent * age
    )
    new.size = math.exp(law.ln_D + law.gamma * excess + law.size_exponent * spacing)
    new.map_size = max(around.bandwidth, LEAST_BANDWIDTH) ** 2
    if new.magnitude >= rules.large_magnitude:
        if rules.sequence_spread:
            productivity *= rng.gamma(rules.sequence_spread**-2, rules.sequence_spread**2)
        if rules.rupture_width:
            _rupture(world, here, rng)

    seen, inside = _is_recorded(world), is_inside(world.ground, here)
    world.nodes[state.events + 1].parent = -1
    if seen and rules.surveys:
        insert(world.nodes, state.events + 1, point)
    state.events += 1
    events[state.events].before[PARENTS] = new.before[PARENTS] + productivity
    events[state.events].before[MAP] = new.before[MAP] + around.isolation * (seen and inside)


@compiled()
def _rupture(world: World, here: Vector, rng: np.random.Generator) -> None:
    """Give the new event a straight rupture of any strike, with the epicentre anywhere along it."""
    state, rules = world.progress[0], world.rules
    new = world.events[state.events]
    length = 10 ** (LENGTH_SLOPE * new.magnitude + LENGTH_AT_ZERO)
    strike, epicentre = 2 * math.pi * rng.random(), rng.random()
    for bead in range(BEADS):
        out = world.beads[state.strings, bead]
        out[0], out[1], out[2] = moved(
            world.ground, here, length * ((bead + 0.5) / BEADS - epicentre), strike
        )
    new.string, new.size = (
        state.strings,
        math.exp(rules.law.ln_D) + (rules.rupture_width * length) ** 2,
    )
    state.strings += 1


@compiled()
def _is_recorded(world: World) -> bool:
    state, events, steps = world.progress[0], world.events, world.steps
    new, row = events[state.events], state.events - 1
    while row >= 0 and new.t - events[row].t < world.rules.blind_time:
        if events[row].unrounded > new.unrounded:
            return False
        row -= 1
    return new.magnitude >= steps.mc[np.searchsorted(steps.t, new.t, side="right") - 1]
