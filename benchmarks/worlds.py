"""Regional catalogs with no precursor at all, in which a foreshock scan should find nothing."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import etaskit as ek
from etaskit.etas.core._detection import outside_blind_times

DAYS, SIDE, MC, LARGEST = 3650.0, 300.0, 1.5, 7.3  # the side is in km


class World(NamedTuple):
    """Space-time ETAS with b = 1, and what else is true of the catalog."""

    A: float = 0.007
    alpha: float = 2.0
    D: float = 0.1
    gamma: float = 1.3
    q: float = 1.5
    mu: float = 1.5
    c: float = 0.005
    p: float = 1.1
    ruptures: bool = False  # offspring spread from a line, of the parent's rupture length
    blind_seconds: float = 0.0
    early_mc: float = MC  # of the first half of the catalog


WORLDS = {
    "Kernel with q = 1.5": World(),
    "Kernel with q = 1.45, alpha = 2.15": World(A=0.0045, alpha=2.15, gamma=1.1, q=1.45),
    "Kernel with q = 2.2, alpha = 1.6": World(A=0.017, alpha=1.6, D=0.5, gamma=1.2, q=2.2),
    "Elongated ruptures": World(D=0.05, gamma=0.7, q=1.7, ruptures=True),
    "A blind time of 100 s": World(blind_seconds=100),
    "Detection improves by 0.5": World(early_mc=MC + 0.5),
}


def cascade(
    world: World,
    t: np.ndarray,
    place: np.ndarray,
    end: float,
    largest: float,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Events at these times and places, and all their descendants until `end`."""
    generations, power = [], 1 - world.p
    while len(t):
        magnitude = MC - np.log10(1 - (1 - 10 ** (MC - largest)) * rng.random(len(t)))
        generations.append(np.column_stack([t, magnitude, place]))
        near, far = world.c**power, (end - t + world.c) ** power
        counts = rng.poisson(
            world.A * np.exp(world.alpha * (magnitude - MC)) * (far - near) / power
        )
        parent = np.repeat(np.arange(len(t)), counts)
        size = world.D * np.exp(world.gamma * (magnitude[parent] - MC))
        jump = np.sqrt(size * (rng.random(len(parent)) ** (1 / (1 - world.q)) - 1))
        offset = jump * np.exp(2j * np.pi * rng.random(len(parent)))
        if world.ruptures:  # the epicentre is anywhere along the rupture
            rupture = 10 ** (0.59 * magnitude - 2.44) * np.exp(2j * np.pi * rng.random(len(t)))
            offset += rupture[parent] * (rng.random(len(parent)) - rng.random(len(t))[parent])
        t = (
            t[parent]
            + (near + rng.random(len(parent)) * (far[parent] - near)) ** (1 / power)
            - world.c
        )
        place = place[parent] + np.column_stack([offset.real, offset.imag])
    return pd.DataFrame(
        np.vstack([np.zeros((0, 4)), *generations]), columns=["t", "magnitude", "x", "y"]
    )


def simulate(world: World, rng: np.random.Generator) -> pd.DataFrame:
    """All the events, recorded or not."""
    count = rng.poisson(world.mu * DAYS)
    return cascade(
        world, rng.uniform(0, DAYS, count), rng.uniform(0, SIDE, (count, 2)), DAYS, LARGEST, rng
    )


def recorded(world: World, events: pd.DataFrame) -> ek.Catalog:
    """Those that the network sees."""
    events = events.sort_values("t")
    t, magnitude = events["t"].to_numpy(), events["magnitude"].to_numpy()
    seen = outside_blind_times(t, magnitude, world.blind_seconds / 86400)
    seen &= (t > DAYS / 2) | (magnitude >= world.early_mc)
    seen &= (events["x"].between(0, SIDE) & events["y"].between(0, SIDE)).to_numpy()
    return ek.Catalog(events[seen], start=0, end=DAYS)
