"""A cascade that gives only times and magnitudes, for work that needs hundreds of millions of events.

It is several times as fast as `Cascade`, because it looks up what that one computes. Magnitudes are
on a grid, each value of which is a level. An event is one float: its time since the start, with
its level in the lowest bits. So sorting the floats sorts the events.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import compiled, omori_quantile, sort_times
from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period
from etaskit.etas.core._cascade import Cascade
from etaskit.etas.core._model import Model, kernel_integral, lifetime, process_of
from etaskit.etas.core._new_events import joined
from etaskit.magnitudes.internal import MagnitudeLaw

_LEVEL_BITS = 4095
_FINEST = 0.01  # of magnitude
_LAGS = 2048
_TAIL = 32  # of those quantiles, which are too far apart to interpolate


class _Tables(NamedTuple):
    levels_per_draw: float  # of a standard exponential
    offspring: Floats  # for each level, within the whole length of the period
    barren: Floats  # the chance of none
    lags: Floats  # quantiles
    c: float
    p: float
    duration: float


class QuickCascade:
    """Runs of a temporal model, in which the `given` events happen too, and trigger.

    Their catalog's window is the period. `magnitudes` holds the value of each level.
    """

    def __init__(self, model: Model, law: MagnitudeLaw, given: Catalog) -> None:
        self.model, self.law, self.period = model, law, Period(given.start, given.end)
        span, duration = law.largest - law.floor, self.period.duration
        width = law.bin_width if law.bin_width >= _FINEST else span / math.ceil(span / _FINEST)
        self.drawn = law.floor + width * (np.arange(max(round(span / width), 1)) + 0.5)
        self.shares = np.exp(-law.beta * (self.drawn - law.floor))
        self.shares /= self.shares.sum()
        others, level = np.unique(given["magnitude"].to_numpy(), return_inverse=True)
        self.magnitudes = np.append(self.drawn.round(9), others)
        assert len(self.magnitudes) <= _LEVEL_BITS
        bits = (given["t"].to_numpy() - given.start).view(np.int64)
        self._given = (bits & ~_LEVEL_BITS | len(self.drawn) + level).view(float)
        self._past = process_of(model, given).ancestors()

        offspring = (
            model.A * np.exp(model.alpha * (self.drawn - model.mc)) * lifetime(model, duration)
        )
        lags = omori_quantile(np.arange(_LAGS) / _LAGS, 0, duration, model.c, model.p)
        self._tables = _Tables(
            1 / (law.beta * width), offspring, np.exp(-offspring), lags, model.c, model.p, duration
        )

    def runs(
        self, count: int, limit: int, rng: np.random.Generator
    ) -> Iterator[tuple[Floats, Integers]]:
        """The sorted times and the levels of each run, but for those that pass `limit` events."""
        past, (start, end) = self._past, self.period
        lags = np.maximum([start - past.t, end - past.t], 0)
        if past.productivity @ kernel_integral(self.model, *lags) > limit:
            return
        cascade = Cascade.of_runs(
            self.model, self.law, self.period, rng, runs=count, max_per_run=limit
        )
        first = joined([cascade.steady(), cascade.inherited(self._past)])
        seeds = first.t[np.argsort(first.run.astype(np.int16), kind="stable")] - self.period.start
        events, kept = np.empty(limit + len(self._given)), len(self._given)
        for run, own in enumerate(
            np.split(seeds, np.bincount(first.run, minlength=count).cumsum()[:-1])
        ):
            if cascade.stopped[run] or (size := _grow(own, self._tables, rng, events[kept:])) < 0:
                continue
            events[:kept] = self._given
            sort_times(events[: kept + size], self.period.duration)
            yield (
                events[: kept + size] + self.period.start,
                events[: kept + size].view(np.int64) & _LEVEL_BITS,
            )


@compiled()
def _grow(seeds: Floats, tables: _Tables, rng: np.random.Generator, events: Floats) -> int:
    """Fill `events` with the `seeds` and their descendants. Returns how many, or -1 if they do not fit."""
    size, bits, duration = len(seeds), events.view(np.int64), tables.duration
    if size > len(events):
        return -1
    events[:size] = seeds
    row = 0
    while row < size:
        level = len(tables.offspring)
        while level >= len(tables.offspring):
            level = int(rng.standard_exponential() * tables.levels_per_draw)
        t = events[row]
        bits[row] = bits[row] & ~_LEVEL_BITS | level
        row += 1
        for _ in range(_poisson(tables.offspring[level], tables.barren[level], rng)):
            child = t + _lag(rng.random(), tables)
            if child < duration:
                if size == len(events):
                    return -1
                events[size] = child
                size += 1
    return size


@compiled(inline=True)
def _poisson(mean: float, barren: float, rng: np.random.Generator) -> int:
    if mean > 20:
        return rng.poisson(min(mean, 1e9))
    left, chance, count = rng.random() - barren, barren, 0
    while left > 0 and count < 200:
        count += 1
        chance *= mean / count
        left -= chance
    return count


@compiled(inline=True)
def _lag(fraction: float, tables: _Tables) -> float:
    place = fraction * _LAGS
    below = int(place)
    if below < _LAGS - _TAIL:
        return tables.lags[below] + (place - below) * (tables.lags[below + 1] - tables.lags[below])
    stretch, power = math.log1p(tables.duration / tables.c), 1 - tables.p
    if power == 0:
        return tables.c * math.expm1(fraction * stretch)
    return tables.c * math.expm1(math.log1p(fraction * math.expm1(power * stretch)) / power)
