"""Exact nearest neighbours in rescaled time and distance, by branch and bound.

A k-d tree divides space. As events go by in time order, each node notes when it last had one in
each class of magnitude. With the distance to its box, that bounds the proximity of all its events.
"""

import math
from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers
from etaskit.declustering._kernels import squared_distance

_LEAF = 32
_CLASSES = 8


class Tree(NamedTuple):
    """Node k has children 2k and 2k + 1, and the second half of the nodes are leaves."""

    boxes: Floats
    members: Integers  # events by leaf, and in time order within one
    starts: Integers  # where each leaf's members begin
    filled: Integers  # where those that have already happened end
    leaf: Integers
    latest: Floats  # by node and class
    size_class: Integers
    class_weight: Floats  # the least weight in each class


def build(points: Floats, weight: Floats) -> Tree:
    """An empty tree for events whose proximities are scaled by `weight`."""
    size = len(points)
    leaves = 2 ** max(0, math.ceil(math.log2(size / _LEAF)))
    starts, members = np.arange(leaves + 1) * size // leaves, np.arange(size)
    boxes = np.empty((2 * leaves, 2, 4))
    for node in range(1, 2 * leaves):
        span = leaves >> (node.bit_length() - 1)
        first, middle, last = starts[node * span - leaves + np.array([0, span // 2, span])]
        inside = points[members[first:last]]
        low, high = boxes[node] = inside.min(axis=0), inside.max(axis=0)
        if span > 1:
            members[first:last] = members[first:last][
                np.argpartition(inside[:, (high - low).argmax()], middle - first)
            ]
        else:
            members[first:last].sort()
    leaf = np.empty(size, np.int64)
    leaf[members] = np.repeat(np.arange(leaves), np.diff(starts))
    level = -np.log(weight)
    size_class = np.minimum(
        (level - level.min()) / max(np.ptp(level), 1e-9) * _CLASSES, _CLASSES - 1
    ).astype(np.int64)
    class_weight = np.full(_CLASSES, weight.max())
    np.minimum.at(class_weight, size_class, weight)
    latest = np.full((2 * leaves, _CLASSES), -1e100)
    return Tree(boxes, members, starts, starts[:-1].copy(), leaf, latest, size_class, class_weight)


@compiled(inline=True)
def _gap(boxes: Floats, node: int, points: Floats, i: int) -> float:
    total = 0.0
    for k in range(4):
        total += max(boxes[node, 0, k] - points[i, k], points[i, k] - boxes[node, 1, k], 0.0) ** 2
    return total


@compiled(inline=True)
def _surface_distance(points: Floats, i: int, j: int, radius: float) -> float:
    squared = squared_distance(points, i, j)
    if radius == 0:
        return math.sqrt(squared)
    rise = (points[i, 3] - points[j, 3]) ** 2
    arc = 2 * radius * math.asin(min(math.sqrt(max(squared - rise, 0.0)) / (2 * radius), 1.0))
    return math.sqrt(arc * arc + rise)


@compiled()
def search(
    position: int,
    work: int,
    tree: Tree,
    t: Floats,
    points: Floats,
    weight: Floats,
    settings: Floats,
    parent: Integers,
    distance: Floats,
) -> int:
    """Find each event's earlier one with the least ``weight * lag * distance^dimension``."""
    radius, dimension, least = settings
    boxes, members, starts, filled, leaf, latest, size_class, class_weight = tree
    leaves, stack = len(filled), np.empty(128, np.int64)
    while position < len(t) and work > 0:
        i = position
        position += 1
        if i and t[i] > t[i - 1]:  # events enter the tree only once time has moved on
            j = i - 1
            while j >= 0 and t[j] == t[i - 1]:
                filled[leaf[j]] += 1
                node = leaves + leaf[j]
                while node:
                    latest[node, size_class[j]] = t[j]
                    node >>= 1
                j -= 1
        best, top, stack[0] = 1e90, 1, 1
        while top:
            top -= 1
            node, work = stack[top], work - 20
            soonest = 1e300
            for k in range(_CLASSES):
                soonest = min(soonest, (t[i] - latest[node, k]) * class_weight[k])
            near = max(_gap(boxes, node, points, i), least * least) ** (dimension / 2)
            if soonest * near >= best:
                continue
            if node < leaves:
                nearer = 2 * node + (
                    _gap(boxes, 2 * node + 1, points, i) < _gap(boxes, 2 * node, points, i)
                )
                stack[top], stack[top + 1] = nearer ^ 1, nearer
                top += 2
                continue
            for slot in range(filled[node - leaves] - 1, starts[node - leaves] - 1, -1):
                j = members[slot]
                scaled = (t[i] - t[j]) * weight[j]
                if scaled * near < best:
                    r = max(_surface_distance(points, i, j, radius), least)
                    if scaled * r**dimension < best:
                        best, parent[i], distance[i] = scaled * r**dimension, j, r
    return position
