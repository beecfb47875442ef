"""Cells: several sources, known only by their moments and their bounding box.

The sources are cut into blocks of 64, 512, 4,096 and so on, in time order, and each block is a k-d
tree in which a cell has eight children. Eight siblings are stored side by side as a *group*, so
that one vector instruction treats them all. A single source is a cell with no spread.
"""

from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import VECTORISED, compiled
from etaskit._support.internal import Floats, Integers

FAN = 8
FIRST_BLOCK = FAN * FAN
# What is known of a source. Its rate is weight (lag + c)^-p exp(-decay lag) (size + r^2)^-q.
# The last three are its traits, on which its productivity and size depend.
SOURCE = ("weight", "t", "x", "y", "z", "size", "excess", "spacing", "age")
# A cell has the sum of the weights, the weighted means of the rest, and then these.
_COVARIANCES = (
    "tt",
    "xx",
    "yy",
    "zz",
    "xy",
    "xz",
    "yz",
    "size_size",
    "size_excess",
    "size_spacing",
    "excess_excess",
)
_BOX = ("last_t", "low_x", "low_y", "low_z", "high_x", "high_y", "high_z", "least_size", "extent")
FIELDS = (*SOURCE, *_COVARIANCES, *_BOX, "children")
N_SOURCE, N_FIELDS = len(SOURCE), len(FIELDS)


def cells_dtype(count: int) -> np.dtype:
    """One record that holds so many cells, field by field."""
    return np.dtype([(name, "f8", count) for name in FIELDS])


GROUP = cells_dtype(FAN)


class Forest(NamedTuple):
    """The trees of all the blocks.

    A cell's ``children`` is the number of a group, or if negative `leaves_at` a place in `order`.
    """

    sources: Floats  # a row of `SOURCE` for each
    order: Integers  # rows of the sources: in time order, and then as each level's trees hold them
    groups: Floats  # indexed by group, field and sibling
    roots: Integers  # for each level, the top group of its first block; the other blocks' follow it


@compiled(inline=True)
def leaves_at(position: int) -> int:
    """The name of the eight sources from this position in `Forest.order` on; and the inverse."""
    return -1 - position


@compiled(inline=True, fastmath=VECTORISED)
def load_leaves(forest: Forest, position: int, known: int, cells: Any, slot: int) -> None:
    """Put `SOURCE` of eight sources into `cells` from `slot` on. From the row `known` on they weigh 0."""
    sources = forest.sources
    for k in range(FAN):
        row, i = forest.order[np.uint64(position + k)], np.uint64(slot + k)
        j = np.uint64(min(row, known - 1))
        cells.weight[i], cells.t[i] = sources[j, 0] if row < known else 0.0, sources[j, 1]
        cells.x[i], cells.y[i], cells.z[i] = sources[j, 2], sources[j, 3], sources[j, 4]
        cells.size[i], cells.excess[i] = sources[j, 5], sources[j, 6]
        cells.spacing[i], cells.age[i], cells.children[i] = sources[j, 7], sources[j, 8], row


