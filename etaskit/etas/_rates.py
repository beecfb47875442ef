"""A model's rate at any times, and the number of events that it expects between them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from etaskit._errors import InputError
from etaskit._types import Floats
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import require_catalog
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
    rate, between = triggered(*sources(model, catalog, times[-1]), times, model.c, model.p)
    elapsed = np.diff(times if model.background is None else model.background._integral(times))
    return background_rate(model, times) + model.A * rate, model.mu * elapsed + model.A * between


def triggered(
    t: Floats, productivity: Floats, times: Floats, c: float, p: float, decay: float = 0.0
) -> tuple[Floats, Floats]:
    """The rate that events trigger at sorted `times`, and its integral between them."""
    from etaskit.etas._triggering import Triggering

    slots = np.searchsorted(t, times)
    knots = np.insert(t, slots, times)
    memory = Triggering(c, p, knots[0], knots[-1], decay)
    rates, counts = memory.rates_and_counts(knots, np.insert(productivity, slots, 0.0))
    rows = slots + np.arange(len(times))
    return rates[rows], np.add.reduceat(np.append(counts[: rows[-1] + 1], 0.0), rows + 1)[:-1]


def count_between(
    catalog: Catalog, start: Any, end: Any, integral: Callable[[Floats], Floats]
) -> Any:
    """The difference of an `integral` of the rate between two instants, or arrays of them."""
    first, last = require_catalog(catalog)._days(start, "start"), catalog._days(end, "end")
    try:
        edges = np.array(np.broadcast_arrays(first, last))
    except ValueError:
        raise InputError(f"start has shape {first.shape}, but end {last.shape}") from None
    if (edges[1] < edges[0]).any():
        raise InputError("end must not be before start")
    before, after = integral(edges.ravel()).reshape(2, -1)
    return shaped((after - before).astype(float), edges.shape[1:])


def shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else float(values[0])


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
