"""Drives the compiled recursions block by block, so memory stays flat and Ctrl-C is prompt."""

import math
from collections.abc import Iterator

import numpy as np

from etaskit._numerics import _recursions
from etaskit._numerics._exponentials import expand
from etaskit._support.internal import Floats

_BLOCK = 8192
_LANES = 8  # nodes are padded to whole vectors


class Triggering:
    """The memory of past events under the kernel ``(x + c)^-p exp(-decay x)``, from `first` to `last`."""

    def __init__(self, c: float, p: float, first: float, last: float, decay: float = 0.0) -> None:
        rates, self._weights = expand(c, p, last - first)
        self._rates = rates + decay
        nodes = len(self._rates)
        buffer = np.zeros(_recursions.MEMORY.itemsize + 64, np.uint8)
        aligned = buffer[-buffer.ctypes.data % 64 :][: _recursions.MEMORY.itemsize]
        self._records = aligned.view(_recursions.MEMORY)
        memory = self._records[0]
        memory["halvings"][:nodes] = self._rates / math.log(2)
        memory["weights"][:, :nodes] = self._weights
        memory["lifetime_weights"][:nodes] = self._weights[0] / self._rates
        memory["nodes"], memory["now"] = -(-nodes // _LANES) * _LANES, first

    def rates_and_counts(self, t: Floats, productivity: Floats) -> tuple[Floats, Floats]:
        """The triggered rate at each time, and its integral since the time before."""
        rate, count = np.empty(len(t)), np.empty(len(t))
        for first in range(0, len(t), 32 * _BLOCK):
            part = slice(first, first + 32 * _BLOCK)
            _recursions.advance(self._records, t[part], productivity[part], rate[part], count[part])
        return rate, count

    def take(self, t: Floats, sizes: Floats) -> Iterator[Floats]:
        """Take in events, and yield the triggered rate at them with its nine derivatives.

        Every block is written to the same buffer.
        """
        buffer = np.empty((min(len(t), _BLOCK), 10))
        for first in range(0, len(t), _BLOCK):
            times = t[first : first + _BLOCK]
            block = np.ascontiguousarray(sizes[:, first : first + _BLOCK])
            _recursions.advance_with_derivatives(self._records, times, block, buffer[: len(times)])
            yield buffer[: len(times)]

    def derivatives(self, t: Floats, excess: Floats, alpha: float) -> Iterator[Floats]:
        """`take`, for events whose productivity is ``exp(alpha excess)``."""
        for first in range(0, len(t), _BLOCK):
            part = slice(first, first + _BLOCK)
            size = np.exp(alpha * excess[part])
            yield from self.take(
                t[part], np.array([size, size * excess[part], size * excess[part] ** 2])
            )

    def integrate_to(self, t: float) -> Floats:
        """Move on to `t`. Return the rate's integral since the last call, with its derivatives."""
        _recursions.advance_with_derivatives(
            self._records, np.array([t], float), np.zeros((3, 1)), np.empty((1, 10))
        )
        spent = self._records[0]["spent"]
        plain, by_alpha, by_alpha_twice = (
            spent[:, : len(self._rates)] / self._rates
        ) @ self._weights.T
        spent[:] = 0
        value, c, p, c_c, c_p, p_p = plain
        alpha, alpha_c, alpha_p = by_alpha[:3]
        return np.array([value, alpha, c, p, by_alpha_twice[0], alpha_c, alpha_p, c_c, c_p, p_p])


def triggered(
    t: Floats, productivity: Floats, times: Floats, c: float, p: float, decay: float = 0.0
) -> tuple[Floats, Floats]:
    """The rate that events trigger at sorted `times`, and its integral between them."""
    slots = np.searchsorted(t, times)
    knots = np.insert(t, slots, times)
    memory = Triggering(c, p, knots[0], knots[-1], decay)
    rates, counts = memory.rates_and_counts(knots, np.insert(productivity, slots, 0.0))
    rows = slots + np.arange(len(times))
    return rates[rows], np.add.reduceat(np.append(counts[: rows[-1] + 1], 0.0), rows + 1)[:-1]
