"""Compiled recursions that carry the Omori kernel's sum from one event to the next."""

from typing import Any

import numpy as np

from etaskit._numerics._compile import VECTORISED, compiled
from etaskit._numerics._elementary import halve
from etaskit._numerics._exponentials import MAX_NODES
from etaskit._support.internal import Floats

# One record holds every array that the inner loop touches. With offsets known at compile time,
# LLVM vectorises the loop without overlap checks; the extra 8 keep rows off the same cache sets.
_ROW = MAX_NODES + 8
MEMORY = np.dtype(
    [
        ("halvings", "f8", _ROW),  # decay rates, in halvings a day
        ("weights", "f8", (6, _ROW)),
        ("level", "f8", (3, _ROW)),  # decayed productivity, times magnitude to the power 0, 1, 2
        ("spent", "f8", (3, _ROW)),  # how much of each level has decayed away
        ("lifetime_weights", "f8", _ROW),  # weights over rates
        ("waiting", "f8", 3),  # events at the current instant, which do not trigger yet
        ("now", "f8"),
        ("nodes", "i8"),
    ]
)


@compiled(fastmath=VECTORISED)
def advance(records: Any, t: Floats, productivity: Floats, rate: Floats, count: Floats) -> None:
    """Fill in the triggered `rate` at each time, and its integral since the time before."""
    memory = records[0]
    for i in range(len(t)):
        lag = t[i] - memory.now
        if lag == 0 and i > 0:
            rate[i], count[i] = rate[i - 1], 0.0
        else:
            arriving = memory.waiting[0] if lag > 0 else 0.0
            total = integral = 0.0
            for k in range(min(memory.nodes, MAX_NODES)):
                kept, lost = halve(memory.halvings[k] * lag)
                level = memory.level[0, k] + arriving
                integral += level * lost * memory.lifetime_weights[k]
                level *= kept
                level = level if level > 1e-150 else 0.0
                memory.level[0, k] = level
                total += level * memory.weights[0, k]
            rate[i], count[i] = total, integral
            if lag > 0:
                memory.waiting[0], memory.now = 0.0, t[i]
        memory.waiting[0] += productivity[i]


@compiled(fastmath=VECTORISED)
def advance_with_derivatives(records: Any, t: Floats, sizes: Floats, out: Floats) -> None:
    """Fill each row of `out` with the triggered rate and its derivatives.

    The rows of `sizes` are each event's productivity and its two derivatives by alpha.
    The columns are the rate, then its derivatives by alpha, c, p, alpha-alpha, alpha-c, alpha-p,
    c-c, c-p and p-p.
    """
    memory = records[0]
    for i in range(len(t)):
        lag = t[i] - memory.now
        new0 = new1 = new2 = 0.0
        if lag > 0:
            new0, new1, new2 = memory.waiting[0], memory.waiting[1], memory.waiting[2]
            memory.waiting[0] = memory.waiting[1] = memory.waiting[2] = 0.0
            memory.now = t[i]
        rate = a = c = p = aa = ac = ap = cc = cp = pp = 0.0
        for k in range(min(memory.nodes, MAX_NODES)):
            kept, lost = halve(memory.halvings[k] * lag)
            level0 = memory.level[0, k] + new0
            level1 = memory.level[1, k] + new1
            level2 = memory.level[2, k] + new2
            memory.spent[0, k] += level0 * lost
            memory.spent[1, k] += level1 * lost
            memory.spent[2, k] += level2 * lost
            level0, level1, level2 = level0 * kept, level1 * kept, level2 * kept
            memory.level[0, k], memory.level[1, k], memory.level[2, k] = level0, level1, level2
            rate += level0 * memory.weights[0, k]
            c += level0 * memory.weights[1, k]
            p += level0 * memory.weights[2, k]
            cc += level0 * memory.weights[3, k]
            cp += level0 * memory.weights[4, k]
            pp += level0 * memory.weights[5, k]
            a += level1 * memory.weights[0, k]
            ac += level1 * memory.weights[1, k]
            ap += level1 * memory.weights[2, k]
            aa += level2 * memory.weights[0, k]
        out[i, 0], out[i, 1], out[i, 2], out[i, 3], out[i, 4] = rate, a, c, p, aa
        out[i, 5], out[i, 6], out[i, 7], out[i, 8], out[i, 9] = ac, ap, cc, cp, pp
        for power in range(3):
            memory.waiting[power] += sizes[power, i]
