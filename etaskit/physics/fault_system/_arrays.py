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
    [(n, "f8") for n in ("t", "speed", "horizon")]
    + [(n, "i8") for n in ("kind", "source", "hot", "bends")]
)
FOUND = np.dtype([("soonest", "f8"), ("first", "i8"), ("count", "i8"), ("padding", "i8", 13)])
# The rows of `lines`. An element cannot matter until shear - RATIO * normal reaches MARGIN.
SHEAR, NORMAL, SHEAR_RATE, NORMAL_RATE, RATIO, MARGIN, DUE = range(7)
DRAWN = 7  # the normal stress at which a line was drawn to be kept, or else 0
START, SQUEEZE, FACTOR = 8, 9, 10  # theta changes by FACTOR = (normal / START) ** SQUEEZE
LINE_ROWS = FACTOR + 1
CHUNK = 256  # elements; blocks are whole chunks
# A chunk has read so many bends, and none of its elements can cross while room > rate * t.
BOUND = np.dtype([("read", "i8"), ("room", "f8"), ("rate", "f8")])
LOGGED = np.dtype([("source", "i8"), ("speed", "f8"), ("t", "f8")])
LOG_SIZE = 256  # bends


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
    chunks: Any
    reach: Floats
    log: Any
