"""A background that keeps learning: a map of the strictly earlier events, at every instant.

Each event in the region adds a kernel ``(1 + r^2 / b^2)^-2``, where b is the distance to its fourth
nearest earlier event. It weighs ``isolation / (age + 300 days)``, so that the members of a sequence
count for little, and recent events for more than old ones. An even layer as heavy as one new,
isolated event starts the map off. Nothing in it is fitted.
"""

from functools import cached_property

import numpy as np

from etaskit._numerics.internal import triggered
from etaskit._support.internal import Floats
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._kernels import Kernels
from etaskit.etas.spacetime.sums._neighbours import Surroundings
from etaskit.etas.spacetime.sums._pairs import Points

MAP_LAW = Law(c=300.0, p=1.0, q=2.0, decay=0.0)
LEAST_BANDWIDTH = 0.1  # km


class LearntMap:
    """The events' kernels and weights."""

    def __init__(self, events: Events, around: Surroundings) -> None:
        self.events, self.weight = events, around.isolation * events.inside
        self.size = np.maximum(around.bandwidth, LEAST_BANDWIDTH) ** 2

    @cached_property
    def _in_region(self) -> Floats:
        return self.weight * self.events.shares(self.size, MAP_LAW.q, "region")[:, 0]

    def total(self, times: Floats) -> Floats:
        """The weight in the region at each time, with the even layer."""
        order, total = np.argsort(times), np.empty(len(times))
        if len(times):
            total[order], _ = triggered(
                self.events.t, self._in_region, times[order], MAP_LAW.c, MAP_LAW.p
            )
        return total + 1 / MAP_LAW.c

    def at(self, points: Points) -> Floats:
        """The density, which integrates to 1 over the region at any time."""
        even = np.full(len(points.t), 1 / (MAP_LAW.c * self.events.surface.region.area))
        kernels = Kernels(self.weight, self.size, np.zeros((3, len(self.size))), MAP_LAW)
        return (even + self.events.sums(kernels).rates(points, even)) / self.total(points.t)
