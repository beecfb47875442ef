"""Compiled loops over magnitudes."""

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers


@compiled()
def next_reaching(values: Floats, thresholds: Floats) -> Integers:
    """For each position, the first later one whose value reaches its threshold; -1 if none.

    Going backward, only later values that exceed all those before them can be an answer. They
    are kept in order, and searched by bisection.
    """
    size = len(values)
    result, records = np.full(size, -1), np.empty(size, np.int64)
    nearest = size
    for i in range(size - 1, -1, -1):
        low, high = nearest, size
        while low < high:
            middle = (low + high) // 2
            if values[records[middle]] >= thresholds[i]:
                high = middle
            else:
                low = middle + 1
        if low < size:
            result[i] = records[low]
        while nearest < size and values[records[nearest]] <= values[i]:
            nearest += 1
        nearest -= 1
        records[nearest] = i
    return result
