"""The arrays that the event loop works on."""

from typing import Any, NamedTuple

import numpy as np

from etaskit._support.internal import Floats, Integers

CLOCK = np.dtype(
    [("t", "f8")]
    + [(n, "i8") for n in ("events", "rows", "hot", "touched", "transitions", "floored", "barred")]
)
# The rupture under way: its first and its next element, and how many elements slip.
RUPTURE = np.dtype(
    [("t", "f8")] + [(n, "i8") for n in ("first", "next", "slipping", "transitions")]
)
# A pass over all elements, and what each block found in it.
TASK = np.dtype(
    [(n, "f8") for n in ("t", "speed", "horizon")] + [(n, "i8") for n in ("kind", "source", "hot")]
)
FOUND = np.dtype([("soonest", "f8"), ("first", "i8"), ("count", "i8"), ("padding", "i8", 13)])
SHEAR, NORMAL, SHEAR_RATE, NORMAL_RATE, RATIO, MARGIN, DUE = range(7)  # rows of `lines`
CHUNK = 256  # elements; blocks are whole chunks


class State(NamedTuple):
    """Between events, `elements` and the clock's time are all that a run depends on."""

    elements: Any
    laws: Any
    clock: Any
    matrix: Floats
    loading: Floats
    first_neighbour: Integers
    neighbours: Integers
    lines: Floats
    hot: Integers  # the elements that are followed exactly
    touched: Integers
    events: Floats  # rows of time, duration and first element
    rows: Floats  # rows of event, element, slip and onset
    rupture: Any
    task: Any
    edges: Integers  # of the blocks, one to a thread
    found: Any
    listed: Integers  # the elements that each block found, from its own first place on
    signals: Integers
