"""Events that go unrecorded: in a blind time after larger ones, or below a changing Mc."""

import numpy as np

from etaskit._numerics.internal import gauss_legendre
from etaskit._support.internal import Booleans, Floats
from etaskit.etas.core._model import Model, threshold_of
from etaskit.magnitudes.internal import next_reaching


def detected_rate(rate: Floats, blind_time: float) -> Floats:
    """What is left of `rate` when each event hides smaller ones for a while (Hainzl 2016)."""
    return -np.expm1(-blind_time * rate) / blind_time if blind_time else rate


def outside_blind_times(t: Floats, magnitude: Floats, blind_time: float) -> Booleans:
    """Which events have no larger one in the `blind_time` before them."""
    backward = magnitude[::-1].copy()
    found = next_reaching(backward, np.nextafter(backward, np.inf))[::-1]
    return (found < 0) | (t - t[len(t) - 1 - np.maximum(found, 0)] >= blind_time)


def productivities(
    alpha: float, excess: Floats, shortfall: Floats | None, beta: float
) -> list[Floats]:
    """``exp(alpha excess)`` and its first two derivatives by alpha.

    Where Mc is `shortfall` above the model's, each event also stands for the smaller ones that
    were missed with it (Mizrahi et al. 2021).
    """
    own = np.exp(alpha * excess)
    result = [own, own * excess, own * excess**2]
    if shortfall is not None:
        levels, which = np.unique(shortfall, return_inverse=True)
        nodes, weights = gauss_legendre(12)[..., None] * levels
        missed = weights * beta * np.exp((alpha - beta) * nodes + beta * levels)
        result = [
            part + (missed * nodes**power).sum(axis=0)[which] for power, part in enumerate(result)
        ]
    return result


def misses_events(model: Model) -> bool:
    """Whether some of the model's events go unrecorded."""
    return bool(model.blind_time) or model.completeness is not None


def recorded(model: Model, t: Floats, magnitude: Floats) -> Booleans:
    """Which of these events, in time order, the model would record."""
    if model.blind_time:
        return outside_blind_times(t, magnitude, model.blind_time)
    return threshold_of(model).reached(t, magnitude)


def recorded_share(model: Model, times: Floats) -> Floats | float:
    """The share of events that reach the completeness of each time."""
    if model.completeness is None:
        return 1.0
    assert model.b_value is not None
    return 10 ** (-model.b_value * (model.completeness(times) - model.mc))
