"""Sorting points so that neighbours in space are neighbours in the array."""

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers


@compiled()
def spatial_order(positions: Floats, block: int, leaf: int) -> Integers:
    """Order the rows within each `block` of them as a k-d tree, down to runs of `leaf` rows.

    Both are powers of 2. Every aligned run of a length between them is then one cell of the tree.
    """
    order, points = np.arange(len(positions)), positions.copy()
    run = block
    while run > leaf:
        for first in range(0, len(order) - run // 2, run):
            last = min(first + run, len(order))
            _partition(points, order, first, last, first + run // 2, _widest(points[first:last]))
        run //= 2
    return order


@compiled()
def _widest(points: Floats) -> int:
    best, widest = 0, -1.0
    for axis in range(3):
        low = high = points[0, axis]
        for row in range(len(points)):
            low, high = min(low, points[row, axis]), max(high, points[row, axis])
        if high - low > widest:
            best, widest = axis, high - low
    return best


@compiled()
def _partition(
    points: Floats, order: Integers, first: int, last: int, middle: int, axis: int
) -> None:
    """Hoare's selection: no row before `middle` lies further along the axis than any from it on."""
    low, high = first, last - 1
    while low < high:
        pivot, i, j = points[low + (low * 7919 + high * 104729) % (high - low + 1), axis], low, high
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for k in range(3):
                    points[i, k], points[j, k] = points[j, k], points[i, k]
                i, j = i + 1, j - 1
        low, high = (i if j < middle else low), (j if middle < i else high)
