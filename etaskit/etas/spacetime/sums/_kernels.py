"""What the exact sums and the tree's have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats, Integers, thread_map
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._pairs import SLOPES, Points


class Kernels(NamedTuple):
    """Each source has ``productivity (lag + c)^-p exp(-decay lag)`` offspring a day.

    They spread with the density ``(q - 1) / (pi size) (1 + r^2 / size)^-q``.
    """

    productivity: Floats
    size: Floats
    traits: Floats  # three rows: excess, spacing and age
    law: Law


class Sums(ABC):
    """The kernels of some sources, ready to be summed at points over the sources before each.

    `besides` is a point's rate from elsewhere, which counts when an error is judged.
    """

    @abstractmethod
    def rates(self, points: Points, besides: Floats) -> Floats:
        """The rate at each point, a day and a km2."""

    @abstractmethod
    def products(self, points: Points, besides: Floats) -> Floats:
        """A row for each point: the upper triangle of `_pairs.moments`."""

    @abstractmethod
    def parents(self, points: Points, besides: Floats, level: Floats) -> Integers:
        """The source at which each point's sum passes its `level`; -1 where that is not positive."""


UPPER = np.triu_indices(len(SLOPES))


def gathered(
    work: Callable[[slice], np.ndarray], pieces: Sequence[slice], out: np.ndarray
) -> np.ndarray:
    """Fill the rows of `out` piece by piece, on all cores."""

    def fill(rows: slice) -> None:
        out[rows] = work(rows)

    thread_map(fill, pieces)
    return out


def in_steps(count: int, step: int) -> list[slice]:
    """Pieces of so many rows."""
    return [slice(first, first + step) for first in range(0, count, step)]