@compiled(fastmath=VECTORISED)
def summarise(forest: Forest, groups: Any, level: int, position: int, first_group: int) -> None:
    """Fill in the groups of one level, whose sources begin at `position` in the forest's order.

    `groups` is the forest's own, as records. The lowest come first, and the roots last.
    """
    blocks = len(forest.sources) // (FIRST_BLOCK * FAN**level)
    count, leaves = blocks * FAN**level, np.zeros(1, GROUP)[0]
    for cell in range(count * FAN):
        load_leaves(forest, position + FAN * cell, len(forest.sources), leaves, 0)
        for k in range(FAN):
            leaves.low_x[k] = leaves.high_x[k] = leaves.x[k]
            leaves.low_y[k] = leaves.high_y[k] = leaves.y[k]
            leaves.low_z[k] = leaves.high_z[k] = leaves.z[k]
            leaves.last_t[k], leaves.least_size[k] = leaves.t[k], leaves.size[k]
        parent = groups[first_group + cell // FAN]
        _merge(leaves, parent, cell % FAN)
        parent.children[cell % FAN] = leaves_at(position + FAN * cell)
    for _ in range(level):
        for cell in range(count):
            parent = groups[first_group + count + cell // FAN]
            _merge(groups[first_group + cell], parent, cell % FAN)
            parent.children[cell % FAN] = first_group + cell
        first_group, count = first_group + count, count // FAN


@compiled(inline=True, fastmath=VECTORISED)
def _mean(weight: Floats, values: Floats) -> float:
    """About the first value, so that equal values give exactly that."""
    total = moment = 0.0
    for k in range(FAN):
        total, moment = total + weight[k], moment + weight[k] * (values[k] - values[0])
    return values[0] + moment / total


@compiled(inline=True, fastmath=VECTORISED)
def _covariance(weight: Floats, within: Floats, one: Floats, other: Floats) -> float:
    one_mean, other_mean, total, moment = _mean(weight, one), _mean(weight, other), 0.0, 0.0
    for k in range(FAN):
        total += weight[k]
        moment += weight[k] * (within[k] + (one[k] - one_mean) * (other[k] - other_mean))
    return moment / total


@compiled(inline=True, fastmath=VECTORISED)
def _limits(low: Floats, high: Floats) -> tuple[float, float]:
    least, most = low[0], high[0]
    for k in range(1, FAN):
        least, most = min(least, low[k]), max(most, high[k])
    return least, most


@compiled(fastmath=VECTORISED)
def _merge(parts: Any, out: Any, i: int) -> None:
    """Make cell `i` of the group `out` from the eight `parts`."""
    w = parts.weight
    out.weight[i] = w.sum()
    out.t[i], out.size[i] = _mean(w, parts.t), _mean(w, parts.size)
    out.x[i], out.y[i], out.z[i] = _mean(w, parts.x), _mean(w, parts.y), _mean(w, parts.z)
    out.excess[i], out.spacing[i] = _mean(w, parts.excess), _mean(w, parts.spacing)
    out.age[i] = _mean(w, parts.age)

    out.tt[i] = _covariance(w, parts.tt, parts.t, parts.t)
    out.xx[i] = _covariance(w, parts.xx, parts.x, parts.x)
    out.yy[i] = _covariance(w, parts.yy, parts.y, parts.y)
    out.zz[i] = _covariance(w, parts.zz, parts.z, parts.z)
    out.xy[i] = _covariance(w, parts.xy, parts.x, parts.y)
    out.xz[i] = _covariance(w, parts.xz, parts.x, parts.z)
    out.yz[i] = _covariance(w, parts.yz, parts.y, parts.z)
    out.size_size[i] = _covariance(w, parts.size_size, parts.size, parts.size)
    out.size_excess[i] = _covariance(w, parts.size_excess, parts.size, parts.excess)
    out.size_spacing[i] = _covariance(w, parts.size_spacing, parts.size, parts.spacing)
    out.excess_excess[i] = _covariance(w, parts.excess_excess, parts.excess, parts.excess)

    out.low_x[i], out.high_x[i] = _limits(parts.low_x, parts.high_x)
    out.low_y[i], out.high_y[i] = _limits(parts.low_y, parts.high_y)
    out.low_z[i], out.high_z[i] = _limits(parts.low_z, parts.high_z)
    out.least_size[i], largest_size = _limits(parts.least_size, parts.size)
    _, out.last_t[i] = _limits(parts.last_t, parts.last_t)
    diagonal = (out.high_x[i] - out.low_x[i]) ** 2 + (out.high_y[i] - out.low_y[i]) ** 2
    diagonal += (out.high_z[i] - out.low_z[i]) ** 2
    _, widest_part = _limits(parts.extent, parts.extent)
    out.extent[i] = max(diagonal + largest_size - out.least_size[i], widest_part)  # km2
