"""Putting off the work on chunks of elements that are too far from failure to matter yet.

Each start or stop of slip bends every element's stress, and is written in a log. A chunk keeps a bound
on what that slip can have done to it, and reads the log only once the bound reaches its weakest element.
It then does the same sums in the same order, but within the processor's cache, so no result changes.
"""

from typing import Any

import numpy as np

from etaskit._numerics.internal import compiled, prefetch
from etaskit._support.internal import Floats
from etaskit.physics.fault_system._arrays import (
    CHUNK,
    LOG_SIZE,
    MARGIN,
    NORMAL,
    NORMAL_RATE,
    RATIO,
    SHEAR,
    SHEAR_RATE,
    State,
)
from etaskit.physics.fault_system._states import NEVER

_WIDEST = 2e9  # Pa, which fits 32 bits
_ROUNDING = 1.0  # Pa; far more than the bounds can be out by
_inline = compiled(inline=True, allocates=False)


def reach_of(matrix: Floats, loading: Floats) -> Floats:
    """The most that a metre of each element's slip loads each chunk, and last the same for a second."""
    starts = np.arange(0, len(matrix), CHUNK)
    return np.array(
        [
            np.maximum.reduceat(np.maximum(shear, 0) + np.abs(normal), starts) * 1.001
            for shear, normal in (*matrix, loading)
        ],
        float,
    )


@_inline
def reset(state: State, c: int) -> None:
    """Ready a chunk for a new event."""
    chunk = state.chunks[c]
    chunk.read, chunk.room, chunk.rate = 0, -NEVER, state.reach[-1, c]


@_inline
def note_bend(state: State, t: float) -> None:
    """Write the task's bend in the log."""
    task = state.task[0]
    bend = state.log[task.bends % LOG_SIZE]
    bend.source, bend.speed, bend.t = task.source, task.speed, t
    task.bends += 1


@_inline
def bring_up(state: State, c: int) -> None:
    """Apply the bends that a chunk has not yet read. Its bound is then void, until it is measured."""
    lines, chunk, log, matrix = state.lines, state.chunks[c], state.log, state.matrix
    first, last, bends = c * CHUNK, min((c + 1) * CHUNK, len(matrix)), state.task[0].bends
    shear, normal = lines[SHEAR], lines[NORMAL]
    shear_rate, normal_rate = lines[SHEAR_RATE], lines[NORMAL_RATE]
    for k in range(chunk.read, bends):
        if k + 2 < bends:
            ahead = matrix[log[(k + 2) % LOG_SIZE].source]
            for j in range(first, last, 16):
                prefetch(ahead[0], j)
                prefetch(ahead[1], j)
        bend = log[k % LOG_SIZE]
        on_shear, on_normal = matrix[bend.source, 0], matrix[bend.source, 1]
        speed, t = bend.speed, bend.t
        for i in range(np.uint64(first), np.uint64(last)):
            more_shear, more_normal = speed * on_shear[i], speed * on_normal[i]
            a, b = shear[i] - more_shear * t, shear_rate[i] + more_shear
            e, f = normal[i] - more_normal * t, normal_rate[i] + more_normal
            shear[i], shear_rate[i], normal[i], normal_rate[i] = a, b, e, f
    chunk.read, chunk.room = bends, -NEVER


@_inline
def may_cross(state: State, c: int, speed: float) -> bool:
    """Bend a chunk's bound, and say whether any of its elements may cross by the task's horizon."""
    chunk, task = state.chunks[c], state.task[0]
    more = speed * state.reach[task.source, c]
    chunk.rate, chunk.room = chunk.rate + more, chunk.room + more * task.t
    if chunk.room > chunk.rate * task.horizon and task.bends - chunk.read < LOG_SIZE:
        return False
    bring_up(state, c)
    last = min((c + 1) * CHUNK, len(state.matrix))
    now, then, steepest = _gaps(state.lines, c * CHUNK, last, task.t, task.horizon)
    chunk.room = (now - _ROUNDING) / steepest + chunk.rate * task.t
    return then < _ROUNDING


@_inline
def _gaps(lines: Floats, first: int, last: int, t: float, horizon: float) -> tuple[Any, Any, Any]:
    """The least stress short of a line, at `t` and at the `horizon`; and a bound on the ratios.

    They are whole numbers, since a search for the least float does not vectorise.
    """
    now = then = np.int32(_WIDEST)
    steepest = np.int32(1)
    for i in range(np.uint64(first), np.uint64(last)):
        ratio = lines[RATIO, i]
        gap = lines[MARGIN, i] - lines[SHEAR, i] + ratio * lines[NORMAL, i]
        rate = lines[SHEAR_RATE, i] - ratio * lines[NORMAL_RATE, i]
        now, then = min(now, _whole(gap - rate * t)), min(then, _whole(gap - rate * horizon))
        steepest = max(steepest, _whole(abs(ratio) + 1))
    return now, then, steepest


@_inline
def _whole(value: float) -> Any:
    return np.int32((value if value < _WIDEST else _WIDEST) if value > 0 else 0.0)
