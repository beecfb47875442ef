"""The event-driven loop: wait for an element to slip, then follow the rupture to its end.

During a rupture every element's stress is a straight line in time, which bends when any element
starts or stops. Only the slipping elements and those close to it are followed exactly. Each of the
rest has a stress ratio below which nothing can happen to it, and one vectorised pass tests that
ratio. Chunks of elements that are far from it skip even that; see `_chunks`.
"""

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit.physics.fault_system._arrays import (
    CHUNK,
    DRAWN,
    DUE,
    MARGIN,
    NORMAL,
    NORMAL_RATE,
    RATIO,
    SHEAR,
    SHEAR_RATE,
    State,
)
from etaskit.physics.fault_system._chunks import bring_up, note_bend
from etaskit.physics.fault_system._lines import crosses, watch
from etaskit.physics.fault_system._passes import (
    BEGIN,
    BEND,
    CROSS,
    END,
    PREPARE,
    WAIT,
    share,
)
from etaskit.physics.fault_system._states import (
    LOCKED,
    NEVER,
    NUCLEATING,
    SLIPPING,
    advance,
    time_to_transition,
    transition,
)

BETWEEN_EVENTS, UNLOADED, UNENDING, IN_AN_EVENT = range(4)  # where `run` stopped
_MAX_TRANSITIONS = 2000  # for each element, in one event
_LOOK_AHEAD = 1.0  # seconds; most transitions come sooner, and then need no second pass

_allocating = compiled()
_compiled = compiled(allocates=False)
_inline = compiled(inline=True, allocates=False)


@_compiled
def _gather(state: State) -> int:
    """Close up what the blocks listed, and count it."""
    listed, count = state.listed, 0
    for block in range(len(state.found)):
        for place in range(state.edges[block], state.edges[block] + state.found[block].count):
            listed[count] = listed[place]
            count += 1
    return count


@_allocating
def _wait(state: State) -> tuple[int, float]:
    """Under tectonic loading alone, find the next element to slip, and when."""
    elements, laws, loading, due = state.elements, state.laws[0], state.loading, state.lines[DUE]
    first, soonest = -1, NEVER
    for found in state.found:
        if found.soonest < soonest:
            first, soonest = found.first, found.soonest
    share(state, WAIT, 0.0, soonest)
    waiting = state.listed[: _gather(state)]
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


