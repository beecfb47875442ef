"""What the event-by-event simulator keeps, as records that compiled code can change."""

from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats
from etaskit.etas.spacetime.sums._cell_rates import Law

# The history comes first, and then the events of the present run.
EVENT = np.dtype(
    [
        ("t", "f8"),
        ("position", "f8", 3),
        ("size", "f8"),
        (
            "before",
            "f8",
            2,
        ),  # the summed weight of all earlier events: as parents, and in the learnt map
        ("keep", "f8"),  # the share of its weight as a parent that is its productivity in this run
        ("map_size", "f8"),
        ("magnitude", "f8"),
        ("unrounded", "f8"),
        ("string", "i4"),  # its row of the beads, or -1
        ("parent", "i4"),
        ("generation", "i4"),
        ("planted", "?"),
    ],
    align=True,
)
PARENTS, MAP = 0, 1  # the two kinds of weight
PROGRESS = np.dtype(
    [
        ("now", "f8"),
        ("events", "i8"),
        ("strings", "i8"),
        ("magnitudes_used", "i8"),
        ("places_used", "i8"),
        ("planted_used", "i8"),
    ]
)


class Rules(NamedTuple):
    """The model's numbers; see `SpaceTimeETAS`. An option that is off has a value that does nothing."""

    mu: float
    A: float
    alpha: float
    mc: float
    law: Law
    spacing_exponent: float
    age_exponent: float
    log_spacing: float  # the typical ones
    log_age: float
    surveys: bool  # whether an event's surroundings matter
    even_share: float
    large_magnitude: float
    rupture_width: float
    sequence_spread: float
    blind_time: float
    end: float
    most_events: int  # with the history


class Steps(NamedTuple):
    """From each day on: the magnitude of completeness."""

    t: Floats
    mc: Floats


class Supply(NamedTuple):
    """Drawn ahead, and used in order."""

    magnitudes: Floats
    unrounded: Floats
    positions: Floats  # of background events
    planted: Floats  # the times of further background events, and then infinity
