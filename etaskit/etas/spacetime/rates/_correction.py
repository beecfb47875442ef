"""A factor on the region's rate, from how the latest events compare with what ETAS expected.

ETAS knows neither that a swarm is on, nor that the network misses events for a while after each one.
The factor's logarithm is a weighted sum of these *signs*:

- a constant, and the sine and cosine of the time of day, since networks hear more at night;
- ETAS's own rate, over a typical one, and the background's share of it;
- the *surprise*, ln(observed / expected), over the last 4 minutes to 30 days;
- the background's share times each surprise, and times that over the last 8 to 2,000 events;
- 1 for the span of time since the last event; and for groups of spans, that event's magnitude and the rate.

The signs are read at each event and at the start of each span, and held in between. So the rate's
integral is exact, and nothing looks ahead.

The weights are fitted to predict the next event from real ones. Fed with simulated events, the factor
can run away, so simulations leave it out, and the other parameters are fitted without it.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve, logarithm
from etaskit._support.internal import Floats, Integers, storable

# Where each span ends, in days. No lag that a catalog lists is exactly one of them.
SPANS = np.array([1, 2, 4, 10, 25, 80, 300, 1500, 8000, 30_000]) * 2**0.01 / 86400
_KNOTS = (
    0,
    2,
    5,
    7,
    10,
)  # the middle span of each group; a span between two belongs partly to each
_GROUPS = np.transpose(
    [np.interp(np.arange(len(SPANS) + 1), _KNOTS, row) for row in np.eye(len(_KNOTS))]
).copy()
_IN_DAYS, _IN_EVENTS = np.array([0.003, 0.03, 0.3, 3, 30]), np.array([8.0, 40, 300, 2000])
_TIMED, _MEMORIES = len(_IN_DAYS), len(_IN_DAYS) + len(_IN_EVENTS)
_WIDEST = 12.0  # of the logarithms, which keeps the factor finite
# Where each kind of sign begins.
_SURPRISE = 6
_QUIET_SURPRISE = _SURPRISE + _TIMED
_SPAN = _QUIET_SURPRISE + _MEMORIES
_MAGNITUDE = _SPAN + len(SPANS)
_BUSY = _MAGNITUDE + len(_KNOTS)
N_SIGNS = _BUSY + len(_KNOTS) - 1
_RECENT = np.dtype(
    [
        ("observed", "f8", _MEMORIES),
        ("expected", "f8", _MEMORIES),
        ("last_excess", "f8"),
        ("signs", "f8", N_SIGNS),
        ("factor", "f8"),
    ]
)


@storable("RateCorrection")
@dataclass(frozen=True, kw_only=True, repr=False)
class RateCorrection:
    """A weight for each sign, the typical rate in events a day, and the day `t` at which the clock starts."""

    weights: tuple[float, ...]
    typical_rate: float
    t: float = 0.0
    origin: pd.Timestamp | None = None  # from which t counts

    def __repr__(self) -> str:
        return f"<{len(self.weights)} weights>"


class Marks(NamedTuple):
    """For each instant of a timeline."""

    t: Floats
    span: Integers  # which one begins then, or -1
    events: Integers  # in the region
    excess: Floats  # of the largest of them


class Reading(NamedTuple):
    """What turns the state into a factor."""

    weights: Floats
    typical_rate: float
    clock: float
    mu: float

    @classmethod
    def of(cls, correction: RateCorrection, mu: float) -> Self:
        return cls(np.array(correction.weights), correction.typical_rate, correction.t, mu)


def span_starts(t: Floats, end: float) -> tuple[Floats, Integers]:
    """When each span begins after events at these distinct times, and which it is."""
    starts = t[:, None] + np.append(0, SPANS)
    event, span = np.nonzero(starts < np.append(t[1:], np.nextafter(end, np.inf))[: len(t), None])
    return starts[event, span], span


@compiled(inline=True, fastmath=VECTORISED)
def _note_expected(recent: Any, days: float, count: float) -> None:
    """Let time pass, in which ETAS expects this count."""
    for k in range(_TIMED):
        fading = days / _IN_DAYS[k] + 1e-12
        kept, lost = halve(fading * (1 / LN2))
        recent.observed[k] *= kept if recent.observed[k] > 1e-100 else 0.0
        recent.expected[k] = kept * recent.expected[k] + count * lost / fading
    for k in range(_TIMED, _MEMORIES):
        recent.expected[k] += count


@compiled(inline=True, fastmath=VECTORISED)
def _note_event(recent: Any, excess: float) -> None:
    recent.last_excess = excess
    for k in range(_MEMORIES):
        kept = 1.0 if k < _TIMED else 1 - 1 / _IN_EVENTS[k - _TIMED]
        recent.observed[k], recent.expected[k] = (
            kept * (recent.observed[k] + 1),
            kept * recent.expected[k],
        )


@compiled(inline=True, fastmath=VECTORISED)
def _read_signs(recent: Any, span: int, t: float, rate: float, reading: Reading) -> None:
    """Begin a span at the day `t`, when ETAS gives this `rate`, and set the factor that holds in it."""
    signs, rate = recent.signs, rate + 1e-30
    level = min(max(logarithm(rate / reading.typical_rate), -_WIDEST), _WIDEST)
    quiet, busy = (
        min(reading.mu / rate, 1.0),
        (rate - reading.typical_rate) / (rate + reading.typical_rate),
    )
    hour = 2 * math.pi * ((t - reading.clock) % 1)
    signs[0], signs[1], signs[2] = 1.0, math.sin(hour), math.cos(hour)
    signs[3], signs[4], signs[5] = min(level, 0.0), max(level, 0.0), quiet
    for k in range(_MEMORIES):
        signs[_QUIET_SURPRISE + k] = logarithm((1 + recent.observed[k]) / (1 + recent.expected[k]))
    for k in range(_TIMED):
        signs[_SURPRISE + k] = signs[_QUIET_SURPRISE + k]
    for k in range(_MEMORIES):
        signs[_QUIET_SURPRISE + k] *= quiet
    for k in range(len(SPANS)):
        signs[_SPAN + k] = 1.0 if k == span else 0.0
    for k in range(len(_KNOTS)):
        signs[_MAGNITUDE + k] = _GROUPS[span, k] * (min(recent.last_excess, 3.0) - 0.4)
    for k in range(len(_KNOTS) - 1):
        signs[_BUSY + k] = _GROUPS[span, k] * busy
    total = 0.0
    for k in range(N_SIGNS):
        total += reading.weights[k] * signs[k]
    recent.factor = halve(-min(total, _WIDEST) * (1 / LN2))[0]


@compiled(fastmath=VECTORISED)
def correct(
    marks: Marks,
    rate: Floats,
    count: Floats,
    reading: Reading,
    asked: Integers,
    signs: Floats,
) -> Floats:
    """The factor in the interval that ends at each instant, in which ETAS expects this `count`.

    At the instant it has this `rate`.

    `signs` gets a row for each of the sorted instants `asked`, which may be none, with the signs just
    before it. One more row has their integral times the corrected rate, from the first to the last.
    """
    recent, factor, waiting = np.zeros(1, _RECENT)[0], np.empty(len(count)), 0
    recent.factor = 1.0
    for i in range(len(count)):
        factor[i] = recent.factor
        if 0 < waiting < len(asked):
            for k in range(N_SIGNS):
                signs[-1, k] += recent.factor * count[i] * recent.signs[k]
        while waiting < len(asked) and asked[waiting] == i:
            signs[waiting] = recent.signs
            waiting += 1
        _note_expected(recent, marks.t[i] - marks.t[max(i - 1, 0)], count[i])
        for _ in range(marks.events[i]):
            _note_event(recent, marks.excess[i])
        if marks.span[i] >= 0:
            _read_signs(recent, marks.span[i], marks.t[i], rate[i], reading)
    return factor
