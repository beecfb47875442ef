"""The passes over all elements, which threads share by blocks.

Each treats an element by itself, and lists what it finds in order, so a run is the same on any number
of cores.
"""

import math
from typing import Any

from etaskit._numerics.internal import announce, await_block, claim, compiled, finish, next_step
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
    START,
    State,
)
from etaskit.physics.fault_system._chunks import bring_up, may_cross, reset
from etaskit.physics.fault_system._lines import crosses, list_crossing, move, set_factors, watch
from etaskit.physics.fault_system._states import (
    LOCKED,
    NEVER,
    NUCLEATING,
    SLIPPING,
    advance,
    time_to_transition,
)

PREPARE, WAIT, BEGIN, BEND, CROSS, END = range(6)
_STALE = 5e-3  # a relative change of normal stress, after which a line is drawn again
_SLACK = 1e-4  # of normal stress; between events, an element so near its line is looked at
# Of normal stress: a gap from failure, and the drift after which a kept line is drawn again.
_FAR = 1e-3

_compiled = compiled(allocates=False)


@_compiled
def _during_rupture(state: State, first: int, last: int) -> int:
    """Bend the lines if asked to, time the hot elements, and list the others that may matter soon."""
    lines, listed, task, laws, elements = (
        state.lines,
        state.listed,
        state.task[0],
        state.laws[0],
        state.elements,
    )
    place, t, speed = first, task.t, task.speed if task.kind == BEND else 0.0
    for i in state.hot[: task.hot]:
        if first <= i < last:
            state.chunks[i // CHUNK].room = -NEVER
    for start in range(first, last, CHUNK):
        if may_cross(state, start // CHUNK, speed):
            stop = min(start + CHUNK, last)
            place = list_crossing(lines, listed, place, start, stop, task.horizon)
    for k in range(task.hot if task.kind == BEND else 0):
        i = state.hot[k]
        if first <= i < last:
            element = elements[i]
            shear = lines[SHEAR, i] + lines[SHEAR_RATE, i] * t
            normal = lines[NORMAL, i] + lines[NORMAL_RATE, i] * t
            if element.state == SLIPPING:
                element.t, element.shear, element.normal = t, shear, max(normal, element.floor)
            else:
                advance(element, laws, t, shear, normal)
            lines[DUE, k] = t + time_to_transition(
                element, laws, lines[SHEAR_RATE, i], lines[NORMAL_RATE, i], NEVER
            )
    return place


@_compiled
def _begin(state: State, first: int, last: int) -> int:
    """Bring the elements to the start of an event, count time from there, and list the hot ones."""
    elements, laws, lines, loading, listed = (
        state.elements,
        state.laws[0],
        state.lines,
        state.loading,
        state.listed,
    )
    place, wait = first, state.task[0].t
    for start in range(first, last, CHUNK):
        reset(state, start // CHUNK)
    set_factors(lines, first, last, wait)
    for i in range(first, last):
        element = elements[i]
        elapsed = wait - element.t
        move(
            lines,
            i,
            element,
            laws,
            wait,
            element.shear + loading[0, i] * elapsed,
            element.normal + loading[1, i] * elapsed,
        )
        element.t, element.slip, element.onset = 0.0, 0.0, -1.0
        lines[SHEAR, i], lines[NORMAL, i] = element.shear, element.normal
        lines[START, i] = element.normal
        # A locked element far from failure keeps one line, set a little low, for many events.
        gap = lines[MARGIN, i] + lines[RATIO, i] * element.normal - element.shear
        far = element.state == LOCKED and gap > _FAR * element.normal
        if far and abs(lines[DRAWN, i] - element.normal) < _FAR * element.normal:
            continue
        if not watch(lines, i, element, laws):
            element.hot, listed[place] = True, i
            place += 1
        elif far:
            lines[MARGIN, i] -= _SLACK * element.normal
            lines[DRAWN, i] = element.normal
    return place


@_compiled
def _settle(state: State, first: int, last: int, found: Any) -> None:
    """End an event, or prepare without one. Then find the first nucleating element to slip."""
    elements, laws, lines, loading = state.elements, state.laws[0], state.lines, state.loading
    duration, ending = state.task[0].t, state.task[0].kind == END
    found.first, found.soonest = -1, NEVER
    for i in range(first, last):
        if ending and i % CHUNK == 0:
            bring_up(state, i // CHUNK)
            set_factors(lines, i, min(i + CHUNK, last), duration)
        element = elements[i]
        stale = not ending or element.state != LOCKED or element.barred
        if ending:
            normal = lines[NORMAL, i] + lines[NORMAL_RATE, i] * duration
            stale |= abs(normal - element.normal) > _STALE * normal
            move(
                lines,
                i,
                element,
                laws,
                duration,
                lines[SHEAR, i] + lines[SHEAR_RATE, i] * duration,
                normal,
            )
            if element.state == NUCLEATING and element.speed * element.theta < element.dc:
                element.state = LOCKED
            element.tip = element.hot = element.barred = False
        element.t = 0.0
        if element.state == NUCLEATING:
            lines[RATIO, i], lines[MARGIN, i] = 0.0, NEVER
            wait = time_to_transition(element, laws, loading[0, i], loading[1, i], NEVER)
            if wait < found.soonest:
                found.first, found.soonest = i, wait
        elif stale:
            watch(lines, i, element, laws)
        # An older line serves, since a contact only strengthens with age. The slack covers its bending.
        near_floor = element.normal <= 2 * element.floor
        lines[SHEAR, i] = math.inf if near_floor else element.shear + _SLACK * element.normal
        lines[NORMAL, i] = lines[START, i] = element.normal
        lines[SHEAR_RATE, i], lines[NORMAL_RATE, i] = loading[0, i], loading[1, i]


@_compiled
def _wait(state: State, first: int, last: int) -> int:
    """List the locked elements that unlock before the horizon, with the time at which each is due."""
    lines, listed, loading, horizon = (
        state.lines,
        state.listed,
        state.loading,
        state.task[0].horizon,
    )
    place = first
    for i in range(first, last):
        if crosses(lines, i, 0.0) or crosses(lines, i, min(horizon, 1e30)):
            element = state.elements[i]
            if element.state == LOCKED:
                lines[DUE, i] = time_to_transition(
                    element, state.laws[0], loading[0, i], loading[1, i], horizon
                )
                listed[place] = i
                place += lines[DUE, i] < horizon
    return place


@_compiled
def _do(state: State, block: int) -> None:
    first, last, kind, found = (
        state.edges[block],
        state.edges[block + 1],
        state.task[0].kind,
        state.found[block],
    )
    if kind in (BEND, CROSS):
        found.count = _during_rupture(state, first, last) - first
    elif kind == BEGIN:
        found.count = _begin(state, first, last) - first
    elif kind == WAIT:
        found.count = _wait(state, first, last) - first
    else:
        _settle(state, first, last, found)


@_compiled
def share(state: State, kind: int, t: float, horizon: float) -> None:
    """Make one pass, with whichever helpers are at hand."""
    task, signals = state.task[0], state.signals
    task.kind, task.t, task.horizon = kind, t, horizon
    step = announce(signals)
    _do(state, 0)
    for block in range(1, len(state.found)):
        if claim(signals, block, step):
            _do(state, block)
        else:
            await_block(signals, block, step)


@_compiled
def assist(state: State, block: int) -> None:
    """Do this block of each pass, until dismissed."""
    signals = state.signals
    step = next_step(signals, 0)
    while step > 0:
        if claim(signals, block, step):
            _do(state, block)
            finish(signals, block, step)
        step = next_step(signals, step)
