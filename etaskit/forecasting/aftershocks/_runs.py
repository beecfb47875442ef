"""Simulating a sequence's future in time order, with other parameters in every run."""

import heapq
import math
from typing import Any, NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers
from etaskit.forecasting.aftershocks._detection import Coda
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import MagnitudeLaw

_AGE_RATIO = 1.15  # the past's events are summed in bands of age, each so much older than the last


class Draws(NamedTuple):
    """For each run. `sources` has the productivity of each of the `Setting`'s sources."""

    mu: Floats
    A: Floats
    c: Floats
    p: Floats
    beta: Floats
    offset: Floats
    steepness: Floats
    sources: Floats


class Setting(NamedTuple):
    """What the runs share. Times are in days from the end of the known events."""

    born: Floats  # of the sources: first the events with their own productivity, then the bands
    hiding_t: Floats
    hiding_magnitude: Floats
    least_hiding: float
    coda: Coda
    law: MagnitudeLaw
    first: float  # counting starts here
    ends: Floats  # of the lags
    horizons: Floats  # those ends at which events are also counted by magnitude
    magnitudes: Floats  # from which
    limit: int
    keep: bool


class Tally(NamedTuple):
    """For each run and each of the ends or horizons, what came since the one before."""

    counts: Integers
    recorded: Integers
    largest: Floats
    above: Integers
    stops: Floats  # when each run passed the limit, or infinity

    @classmethod
    def empty(cls, runs: int, setting: Setting) -> Self:
        counts, recorded = np.zeros((2, runs, len(setting.ends)), np.int32)
        above = np.zeros((runs, len(setting.horizons), len(setting.magnitudes)), np.int32)
        return cls(counts, recorded, np.full(counts.shape, -np.inf), above, np.full(runs, np.inf))


def bands(known: Known, productivity: Floats, duration: float) -> tuple[Integers, Floats, Floats]:
    """Each known event's band; and each band's time and productivity."""
    age = known.now - known.t
    _, band = np.unique(
        np.floor(np.log(age + 1e-6 * duration) / math.log(_AGE_RATIO)), return_inverse=True
    )
    total = np.bincount(band, productivity).astype(float)
    return (
        band,
        -np.bincount(band, age * (productivity + 1e-30)) / np.bincount(band, productivity + 1e-30),
        total,
    )


@compiled()
def simulate_runs(draws: Draws, setting: Setting, tally: Tally, rng: np.random.Generator) -> Floats:
    """Fill in the `tally`. If events are kept, returns a row for each: run, t, magnitude, recorded, parent.

    A parent is one of these rows, or -1 for none, or -2 less the number of a source.
    """
    kept = [(0.0, 0.0, 0.0, 0.0, 0.0) for _ in range(0)]
    for run in range(len(draws.mu)):
        _run(draws, run, setting, tally, kept, rng)
    out = np.empty((len(kept), 5))
    for row, event in enumerate(kept):
        out[row, 0], out[row, 1], out[row, 2], out[row, 3], out[row, 4] = event
    return out


@compiled()
def _run(
    draws: Draws, run: int, setting: Setting, tally: Tally, kept: Any, rng: np.random.Generator
) -> None:
    """The heap holds each source's next child. Its ``(lag + c)^(1 - p)`` moves evenly with its count.

    An entry has the child's time; that progress; and the source's time, productivity and name.
    """
    law, coda, end = setting.law, setting.coda, setting.ends[-1]
    floor = law.smallest - law.bin_width / 2
    c, beta, mu = draws.c[run], draws.beta[run], draws.mu[run]
    power = 1 - draws.p[run] if abs(1 - draws.p[run]) > 1e-6 else 1e-6
    heap = [(rng.standard_exponential() / (mu + 1e-300), 0.0, 0.0, 0.0, -1)]
    for source, born in enumerate(setting.born):
        _next_child(
            heap,
            (c - born) ** power,
            born,
            draws.sources[run, source],
            -2 - source,
            c,
            power,
            end,
            rng,
        )
    hiding = [(t, size) for t, size in zip(setting.hiding_t, setting.hiding_magnitude)]  # noqa: B905
    mass, newborn, last = (
        -math.expm1(-beta * (law.largest - floor)),
        c**power,
        (end + c) ** power,
    )
    lag = horizon = made = 0
    while heap[0][0] <= end:
        t, progress, born, productivity, parent = heapq.heappop(heap)
        if parent == -1:
            heapq.heappush(heap, (t + rng.standard_exponential() / mu, 0.0, 0.0, 0.0, -1))
        else:
            _next_child(heap, progress, born, productivity, parent, c, power, end, rng)
        size = floor - math.log1p(-mass * rng.random()) / beta
        listed = (
            law.smallest + law.bin_width * math.floor((size - floor) / law.bin_width)
            if law.bin_width
            else size
        )
        depth = 0.0
        for when, large in hiding:
            depth = max(
                depth,
                coda.F * large
                - coda.G
                - coda.H * math.log10(t - when + 1e-12)
                + draws.offset[run]
                - listed,
            )
        seen = depth == 0 or rng.standard_exponential() > draws.steepness[run] * depth
        if listed >= setting.least_hiding:
            _add_hiding(hiding, t, listed)

        productivity = draws.A[run] * math.exp(beta * (listed - law.smallest))
        progress = newborn + power * rng.standard_exponential() / productivity
        if (last - progress) * power > 0:  # most events have no child, and are spared the rest
            heapq.heappush(
                heap,
                (t + max(progress ** (1 / power) - c, 0.0), progress, t, productivity, len(kept)),
            )
        if setting.keep:
            kept.append((float(run), t, listed, 1.0 * seen, float(parent)))
        if t > setting.first:
            lag, horizon = _reach(setting.ends, lag, t), _reach(setting.horizons, horizon, t)
            tally.counts[run, lag] += 1
            tally.recorded[run, lag] += seen
            tally.largest[run, lag] = max(tally.largest[run, lag], size)
            for level in range(np.searchsorted(setting.magnitudes, size, side="right")):
                tally.above[run, horizon, level] += 1
        made += 1
        if made > setting.limit:
            tally.stops[run] = t
            return


@compiled(inline=True)
def _next_child(
    heap: Any,
    progress: float,
    born: float,
    productivity: float,
    name: int,
    c: float,
    power: float,
    end: float,
    rng: np.random.Generator,
) -> None:
    progress += power * rng.standard_exponential() / (productivity + 1e-300)
    if progress > 0:
        t = born + progress ** (1 / power) - c
        if t <= end:
            heapq.heappush(heap, (t, progress, born, productivity, name))


@compiled(inline=True)
def _reach(ends: Floats, index: int, t: float) -> int:
    while t > ends[index]:
        index += 1
    return index


@compiled()
def _add_hiding(hiding: Any, t: float, magnitude: float) -> None:
    """An earlier event that is no larger can never again set the level."""
    for index in range(len(hiding) - 1, -1, -1):
        if hiding[index][1] <= magnitude:
            hiding.pop(index)
    hiding.append((t, magnitude))