@_inline
def _catch_up(state: State, i: int, t: float) -> None:
    lines = state.lines
    bring_up(state, i // CHUNK)
    advance(
        state.elements[i],
        state.laws[0],
        t,
        lines[SHEAR, i] + lines[SHEAR_RATE, i] * t,
        lines[NORMAL, i] + lines[NORMAL_RATE, i] * t,
    )


@_inline
def _classify(state: State, i: int) -> None:
    element, clock = state.elements[i], state.clock[0]
    if not watch(state.lines, i, element, state.laws[0]) and not element.hot:
        element.hot, state.hot[clock.hot] = True, i
        clock.hot += 1


@_compiled
def _next(state: State, t: float) -> tuple[int, float]:
    """Bend the lines as the task says, and find the next transition after time `t`."""
    elements, laws, lines, hot, clock = (
        state.elements,
        state.laws[0],
        state.lines,
        state.hot,
        state.clock[0],
    )
    state.task[0].hot = clock.hot
    if state.task[0].speed:
        note_bend(state, t)
    share(state, BEND, t, t + _LOOK_AHEAD)
    first, soonest = -1, NEVER
    for k in range(clock.hot):
        if lines[DUE, k] < soonest:
            first, soonest = hot[k], lines[DUE, k]
    if soonest > t + _LOOK_AHEAD:
        share(state, CROSS, t, soonest)
    for i in state.listed[: _gather(state)]:
        element = elements[i]
        if lines[DRAWN, i]:  # a kept line is too low
            watch(lines, i, element, laws)
        if not crosses(lines, i, soonest):
            continue
        _catch_up(state, i, t)
        if element.state == LOCKED:
            watch(lines, i, element, laws)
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
def _transit(state: State, i: int, t: float) -> int:
    """Move an element to its next state. Returns 1 if it starts to slip, and -1 if it stops."""
    elements, clock, hot = state.elements, state.clock[0], state.hot
    element = elements[i]
    _catch_up(state, i, t)
    transition(element, state.laws[0])
    _classify(state, i)
    clock.transitions += 1
    if element.state == LOCKED:
        element.hot, clock.hot = False, clock.hot - 1
        for k in range(clock.hot):
            if hot[k] == i:
                hot[k] = hot[clock.hot]
                break
        return -1
    if element.state == SLIPPING and element.onset < 0:
        element.onset, state.touched[clock.touched] = t, i
        clock.touched += 1
        for j in state.neighbours[state.first_neighbour[i] : state.first_neighbour[i + 1]]:
            if not elements[j].tip:
                _catch_up(state, j, t)
                elements[j].tip = True
                _classify(state, j)
    return 0 if element.state == NUCLEATING else 1


@_compiled
def _follow(state: State, transitions: int) -> bool:
    """Go on with the rupture for at most so many transitions, and say whether it has ended."""
    rupture, task = state.rupture[0], state.task[0]
    for _ in range(transitions):
        sign = _transit(state, rupture.next, rupture.t)
        rupture.slipping += sign
        rupture.transitions += 1
        task.source, task.speed = rupture.next, sign * state.laws[0].slip_speed
        if not rupture.slipping:
            return True
        rupture.next, rupture.t = _next(state, rupture.t)
    return False


@_compiled
def _begin(state: State, first: int, wait: float) -> None:
    clock, rupture = state.clock[0], state.rupture[0]
    state.task[0].bends = 0
    share(state, BEGIN, wait, 0.0)
    clock.t, clock.hot, clock.touched = clock.t + wait, _gather(state), 0
    for k in range(clock.hot):
        state.hot[k] = state.listed[k]
    rupture.t, rupture.first, rupture.next, rupture.transitions = 0.0, first, first, 0


@_compiled
def _end(state: State) -> None:
    """Record the event, and lock again what has fallen below steady state."""
    lines, clock, duration = state.lines, state.clock[0], state.rupture[0].t
    for i in state.touched[: clock.touched]:
        bring_up(state, i // CHUNK)
        element, row = state.elements[i], state.rows[clock.rows]
        row[0], row[1], row[2], row[3] = clock.events, i, element.slip, element.onset
        clock.rows += 1
        clock.floored += lines[NORMAL, i] + lines[NORMAL_RATE, i] * duration < element.floor
        clock.barred += element.barred
    share(state, END, duration, 0.0)
    row = state.events[clock.events]
    row[0], row[1], row[2] = clock.t, duration, state.rupture[0].first
    clock.events += 1
    clock.t += duration


@_allocating
def run(state: State, events: int, work: int) -> int:
    """Make up to `events` events, or fewer once `work` is spent, and say where that leaves the run.

    It stops within an event only if that one takes all the `work`, and can then be called again.
    """
    clock, rupture = state.clock[0], state.rupture[0]
    stop = clock.transitions + work
    if not rupture.slipping:
        share(state, PREPARE, 0.0, 0.0)
    while clock.events < events and clock.transitions + 100 * clock.events < stop:
        if not rupture.slipping:
            if clock.rows + len(state.elements) > len(state.rows):
                break
            first, wait = _wait(state)
            if first < 0:
                return UNLOADED
            _begin(state, first, wait)
        if not _follow(state, work):
            endless = rupture.transitions > _MAX_TRANSITIONS * (len(state.elements) + 100)
            return UNENDING if endless else IN_AN_EVENT
        _end(state)
    return BETWEEN_EVENTS
