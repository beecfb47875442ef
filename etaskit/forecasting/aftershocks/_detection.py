"""Which aftershocks a network records, in the coda of large events.

After an event of magnitude M, the USGS takes a catalog to be complete above ``F M - G - H log10(days)``.
That *level* is shifted here by an ``offset``. An event that falls d short of it is recorded with the
chance ``exp(-steepness d)``, so no recorded event need be thrown away.
"""

from typing import NamedTuple, Self

import numpy as np

from etaskit._support.internal import Floats
from etaskit.etas.internal import is_californian

USUAL_STEEPNESS = 5.0  # for each unit of magnitude
COUNTED_BELOW = 1.5  # how far below the mainshock an event still raises the level


class Coda(NamedTuple):
    """The law of the level, and how far a network's own offset may be from 0."""

    F: float
    G: float
    H: float
    offset_spread: float

    @classmethod
    def of(cls, regime: str) -> Self:
        return cls(1.0, 4.5, 0.75, 0.5) if is_californian(regime) else cls(0.5, 0.25, 1.0, 0.8)

    def level(self, t: Floats, born: Floats, magnitude: Floats) -> Floats:
        """At the times `t`, after the events with these times and magnitudes."""
        level = np.full(len(t), -20.0)
        for when, size in zip(born, magnitude, strict=True):
            later = t > when
            level[later] = np.maximum(
                level[later], self.F * size - self.G - self.H * np.log10(t[later] - when)
            )
        return level


def recorded_part(shortfall: Floats, beta: Floats | float, steepness: Floats | float) -> Floats:
    """The share of events that are recorded, when the level is `shortfall` above the least magnitude."""
    depth = np.maximum(shortfall, 0)
    gap = (steepness - beta) * depth
    below = -np.expm1(-np.maximum(gap, 1e-9)) / np.maximum(gap, 1e-9)
    return np.exp(-beta * depth) * (1 + beta * depth * below)


def missed_productivity(shortfall: Floats, beta: float, steepness: float) -> Floats:
    """Of the events that are missed for each one recorded, with ``alpha = beta``.

    When nearly all are missed, one event says little of their number. Their offspring then count
    toward the large event's own.
    """
    depth = np.maximum(shortfall, 0)
    missed = beta * (depth + np.expm1(-steepness * depth) / steepness)
    return missed / np.maximum(recorded_part(depth, beta, steepness), 0.02)
