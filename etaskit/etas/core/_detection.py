"""Events that go unrecorded: in a blind time after larger ones, or below a changing Mc."""

import numpy as np

from etaskit._support.internal import Booleans, Floats
from etaskit.etas.core._model import Model, magnitude_law, threshold_of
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
