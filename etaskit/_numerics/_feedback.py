"""The Omori sum when a part of the rate triggers too, without being seen as events.

Events below the magnitude of completeness are not recorded, but they trigger. On average they act
as a flow, in proportion to the whole rate. With g for the kernel, the rate then obeys::

    rate(t) = mu + sum_i k_i g(t - t_i) + integral of gain(s) rate(s) g(t - s) ds

Write g as ``sum_k w_k exp(-s_k x)``. The memories y_k obey ``y_k' = -s_k y_k + gain (mu + w . y)``,
a linear system. While the gain is constant, its modes decay independently, at the rates r that
solve ``gain sum_k w_k / (s_k - r) = 1``. So a pass stays exact, and linear in the number of events.
"""

import math
from typing import NamedTuple

import numpy as np

from etaskit._numerics._compile import compiled
from etaskit._numerics._elementary import LN2, halve
from etaskit._support.internal import Floats, Integers

MAX_GAINS = 1000
_BLOCK = 2**18


class Response(NamedTuple):
    """The rate is ``mu background + triggered``. The counts are their integrals since the time before."""

    background: Floats
    triggered: Floats
    background_count: Floats
    triggered_count: Floats


class Revisions(NamedTuple):
    """Changes to the productivity of earlier events, each from one of the times on."""

    row: Integers  # of the times, in order
    age: Floats  # of the event then
    amount: Floats


_NO_REVISIONS = Revisions(np.zeros(0, int), np.zeros(0), np.zeros(0))


class _Given(NamedTuple):
    t: Floats
    productivity: Floats
    level: Integers
    decays: Floats
    revisions: Revisions


class _Modes(NamedTuple):
    """For each gain, a row or a matrix."""

    gain: Floats
    decay: Floats
    to_memories: Floats
    from_memories: Floats
    kick: Floats  # what an event of productivity 1 adds to each mode
    output: Floats  # what each mode adds to the rate


def respond(
    decays: Floats,
    weights: Floats,
    t: Floats,
    productivity: Floats,
    gains: Floats,
    level: Integers,
    revisions: Revisions = _NO_REVISIONS,
) -> Response:
    """Run from the first of the sorted times `t`, at each of which an event may trigger.

    ``gains[level[i]]`` holds from the time before up to ``t[i]``. Events at one instant do not
    trigger each other.
    """
    modes = _modes(decays, weights, gains)
    out = Response(*np.empty((4, len(t))))
    amplitudes, waiting = np.zeros((2, len(decays))), 0.0
    given = _Given(t, productivity, level, decays, revisions)
    for first in range(0, len(t), _BLOCK):
        waiting = _advance(
            modes, given, first, min(first + _BLOCK, len(t)), amplitudes, waiting, out
        )
    return out


def _modes(decays: Floats, weights: Floats, gains: Floats) -> _Modes:
    size = len(decays)
    rates, shapes = np.tile(decays, (len(gains), 1)), np.tile(np.eye(size), (len(gains), 1, 1))
    for row, gain in enumerate(gains):
        if gain * np.sum(weights / decays) > 1e-14:
            _solve(decays, gain * weights, rates[row], shapes[row])
    # The modes are orthogonal under the weights, which gives the inverse without a solver.
    weighted = shapes.transpose(0, 2, 1) * weights
    inverse = np.ascontiguousarray(weighted / np.einsum("gjk,gkj->gj", weighted, shapes)[..., None])
    return _Modes(gains, rates, shapes, inverse, inverse.sum(axis=2), weighted.sum(axis=2))


@compiled()
def _solve(decays: Floats, pulls: Floats, rates: Floats, shapes: Floats) -> None:
    """Fill in each mode's rate, and its shape as a column.

    One root lies just below each s_j, often within rounding of it. So the search is for the
    logarithm of that distance, by Newton's method within a bracket.
    """
    for j in range(len(decays)):
        low = -600.0
        high = math.log(decays[j] - decays[j - 1] if j else 2 * pulls.sum())
        x = min(math.log(pulls[j]), high - 1)
        for _ in range(200):
            distance, total, slope = math.exp(x), 0.0, 0.0
            for k in range(len(decays)):
                inverse = 1 / (decays[k] - decays[j] + distance)
                total += pulls[k] * inverse
                slope += pulls[k] * inverse * inverse * distance
            low, high = (x, high) if total > 1 else (low, x)
            step = (total - 1) / slope
            if abs(step) < 1e-13 or high - low < 1e-14:
                break
            x = x + step if low < x + step < high else (low + high) / 2
        rates[j] = decays[j] - distance
        for k in range(len(decays)):
            shapes[k, j] = distance / (decays[k] - decays[j] + distance)


@compiled(fastmath={"contract", "reassoc", "nsz"})
def _advance(
    modes: _Modes,
    given: _Given,
    first: int,
    last: int,
    amplitudes: Floats,
    waiting: float,
    out: Response,
) -> float:
    """Fill in the rows from `first` to `last`. Returns the productivity that does not trigger yet."""
    fed, kicked = amplitudes[0], amplitudes[1]  # by a background of 1, and by the events
    t, productivity, level, decays, revisions = given
    simple = not modes.gain.any()
    due = np.searchsorted(revisions.row, first)
    for i in range(first, last):
        now, before = level[i], level[max(i - 1, 0)]
        if now != before:
            for row in amplitudes:
                memories = (modes.to_memories[before] * row).sum(axis=1)
                row[:] = (modes.from_memories[now] * memories).sum(axis=1)
        lag = t[i] - t[max(i - 1, 0)]
        arriving, waiting = (waiting, 0.0) if lag > 0 else (0.0, waiting)
        decay, kick, output, gain = (
            modes.decay[now],
            modes.kick[now],
            modes.output[now],
            modes.gain[now],
        )
        background = triggered = background_count = triggered_count = 0.0
        for k in range(
            len(decay) if simple else 0
        ):  # with nothing hidden, the modes are the memories
            kept, lost = halve(decay[k] * lag * (1 / LN2))
            start = kicked[k] + arriving
            triggered_count += output[k] * start * lost / decay[k]
            start *= kept
            kicked[k] = start if abs(start) > 1e-150 else 0.0
            triggered += output[k] * kicked[k]
        for k in range(0 if simple else len(decay)):
            x = max(decay[k] * lag, -300.0)  # a mode grows if the hidden events alone are explosive
            kept, lost = halve(x * (1 / LN2))
            # The integral of exp(-r s) over the lag, and the integral of that.
            series = 1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x / 720)))
            small, inverse = abs(x) < 0.02, 1 / (x if abs(x) >= 0.02 else 1.0)
            once = lag * (1 - x * series if small else lost * inverse)
            twice = lag * (lag * series if small else (lag - once) * inverse)
            start, feed = kicked[k] + arriving * kick[k], gain * kick[k]
            triggered_count += output[k] * start * once
            background_count += output[k] * (fed[k] * once + feed * twice)
            start *= kept
            kicked[k], fed[k] = start if abs(start) > 1e-150 else 0.0, fed[k] * kept + feed * once
            triggered += output[k] * kicked[k]
            background += output[k] * fed[k]
        out.background[i], out.background_count[i] = 1 + background, lag + background_count
        out.triggered[i], out.triggered_count[i] = triggered, triggered_count
        waiting += productivity[i]
        while due < len(revisions.row) and revisions.row[due] == i:
            memories = revisions.amount[due] * np.exp(-np.minimum(decays * revisions.age[due], 300))
            for k in range(len(decay)):
                for j in range(len(decay)):
                    kicked[k] += modes.from_memories[now, k, j] * memories[j]
            due += 1
    return waiting
