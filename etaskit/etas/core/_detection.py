"""Events that go unrecorded: in a blind time after larger ones, or below a changing Mc."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import MAX_GAINS
from etaskit._support.internal import Booleans, Floats, InputError, Integers
from etaskit.catalog import Catalog
from etaskit.etas.core._model import Model, magnitude_law, threshold_of
from etaskit.etas.core._new_events import MISSED
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._process import Ancestors
from etaskit.magnitudes.internal import MagnitudeLaw, next_reaching


def detected_rate(rate: Floats, blind_time: float) -> Floats:
    """What is left of `rate` when each event hides smaller ones for a while (Hainzl 2016)."""
    return -np.expm1(-blind_time * rate) / blind_time if blind_time else rate


def outside_blind_times(t: Floats, magnitude: Floats, blind_time: float) -> Booleans:
    """Which events have no larger one in the `blind_time` before them."""
    backward = magnitude[::-1].copy()
    found = next_reaching(backward, np.nextafter(backward, np.inf))[::-1]
    return (found < 0) | (t - t[len(t) - 1 - np.maximum(found, 0)] >= blind_time)


def misses_events(model: Model) -> bool:
    """Whether some of the model's events go unrecorded."""
    return bool(model.blind_time) or model.completeness is not None


def recorded(
    model: Model, law: MagnitudeLaw, t: Floats, magnitude: Floats, rng: np.random.Generator
) -> Booleans:
    """Which of these events, in time order, the model would record.

    An event hides smaller ones, even if rounding then lists them as its equals.
    """
    if model.blind_time:
        return outside_blind_times(t, law.unrounded(magnitude, rng), model.blind_time)
    return threshold_of(model).reached(t, magnitude)


def recorded_share(model: Model, times: Floats) -> Floats | float:
    """The share of events that reach the completeness of each time."""
    shortfall = threshold_of(model).shortfall
    return 1.0 if shortfall is None else np.exp(-magnitude_law(model).beta * shortfall(times))


class Shortfalls(NamedTuple):
    """How far completeness lies above its lowest, in the interval that ends at each of some sorted times."""

    values: Floats  # those that occur
    level: (
        Integers  # which of them holds in each interval; before the catalog begins, none is missed
    )
    recorded: Floats  # the share of events that are recorded in each

    @classmethod
    def of(cls, t: Floats, data: Observations, law: MagnitudeLaw) -> Self:
        if (shortfall := data.threshold.shortfall) is None:
            return cls(np.zeros(1), np.zeros(len(t), int), np.ones(len(t)))
        before = np.append(t[0], t[:-1])
        values, level = np.unique(shortfall(before) * (before >= data.first), return_inverse=True)
        if len(values) > MAX_GAINS:
            raise InputError(f"mc may take at most {MAX_GAINS:,} different values; round them")
        return cls(values, level, np.exp(-law.beta * shortfall(before)))


def missed_growth(alpha: float, mc: float, law: MagnitudeLaw, shortfall: Floats) -> Floats:
    """What the events below completeness add to the mean of ``exp(alpha (M - mc))``."""
    return math.exp(alpha * (law.smallest - mc)) * law.growth_below(alpha, shortfall)


def mean_with_missed(model: Model, productivity: Floats, shortfall: Floats) -> float:
    """The mean productivity of recorded events, and of those that were missed with them."""
    law = magnitude_law(model)
    stands_for = np.exp(law.beta * shortfall)
    missed = stands_for * model.A * missed_growth(model.alpha, model.mc, law, shortfall)
    return float(np.sum(productivity + missed) / stands_for.sum())


def missed_ancestors(
    model: Model, catalog: Catalog, counts: Callable[[Floats], Floats]
) -> Ancestors:
    """The events below a changing Mc, summed over intervals that are short beside their age.

    `counts` gives the number of all events, recorded or not, between sorted instants.
    """
    shortfall = threshold_of(model).shortfall
    if shortfall is None or catalog.end == catalog.start:
        return Ancestors(np.zeros(0), np.zeros(0), np.zeros(0, int))
    back = model.c * np.expm1(
        np.linspace(0, math.log1p((catalog.end - catalog.start) / model.c), 400)
    )
    edges = np.unique(np.clip([*(catalog.end - back), *shortfall.t], catalog.start, catalog.end))
    middles = (edges[1:] + edges[:-1]) / 2
    growth = missed_growth(model.alpha, model.mc, magnitude_law(model), shortfall(middles))
    some = growth > 0
    return Ancestors(
        middles[some], (model.A * growth * counts(edges))[some], np.full(some.sum(), MISSED)
    )


def blind_scores(model: Model, rate: Floats, size: Floats) -> Floats:
    """Each event's log-likelihood under a blind time, from the true `rate` and its `size` above the floor.

    The best plain Gutenberg-Richter score is taken off, so that the sum compares with a plain model's.
    """
    beta = magnitude_law(model).beta
    larger_in_blind_time = model.blind_time * rate * np.exp(-beta * size)
    best_plain_score = -math.log(size.mean()) - 1 if size.mean() > 0 else math.inf
    return np.log(rate * beta) - beta * size - larger_in_blind_time - best_plain_score
