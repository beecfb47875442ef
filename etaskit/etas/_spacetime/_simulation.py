"""Places for the events of a branching simulation."""

from typing import Any

import numpy as np

from etaskit._types import Floats
from etaskit.catalog import Catalog
from etaskit.etas._simulation import Cascade, Events, joined
from etaskit.etas._spacetime._events import places_of
from etaskit.etas._spacetime._surface import Surface


def background_places(model: Any, surface: Surface, count: int, rng: np.random.Generator) -> Floats:
    return (
        surface.uniform(count, rng)
        if model.density is None
        else model.density.draw(surface, count, rng)
    )


def offspring_places(
    model: Any, surface: Surface, places: Floats, excess: Floats, rng: np.random.Generator
) -> Floats:
    """One child for each parent, by inverting the share ``1 - (1 + r^2 / s)^(1 - q)`` within r."""
    spread = np.expm1(np.minimum(rng.standard_exponential(len(excess)) / (model.q - 1), 200))
    return surface.scattered(places, np.sqrt(model.D * np.exp(model.gamma * excess) * spread), rng)


def located(cascade: Cascade, generations: list[Events], history: Catalog) -> dict[str, Floats]:
    """Coordinates in the order that the events were made."""
    model, rng, past = cascade.model, cascade.rng, len(history)
    surface, events = Surface(model.region), joined(generations)
    excess = np.append(history._values("magnitude"), events.magnitude) - model.mc
    places = np.hstack([places_of(history, surface, model.mc), np.empty((2, len(events.t)))])
    done = past + len(generations[0].t)
    places[:, past:done] = background_places(model, surface, done - past, rng)
    for generation in generations[1:]:
        parent = generation.parent
        places[:, done : done + len(parent)] = offspring_places(
            model, surface, places[:, parent], excess[parent], rng
        )
        done += len(parent)
    return dict(zip(surface.names, places[:, past:], strict=True))
