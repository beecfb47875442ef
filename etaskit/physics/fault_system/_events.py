"""The event-driven loop: wait for an element to slip, then follow the rupture to its end.

During a rupture every element's stress is a straight line in time, which bends when any element
starts or stops. Only the slipping elements and those close to it are followed exactly. Each of the
rest has a stress ratio below which nothing can happen to it, and one vectorised pass both bends
its line and tests that ratio.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers
from etaskit.physics.fault_system._states import (
    LOCKED,
    NEVER,
    NUCLEATING,
    SLIPPING,
    advance,
    steady_friction,
    time_to_transition,
    transition,
    weakening,
)

CLOCK = np.dtype(
    [("t", "f8")]
    + [(n, "i8") for n in ("events", "rows", "hot", "touched", "transitions", "floored", "barred")]
)
SHEAR, NORMAL, SHEAR_RATE, NORMAL_RATE, RATIO, MARGIN, DUE = range(7)  # rows of `lines`
_DORMANT = 1e6  # seconds from failure, beyond which an element's creep in one event is negligible
_CHUNK = 128
_MAX_TRANSITIONS = 2000  # for each element, in one event


class State(NamedTuple):
    """Between events, `elements` and the clock's time are all that a run depends on."""

    elements: Any
    laws: Any
    clock: Any
    matrix: Floats
    loading: Floats
    first_neighbour: Integers
    neighbours: Integers
    lines: Floats
    hot: Integers
    touched: Integers
    events: Floats  # rows of time, duration and first element
    rows: Floats  # rows of event, element, slip and onset


_compiled = compiled(fastmath={"contract"})
_vector = compiled(fastmath=True)


@_compiled
def _wait(state: State) -> tuple[int, float]:
    """Under tectonic loading alone, find the next element to slip, and when."""
    elements, laws, loading, due = state.elements, state.laws[0], state.loading, state.lines[DUE]
    first, soonest = -1, NEVER
    for i in range(len(elements)):
        element = elements[i]
        element.t, due[i] = 0.0, NEVER
        if element.state == NUCLEATING:
            wait = time_to_transition(element, laws, loading[0, i], loading[1, i], NEVER)
            if wait < soonest:
                first, soonest = i, wait
    for i in range(len(elements)):
        if elements[i].state == LOCKED:
            due[i] = time_to_transition(elements[i], laws, loading[0, i], loading[1, i], soonest)
    waiting = np.flatnonzero(due < soonest)
    for i in waiting[np.argsort(due[waiting], kind="mergesort")]:
        if due[i] >= soonest:
            break
        element = elements[i]
        advance(
            element,
            laws,
            due[i],
            element.shear + loading[0, i] * due[i],
            element.normal + loading[1, i] * due[i],
        )
        transition(element, laws)
        wait = due[i] + time_to_transition(element, laws, loading[0, i], loading[1, i], NEVER)
        if wait < soonest:
            first, soonest = i, wait
    return first, soonest


@_compiled
def _watch(lines: Floats, i: int, element: Any, laws: Any) -> bool:
    """Set the line that an element must cross before it matters; False if it matters already."""
    ratio = element.shear / element.normal
    if element.state == LOCKED:
        level, slope = (
            steady_friction(element, laws, element.theta),
            laws.alpha * (1 - element.a / element.b),
        )
    else:
        room = element.a / (weakening(element, laws) * _DORMANT * element.speed)
        if element.state == SLIPPING or element.tip or room < 2:
            lines[RATIO, i], lines[MARGIN, i] = 0.0, NEVER
            return False
        level, slope = ratio + element.a * math.log(room), laws.alpha
    lines[RATIO, i], lines[MARGIN, i] = (
        level - slope,
        NEVER if element.barred else slope * element.normal,
    )
    return True


@_compiled
def _catch_up(state: State, i: int, t: float) -> None:
    lines = state.lines
    advance(
        state.elements[i],
        state.laws[0],
        t,
        lines[SHEAR, i] + lines[SHEAR_RATE, i] * t,
        lines[NORMAL, i] + lines[NORMAL_RATE, i] * t,
    )


@_compiled
def _classify(state: State, i: int) -> None:
    element, clock = state.elements[i], state.clock[0]
    if not _watch(state.lines, i, element, state.laws[0]) and not element.hot:
        element.hot, state.hot[clock.hot] = True, i
        clock.hot += 1


@_vector
def _bend(value: Floats, rate: Floats, row: Floats, speed: float, t: float) -> None:
    for i in range(len(value)):
        change = speed * row[i]
        rate[i] += change
        value[i] -= change * t


@_vector
def _crossed(lines: Floats, first: int, last: int, t: float) -> int:
    shear, normal, shear_rate, normal_rate, ratio, margin = (
        lines[0],
        lines[1],
        lines[2],
        lines[3],
        lines[4],
        lines[5],
    )
    count = 0
    for i in range(np.uint64(first), np.uint64(last)):
        count += (
            shear[i] + shear_rate[i] * t - ratio[i] * (normal[i] + normal_rate[i] * t) >= margin[i]
        )
    return count


