"""Drawing an earlier event in proportion to its weight times an Omori kernel, in logarithmic time.

The past is cut into bands of age, each twice as long as the last. Within a band the kernel is at most
its value at the near edge. That gives a bound on the sum, a draw by that bound, and a chance to accept.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import LN2, compiled
from etaskit._support.internal import Floats, Integers
from etaskit.etas.spacetime.sums._cell_rates import Law


class Bands(NamedTuple):
    """For one kind of weight in `EVENT`."""

    kind: int
    age: Floats  # of each band's near edge
    height: Floats  # the kernel there
    row: Integers  # how many events are at least so old
    mass: Floats  # the bound on each band's sum

    @classmethod
    def of(cls, kind: int, law: Law, t: Floats, start: float, end: float) -> Self:
        """For the events at the times `t`, as they stand on the day `start`."""
        longest = end - min(t[0] if len(t) else start, start)
        age = law.c * np.expm1(LN2 * np.arange(math.ceil(math.log2(longest / law.c + 1)) + 2))
        height = (age + law.c) ** -law.p * np.exp(-law.decay * age)
        return cls(
            kind, age, height, np.searchsorted(t, start - age, "right"), np.zeros(len(age) - 1)
        )

    def fresh(self) -> Self:
        """A copy for one run to change."""
        return self._replace(row=self.row.copy(), mass=self.mass.copy())


@compiled(inline=True)
def bound(bands: Bands, events: Any, count: int, now: float) -> float:
    """Move the bands on to `now`. Returns a bound on the sum, which holds until the next event."""
    for b in range(len(bands.age)):
        while bands.row[b] < count and events[bands.row[b]].t <= now - bands.age[b]:
            bands.row[b] += 1
    total = 0.0
    for b in range(len(bands.mass)):
        weight = (
            events[bands.row[b]].before[bands.kind] - events[bands.row[b + 1]].before[bands.kind]
        )
        bands.mass[b] = weight * bands.height[b]
        total += bands.mass[b]
    return total


@compiled()
def propose(bands: Bands, events: Any, level: float, now: float, law: Law) -> tuple[int, float]:
    """The event at which the bound passes `level`, and the chance with which to accept it."""
    b = 0
    while b < len(bands.mass) - 1 and level >= bands.mass[b]:
        level, b = level - bands.mass[b], b + 1
    low, high = bands.row[b + 1], bands.row[b]
    if not bands.mass[b] > 0:  # rounding led past the last
        return 0, 0.0
    wanted = events[low].before[bands.kind] + level / bands.height[b]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if events[middle].before[bands.kind] <= wanted else (low, middle)
    lag = now - events[low].t
    return low, (lag + law.c) ** -law.p * math.exp(-law.decay * lag) / bands.height[b]
