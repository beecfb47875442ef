"""Steps each element at its own pace, and passes its slip on to the others when that matters.

An element holds back slip until it is worth a small share of a sigma to its closest neighbour.
Passing it on costs one row of the stiffness matrix. A creeping element whose Coulomb stress has
moved is not stepped at once: its next step is brought forward, the more so the greater the move,
so a distant rupture costs it one step rather than hundreds.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers
from etaskit.physics._heap import reschedule
from etaskit.physics.dfn._element import advance, settle, shear_stress

FAULT = np.dtype(
    [
        ("onset", "f8"),
        ("potency", "f8"),
        ("first", "i8"),
        ("last", "i8"),
        ("dynamic", "i8"),
        ("nucleus", "i8"),
    ]
)
CLOCK = np.dtype(
    [(name, "f8") for name in ("epoch", "end", "busy_since")]
    + [(name, "i8") for name in ("dynamic", "ruptures", "samples", "busy_steps")]
)
SHEAR, NORMAL, RATIO, SEEN, ALARM = range(5)  # rows of `field`
_CHUNK = 64


class State(NamedTuple):
    """Everything that a run carries from one call of `run` to the next."""

    elements: Any
    faults: Any
    laws: Any
    clock: Any
    matrix: Floats
    field: Floats
    length: Floats
    due: Floats  # seconds from the epoch to each element's next step
    heap: Integers
    place: Integers
    ruptures: Floats  # rows of onset, end, first element and potency
    samples: Floats  # rows of time, element, slip, speed, shear and normal stress


_compiled = compiled()


@compiled(fastmath=True)
def _add_row(field: Floats, row: Floats, slip: float, alarmed: Integers) -> int:
    """Apply `slip` to all receivers, and list those whose Coulomb stress has moved too far."""
    shear, normal, ratio, seen, alarm = (
        field[SHEAR],
        field[NORMAL],
        field[RATIO],
        field[SEEN],
        field[ALARM],
    )
    on_shear, on_normal, size, found = row[0], row[1], field.shape[1], 0
    for i in range(size):
        shear[i] += slip * on_shear[i]
    for i in range(size):
        normal[i] += slip * on_normal[i]
    for first in range(0, size, _CHUNK):
        last, worst = min(first + _CHUNK, size), 0
        for i in range(np.uint64(first), np.uint64(last)):
            worst += abs(shear[i] - ratio[i] * normal[i] - seen[i]) > alarm[i]
        if worst:
            for i in range(first, last):
                if abs(shear[i] - ratio[i] * normal[i] - seen[i]) > alarm[i]:
                    alarmed[found] = i
                    found += 1
    return found


@_compiled
def step_element(element: Any, laws: Any, shear: float, normal: float, now: float) -> None:
    """Advance one element to `now`, and show it the present stresses from the others."""
    dynamic = element.dynamic
    if not dynamic:
        advance(element, laws, now)
    element.shear, element.normal = shear, max(normal, laws.floor)
    if dynamic:
        advance(element, laws, now)
    elif not element.dynamic:
        settle(element, laws, now)


@_compiled
def watch(field: Floats, i: int, element: Any, laws: Any, now: float) -> None:
    """Note the stress that an element has seen, and how far it may move before an alarm."""
    ratio = shear_stress(element, laws, element.slip, now) / element.normal
    field[RATIO, i], field[SEEN, i] = ratio, field[SHEAR, i] - ratio * field[NORMAL, i]
    field[ALARM, i] = 1e30 if element.dynamic else 0.2 * laws.tolerance * laws.a * element.normal


@_compiled
def _bring_forward(state: State, i: int, now: float) -> None:
    field, element, laws = state.field, state.elements[i], state.laws[0]
    a_sigma = laws.a * element.normal
    moved = field[SHEAR, i] - field[RATIO, i] * field[NORMAL, i] - field[SEEN, i]
    field[ALARM, i] = abs(moved) + a_sigma
    patience = min(element.step, laws.tolerance * laws.dc / element.speed)
    patience *= 0.05 * laws.tolerance * math.exp(-max(moved, 0.0) / a_sigma)
    if now + patience < state.due[i]:
        reschedule(state.heap, state.place, state.due, i, now + patience)


@_compiled
def _keep_books(state: State, i: int, was_dynamic: bool, now: float) -> None:
    """A fault's rupture lasts while any of its elements is dynamic, and counts if one is fast."""
    element, clock = state.elements[i], state.clock[0]
    fault = state.faults[element.fault]
    change = int(element.dynamic) - int(was_dynamic)
    fault.dynamic += change
    clock.dynamic += change
    if fault.nucleus < 0 and element.speed > state.laws[0].event_speed:
        fault.nucleus, fault.onset = i, clock.epoch + now
    if fault.nucleus >= 0 and fault.dynamic == 0:
        _close_rupture(state, element.fault, now)


