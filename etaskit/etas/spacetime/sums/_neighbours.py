"""Each event's nearest earlier events, from a tree that grows one event at a time.

A node holds one event, and halves its cell whatever lies in it. So the depth does not depend on the
order of the events, and the latest can be taken out again.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import VECTORISED, compiled
from etaskit._support.internal import Floats
from etaskit.etas.spacetime.sums._pairs import Points, Target, target_of

NEAREST = 8
NODE = np.dtype(
    [
        ("position", "f8", 3),
        ("t", "f8"),
        ("cut", "f8"),
        ("axis", "i4"),
        ("parent", "i4"),
        ("child", "i4", 2),
    ]
)
_HALF_SIDE = 2.0**15  # km, of the cell that holds everything
_DEEPEST = 90  # where cells are 6 cm wide; further events in such a cell are left out
# Distances and ages are kept within these km and days. An event that is lacking has the largest.
_CLOSEST, _FARTHEST, _YOUNGEST, _OLDEST = 0.003, 100.0, 1e-4, 1e4
_FADING = 10.0  # days; a neighbour of this age takes half as much from an event's isolation


class Surroundings(NamedTuple):
    """What an event's nearest earlier events say of it. Each is a number, or an array of them."""

    spacing: Any  # the mean ln km to the nearest two
    age: Any  # the mean ln days since the nearest three
    isolation: Any  # 1 if all eight are old, and 1 / 81 if all are new
    bandwidth: Any  # km to the fourth


def new_tree(capacity: int, middle: Floats) -> np.ndarray:
    """Nodes for so many events. Node 0 holds no event: it has the middle, and the root as a child."""
    nodes = np.zeros(capacity + 1, NODE)
    nodes["position"][0] = middle
    return nodes


@compiled(fastmath=VECTORISED)
def insert(nodes: Any, new: int, event: Target) -> None:
    """Add an event as the node `new`."""
    node, centre, half = nodes[new], nodes[0].position.copy(), _HALF_SIDE
    node.position[0], node.position[1], node.position[2], node.t = (
        event.x,
        event.y,
        event.z,
        event.t,
    )
    node.child[0] = node.child[1] = 0
    node.parent = -1
    parent = side = 0
    for depth in range(_DEEPEST):
        axis, current = depth % 3, nodes[parent].child[side]
        if current == 0:
            nodes[parent].child[side] = new
            node.parent, node.axis, node.cut = parent, axis, centre[axis]
            return
        parent, side = current, int(node.position[axis] >= centre[axis])
        centre[axis] += half * (side - 0.5)
        half *= 0.5 if axis == 2 else 1.0


@compiled()
def remove(nodes: Any, first: int, last: int) -> None:
    """Take out these nodes, which were the last to be added."""
    for new in range(first, last):
        if 0 <= nodes[new].parent < first:
            children = nodes[nodes[new].parent].child
            children[0 if children[0] == new else 1] = 0


@compiled(fastmath=VECTORISED)
def surroundings(nodes: Any, event: Target) -> Surroundings:
    """From the events in the tree, however far."""
    squared, times = np.full(NEAREST, _FARTHEST**2), np.full(NEAREST, event.t - _OLDEST)
    pending, gaps = np.empty(_DEEPEST + 2, np.int32), np.empty(_DEEPEST + 2)
    pending[0], gaps[0], waiting, position = nodes[0].child[0], 0.0, 1, (event.x, event.y, event.z)
    while waiting:
        waiting -= 1
        current, gap = pending[waiting], gaps[waiting]
        while current and gap <= squared[-1]:
            node = nodes[current]
            own = (event.x - node.position[0]) ** 2 + (event.y - node.position[1]) ** 2
            own += (event.z - node.position[2]) ** 2
            if own <= squared[-1]:
                _rank(squared, times, own, node.t)
            offset = position[node.axis] - node.cut
            current, beyond = node.child[int(offset >= 0)], node.child[int(offset < 0)]
            if beyond:
                pending[waiting], gaps[waiting] = beyond, max(gap, offset * offset)
                waiting += 1
    spacing = age = crowd = 0.0
    for k in range(NEAREST):
        days = min(max(event.t - times[k], _YOUNGEST), _OLDEST)
        spacing += math.log(max(squared[k], _CLOSEST**2)) / 4 if k < 2 else 0.0
        age += math.log(days) / 3 if k < 3 else 0.0
        crowd += 1 / (1 + days / _FADING)
    return Surroundings(spacing, age, 1 / (1 + crowd) ** 2, math.sqrt(squared[3]))


@compiled(inline=True, fastmath=VECTORISED)
def _rank(squared: Floats, times: Floats, own: float, t: float) -> None:
    """Keep the nearest in order. Of two as near, the later comes first."""
    k = NEAREST
    while k > 0 and (own < squared[k - 1] or (own == squared[k - 1] and t > times[k - 1])):
        k -= 1
        if k + 1 < NEAREST:
            squared[k + 1], times[k + 1] = squared[k], times[k]
    if k < NEAREST:
        squared[k], times[k] = own, t


@compiled()
def _survey(nodes: Any, events: Points, first: int, last: int, out: Floats) -> None:
    """Look at these rows and add them. They must not part events at one instant."""
    added = first
    for row in range(first, last):
        found = surroundings(nodes, target_of(events, row))
        out[0, row], out[1, row], out[2, row], out[3, row] = found
        while added <= row and (row + 1 == last or events.t[row + 1] > events.t[row]):
            insert(nodes, added + 1, target_of(events, added))
            added += 1


def survey(events: Points, middle: Floats) -> tuple[Surroundings, np.ndarray]:
    """Every event's surroundings among strictly earlier ones, and the tree of them all."""
    count = len(events.t)
    nodes, out = new_tree(count, middle), np.empty((4, count))
    cuts = np.append(np.unique(np.searchsorted(events.t, events.t[::100_000])), count)
    for first, last in itertools.pairwise(cuts.tolist()):
        _survey(nodes, events, first, last, out)
    return Surroundings(*out), nodes
