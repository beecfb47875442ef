"""Sorting times by radix. numpy's own sort is several times slower on some processors, such as Zen 4."""

import numpy as np

from etaskit._numerics._compile import compiled
from etaskit._support.internal import Floats

_BITS, _PASSES = 10, 3
_MASK = (1 << _BITS) - 1


def sort_times(t: Floats, duration: float) -> None:
    """Sort finite values in place. It is fast if most lie well apart, between 0 and `duration`."""
    if not _by_radix(t, duration):
        t.sort()


@compiled()
def _by_radix(t: Floats, duration: float) -> bool:
    """Order by a coarse time, and then by insertion. Returns False if that last step grows long."""
    size, ticks = len(t), (1 << _BITS * _PASSES) - 1.0
    keys, spare = np.empty(size, np.int64), np.empty(size, np.int64)
    places, scale = np.zeros((_PASSES, _MASK + 2), np.int64), ticks / duration
    for row in range(size):
        tick = int(min(max(t[row] * scale, 0.0), ticks))
        keys[row] = row << 32 | tick
        for digit in range(_PASSES):
            places[digit, (tick >> digit * _BITS & _MASK) + 1] += 1
    for digit in range(_PASSES):
        place = places[digit].cumsum()
        for key in keys:
            bucket = key >> digit * _BITS & _MASK
            spare[place[bucket]] = key
            place[bucket] += 1
        keys, spare = spare, keys
    unsorted, moves = t.copy(), 0
    for row in range(size):
        value, at = unsorted[keys[row] >> 32], row
        while at and moves < 20 * size and t[at - 1] > value:
            t[at] = t[at - 1]
            at, moves = at - 1, moves + 1
        t[at] = value
    return moves < 20 * size