@_compiled
def _close_rupture(state: State, index: int, now: float) -> None:
    """Record a fault's rupture, with all its slip since the last."""
    fault, clock = state.faults[index], state.clock[0]
    potency = 0.0
    for i in range(fault.first, fault.last):
        potency += state.length[i] * state.elements[i].slip
    row = state.ruptures[clock.ruptures]
    row[0], row[1], row[2], row[3] = (
        fault.onset,
        clock.epoch + now,
        fault.nucleus,
        potency - fault.potency,
    )
    clock.ruptures += 1
    fault.nucleus, fault.potency = -1, potency


@_compiled
def _sample(state: State, i: int, now: float) -> None:
    element, clock = state.elements[i], state.clock[0]
    row = state.samples[clock.samples]
    row[0], row[1], row[2], row[3] = clock.epoch + now, i, element.slip, element.speed
    row[4], row[5] = shear_stress(element, state.laws[0], element.slip, now), element.normal
    clock.samples += 1


@_compiled
def _move_epoch(state: State, shift: float) -> None:
    """Count time from now, so that a rupture's microseconds are not lost in centuries."""
    loaded = state.laws[0].loading * shift
    state.clock[0].epoch += shift
    for i in range(len(state.elements)):
        state.elements[i].t -= shift
        state.elements[i].shear += loaded
        state.due[i] -= shift
        state.field[SHEAR, i] += loaded
        state.field[SEEN, i] += loaded


@_compiled
def finish(state: State) -> None:
    """Bring every element to the end of the run, and close the ruptures still under way."""
    now, field = state.clock[0].end - state.clock[0].epoch, state.field
    for i in range(len(state.elements)):
        step_element(state.elements[i], state.laws[0], field[SHEAR, i], field[NORMAL, i], now)
        if state.elements[i].recorded:
            _sample(state, i, now)
    for index in range(len(state.faults)):
        if state.faults[index].nucleus >= 0:
            _close_rupture(state, index, now)


@_compiled
def run(state: State, steps: int) -> float:
    """Take up to `steps` steps, fewer if a buffer fills. Returns the time reached, in seconds."""
    laws, clock, field, elements = state.laws[0], state.clock[0], state.field, state.elements
    alarmed = np.empty(len(elements), np.int64)
    for _ in range(steps):
        i = state.heap[0]
        now, element = state.due[i], elements[i]
        if now >= clock.end - clock.epoch:
            return clock.end
        if clock.ruptures == len(state.ruptures) or clock.samples == len(state.samples):
            break
        if clock.dynamic == 0:
            clock.busy_since, clock.busy_steps = clock.epoch + now, 0
            if now > 1e4 and element.step < 1e-3 * now * laws.tolerance:
                _move_epoch(state, now)
                now = 0.0
        clock.busy_steps += 1
        was_dynamic = element.dynamic
        step_element(element, laws, field[SHEAR, i], field[NORMAL, i], now)
        if not math.isfinite(element.slip):
            return math.nan
        watch(field, i, element, laws, now)
        reschedule(state.heap, state.place, state.due, i, now + max(element.step, 1e-15 * abs(now)))
        if was_dynamic or element.dynamic:
            _keep_books(state, i, was_dynamic, now)
        if element.recorded:
            _sample(state, i, now)
        held = element.slip - element.told_slip
        if held * element.coupling > 0.1 * laws.tolerance * laws.a * element.normal:
            element.told_slip = element.slip
            for k in range(_add_row(field, state.matrix[i], held, alarmed)):
                _bring_forward(state, alarmed[k], now)
    return min(clock.epoch + state.due[state.heap[0]], np.nextafter(clock.end, 0))
