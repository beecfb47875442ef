"""Placing a sequence's simulated events on the map."""

import numpy as np

from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Region
from etaskit.catalog.internal import Period, holds
from etaskit.etas import SpaceTimeETAS
from etaskit.etas.internal import Events, Model, Surface, learnt_beads
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import Threshold, rupture_length

_CALIFORNIAN = {"D": 0.47, "gamma": 1.19, "q": 1.5, "mc": 3.6}  # a kernel for when there is no fit
_WIDTH, _UNKNOWN_STRIKE = 0.07, 0.2  # of a rupture's length
_TRIES = 30


def locate(
    events: Floats,
    known: Known,
    band: Integers,
    productivity: Floats,
    region: Region,
    model: Model | None,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """Coordinates for the rows of `simulate_runs`. `band` and `productivity` are the known events'.

    The offspring of an event with its own productivity lie along its rupture, as learnt so far. The
    counts are of the region's events, so a place outside it is drawn again.
    """
    surface, own = Surface(region), known.own
    kernel = (
        {name: getattr(model, name) for name in _CALIFORNIAN}
        if isinstance(model, SpaceTimeETAS)
        else _CALIFORNIAN
    )
    past = Events(
        known.events, Threshold(known.law.floor), region, Period(known.events.end, known.events.end)
    )
    magnitude, parent = events[:, 2], events[:, 4].astype(int)

    def size_of(magnitude: Floats) -> Floats:
        return kernel["D"] * np.exp(kernel["gamma"] * (magnitude - kernel["mc"]))

    def around(centres: Floats, size: Floats) -> Floats:
        places, left = centres.copy(), np.arange(len(size))
        for _ in range(_TRIES):
            drawn = surface.offspring(centres[:, left], size[left], kernel["q"], rng)
            inside = holds(region, *drawn)
            places[:, left[inside]], left = drawn[:, inside], left[~inside]
        return places

    places, done = np.empty((2, len(parent))), parent < 0
    places[:, parent == -1] = surface.uniform(int(np.sum(parent == -1)), rng)
    for source, row in enumerate(own):
        [beads] = learnt_beads(past, row, np.array([past.end]))
        centres = past.places[:, [row]] if beads is None else surface.places(beads.T)
        width = (_UNKNOWN_STRIKE if beads is None else _WIDTH) * rupture_length(
            known.magnitude[row]
        )
        children = np.flatnonzero(parent == -2 - source)
        places[:, children] = around(
            centres[:, rng.integers(centres.shape[1], size=len(children))],
            np.full(len(children), width**2),
        )

    children, order = np.flatnonzero(parent < -1 - len(own)), np.argsort(band, kind="stable")
    running, totals = (
        np.cumsum(productivity[order]),
        np.append(0, np.bincount(band, productivity).cumsum()),
    )
    bands = -2 - len(own) - parent[children]
    levels = totals[bands] + rng.random(len(children)) * np.diff(totals)[bands]
    rows = order[np.searchsorted(running, levels).clip(max=len(order) - 1)]
    places[:, children] = around(past.places[:, rows], size_of(known.magnitude[rows]))

    waiting = np.flatnonzero(~done)
    while len(waiting):
        ready = done[parent[waiting]]
        children, waiting = waiting[ready], waiting[~ready]
        places[:, children] = around(
            places[:, parent[children]], size_of(magnitude[parent[children]])
        )
        done[children] = True
    return dict(zip(surface.names, places, strict=True))
