"""A model's rate at any times, and the number of events that it expects between them."""

from typing import Any

import numpy as np

from etaskit._types import Floats
from etaskit.catalog import Catalog
from etaskit.etas._detection import detected_rate, productivities, quadrature
from etaskit.etas._observations import Observations
from etaskit.magnitudes._gutenberg_richter import LN10

_DENSITY = 2.0


def sources(model: Any, catalog: Catalog, last: float) -> tuple[Floats, Floats]:
    """Times and productivities, for A = 1, of the events before `last`."""
    data = Observations.of(catalog, model.mc, last, last, model.completeness)
    if data.shortfall is None:
        return data.t, np.exp(model.alpha * data.excess)
    return data.t, productivities(model.alpha, data.excess, data.shortfall, LN10 * model.b_value)[0]


def background_rate(model: Any, times: Floats) -> Floats:
    return model.mu * (np.ones(len(times)) if model.background is None else model.background(times))


def true_rates(model: Any, catalog: Catalog, times: Floats) -> tuple[Floats, Floats]:
    """The rate before any events are missed, at sorted `times`, and its integral between them."""
    from etaskit.etas._triggering import Triggering

    t, productivity = sources(model, catalog, times[-1])
    slots = np.searchsorted(t, times)
    knots = np.insert(t, slots, times)
    memory = Triggering(model.c, model.p, knots[0], knots[-1])
    rates, counts = memory.rates_and_counts(knots, np.insert(productivity, slots, 0.0))
    rows = slots + np.arange(len(times))
    between = np.add.reduceat(np.append(counts[: rows[-1] + 1], 0.0), rows + 1)[:-1]
    elapsed = np.diff(times if model.background is None else model.background._integral(times))
    return background_rate(model, times) + model.A * rates[
        rows
    ], model.mu * elapsed + model.A * between


def recorded_share(model: Any, times: Floats) -> Floats | float:
    """The share of events that reach the completeness of each time."""
    return (
        1.0
        if model.completeness is None
        else 10 ** (-model.b_value * (model.completeness(times) - model.mc))
    )


def rates_and_counts(
    model: Any, catalog: Catalog, times: Floats, counts: bool = True
) -> tuple[Floats, Floats]:
    """The recorded rate at `times`, in any order, and its integral since the earliest."""
    if not len(times):
        return times, times
    first, last, more = times.min(), times.max(), [times]
    if counts and model.completeness is not None:
        more.append(np.clip(model.completeness.t, first, last))
    if counts and model.blind_time:
        edges = np.unique(
            np.concatenate([times, sources(model, catalog, last)[0].clip(first, last)])
        )
        nodes, weights = quadrature(edges, model.c, _DENSITY)
        more.append(nodes)
    asked = np.concatenate(more)
    order = np.argsort(asked, kind="stable")
    rate, between = true_rates(model, catalog, asked[order])
    recorded = detected_rate(rate, model.blind_time) * recorded_share(model, asked[order])
    steps = np.append(0, between * recorded_share(model, asked[order][:-1]))
    if counts and model.blind_time:
        steps -= (rate - recorded) * np.append(np.zeros(len(times)), weights)[order]
    # Callers take differences of the integral, so it is summed in extended precision.
    unsorted, integral = np.empty(len(asked)), np.empty(len(asked), np.longdouble)
    unsorted[order], integral[order] = recorded, np.cumsum(steps, dtype=np.longdouble)
    return unsorted[: len(times)], integral[: len(times)]