@_compiled
def _next(state: State, t: float) -> tuple[int, float]:
    """The next transition after time `t`, during a rupture."""
    elements, laws, lines, hot, clock = (
        state.elements,
        state.laws[0],
        state.lines,
        state.hot,
        state.clock[0],
    )
    first, soonest, k = -1, NEVER, 0
    while k < clock.hot:
        i = hot[k]
        element = elements[i]
        if element.state == LOCKED:
            element.hot = False
            clock.hot -= 1
            hot[k] = hot[clock.hot]
            continue
        shear, normal = (
            lines[SHEAR, i] + lines[SHEAR_RATE, i] * t,
            lines[NORMAL, i] + lines[NORMAL_RATE, i] * t,
        )
        if element.state == SLIPPING:
            element.t, element.shear, element.normal = t, shear, max(normal, element.floor)
        else:
            advance(element, laws, t, shear, normal)
        when = t + time_to_transition(
            element, laws, lines[SHEAR_RATE, i], lines[NORMAL_RATE, i], NEVER
        )
        if when < soonest:
            first, soonest = i, when
        k += 1
    for start in range(0, len(elements), _CHUNK):
        stop = min(start + _CHUNK, len(elements))
        for i in range(start, stop if _crossed(lines, start, stop, soonest) else start):
            normal = lines[NORMAL, i] + lines[NORMAL_RATE, i] * soonest
            if (
                lines[SHEAR, i] + lines[SHEAR_RATE, i] * soonest - lines[RATIO, i] * normal
                < lines[MARGIN, i]
            ):
                continue
            element = elements[i]
            _catch_up(state, i, t)
            if element.state == LOCKED:
                _watch(lines, i, element, laws)
            else:
                element.hot, hot[clock.hot], lines[RATIO, i], lines[MARGIN, i] = True, i, 0.0, NEVER
                clock.hot += 1
            when = t + time_to_transition(
                element, laws, lines[SHEAR_RATE, i], lines[NORMAL_RATE, i], soonest - t
            )
            if when < soonest:
                first, soonest = i, when
    return first, soonest


@_compiled
def _rupture(state: State, i: int) -> float:
    """Follow the event that element `i` begins. Returns its duration, or NaN if it will not end."""
    elements, laws, lines, clock = state.elements, state.laws[0], state.lines, state.clock[0]
    t, slipping = 0.0, 0
    for _ in range(_MAX_TRANSITIONS * (len(elements) + 100)):
        element = elements[i]
        _catch_up(state, i, t)
        transition(element, laws)
        _classify(state, i)
        clock.transitions += 1
        if element.state != NUCLEATING:
            sign = 1 if element.state == SLIPPING else -1
            slipping += sign
            for kind in range(2):
                _bend(
                    lines[kind], lines[2 + kind], state.matrix[i, kind], sign * laws.slip_speed, t
                )
        if element.state == SLIPPING and element.onset < 0:
            element.onset, state.touched[clock.touched] = t, i
            clock.touched += 1
            for j in state.neighbours[state.first_neighbour[i] : state.first_neighbour[i + 1]]:
                if not elements[j].tip:
                    _catch_up(state, j, t)
                    elements[j].tip = True
                    _classify(state, j)
        if not slipping:
            return t
        i, t = _next(state, t)
    return math.nan


@_compiled
def _begin(state: State, wait: float) -> None:
    """Bring every element to the start of the event, and count time from there."""
    laws, lines, loading, clock = state.laws[0], state.lines, state.loading, state.clock[0]
    clock.t, clock.hot, clock.touched = clock.t + wait, 0, 0
    for i in range(len(state.elements)):
        element = state.elements[i]
        elapsed = wait - element.t
        advance(
            element,
            laws,
            wait,
            element.shear + loading[0, i] * elapsed,
            element.normal + loading[1, i] * elapsed,
        )
        element.t, element.slip, element.onset = 0.0, 0.0, -1.0
        lines[SHEAR, i], lines[NORMAL, i] = element.shear, element.normal
        lines[SHEAR_RATE, i], lines[NORMAL_RATE, i] = loading[0, i], loading[1, i]
        if not _watch(lines, i, element, laws):
            element.hot, state.hot[clock.hot] = True, i
            clock.hot += 1


@_compiled
def _end(state: State, first: int, duration: float) -> None:
    """Record the event, and lock again what has fallen below steady state."""
    laws, lines, clock = state.laws[0], state.lines, state.clock[0]
    for i in range(len(state.elements)):
        element = state.elements[i]
        normal = lines[NORMAL, i] + lines[NORMAL_RATE, i] * duration
        advance(element, laws, duration, lines[SHEAR, i] + lines[SHEAR_RATE, i] * duration, normal)
        if element.state == NUCLEATING and element.speed * element.theta < element.dc:
            element.state = LOCKED
        clock.floored += element.onset >= 0 and normal < element.floor
        clock.barred += element.barred
        element.tip = element.hot = element.barred = False
    for i in state.touched[: clock.touched]:
        row = state.rows[clock.rows]
        row[0], row[1], row[2], row[3] = (
            clock.events,
            i,
            state.elements[i].slip,
            state.elements[i].onset,
        )
        clock.rows += 1
    row = state.events[clock.events]
    row[0], row[1], row[2] = clock.t, duration, first
    clock.events += 1
    clock.t += duration


@_compiled
def run(state: State, events: int, work: int) -> int:
    """Make up to `events` events, or fewer once `work` is spent.

    Returns 0, or 1 if no more will ever come, or 2 if a rupture does not stop.
    """
    clock = state.clock[0]
    stop = clock.transitions + work
    while clock.events < events and clock.transitions + 100 * clock.events < stop:
        if clock.rows + len(state.elements) > len(state.rows):
            break
        first, wait = _wait(state)
        if first < 0:
            return 1
        _begin(state, wait)
        duration = _rupture(state, first)
        if math.isnan(duration):
            return 2
        _end(state, first, duration)
    return 0
