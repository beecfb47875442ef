"""One simulated catalog: the cascade's events in time order, located, and less those not recorded."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Instant, Integers, checks
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, no_history, require_catalog, trusted, window_of
from etaskit.etas.core._cascade import Cascade
from etaskit.etas.core._detection import misses_events, recorded
from etaskit.etas.core._model import Model, in_days_of, process_of
from etaskit.etas.core._new_events import BACKGROUND, MISSED, joined
from etaskit.etas.core._process import Drawn, Process
from etaskit.magnitudes.internal import MagnitudeLaw

Transient: TypeAlias = tuple[Instant, Instant, float]


def simulate(
    model: Model,
    law: MagnitudeLaw,
    duration: float,
    *,
    history: Catalog | None,
    transient: Transient | Sequence[Transient] | None = None,
    max_events: int,
    rng: np.random.Generator,
) -> Catalog:
    """See `ETAS.simulate`."""
    history = no_history() if history is None else require_catalog(history, "history")
    model, start = in_days_of(model, history), history.end
    end = start + checks.number("duration", duration, above=0)
    limit = checks.count("max_events", max_events, at_least=1, at_most=10**9)
    process, transients = process_of(model, history), _transients(transient, history, end)
    cascade = Cascade(model, law, (start, end), rng, max_events=limit)
    if (sequential := process.sequential()) is None:
        drawn = _by_generations(cascade, process, transients)
    else:
        planted = np.sort(
            np.concatenate([np.zeros(0), *(cascade.background(*each).t for each in transients)])
        )
        drawn = sequential.draw(model, law, end, rng, 1, limit, planted)
        if drawn.stopped.any():
            raise cascade.explosion()

    table, order = _in_time_order(drawn, len(history))
    for position, (name, values) in enumerate(drawn.places.items(), start=2):
        table.insert(position, name, values[order])
    if transient is not None:
        table["transient"] = drawn.planted[order]
    if misses_events(model):
        t, magnitude = (np.append(history[name], table[name]) for name in ("t", "magnitude"))
        table = table[recorded(model, law, t, magnitude, rng)[len(history) :]].reset_index(
            drop=True
        )
    axis = axis_of(history)
    if "time" in history:
        table.insert(1, "time", axis.timeline(table["t"].to_numpy())["time"])
    return trusted(table, axis, start, end)


def _by_generations(
    cascade: Cascade, process: Process, transients: list[tuple[float, float, float]]
) -> Drawn:
    steady = cascade.steady()
    planted = [cascade.background(*each) for each in transients]
    unprovoked = cascade.made
    generations = cascade.grow([steady, *planted], process.catalog)
    events = joined(generations)
    depth = np.repeat(np.arange(len(generations)), [len(each.t) for each in generations])
    is_planted = np.zeros(len(depth), bool)
    is_planted[len(steady.t) : unprovoked] = True
    places = process.locate(generations, cascade.rng)
    return Drawn(events, places, depth, is_planted, np.array([cascade.end]), cascade.stopped)


def _in_time_order(drawn: Drawn, past: int) -> tuple[pd.DataFrame, Integers]:
    """One run's table, and the position at which each of its rows was made."""
    t, magnitude, parent, _ = drawn.events
    order = np.argsort(t)
    if (np.diff(t[order]) == 0).any():  # only then is the slower, stable sort needed
        order = np.argsort(t, kind="stable")
    numbers = past + np.arange(len(t))
    renumbered = np.r_[np.arange(past + len(t)), MISSED, BACKGROUND]  # those two index from the end
    renumbered[past + order] = numbers
    columns = {
        "t": t[order],
        "magnitude": magnitude[order],
        "event_number": numbers,
        "parent": renumbered[parent[order]],
        "generation": drawn.generation[order],
    }
    return pd.DataFrame(columns, copy=False), order


def _transients(
    transient: Transient | Sequence[Transient] | None, history: Catalog, end: float
) -> list[tuple[float, float, float]]:
    table = np.array([] if transient is None else transient, dtype=object, ndmin=2)
    if table.size and table.shape[1:] != (3,):
        raise InputError(f"transient must be (start, end, rate) or a list of them: {transient!r}")
    result = []
    for begins, ends, rate in table.reshape(-1, 3):
        first = window_of(history).day(begins, "a transient's start")
        last = window_of(history).day(ends, "a transient's end")
        if not history.end <= first < last <= end:
            raise InputError(
                f"the transient from day {first:g} to {last:g} must run forward, inside the "
                f"simulated period from day {history.end:g} to {end:g}"
            )
        result.append((first, last, checks.number("a transient's rate", rate, at_least=0)))
    return result
