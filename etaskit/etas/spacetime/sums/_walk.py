"""Summing the sources before a point, by opening only those cells that would cost too much error."""

from typing import Any, NamedTuple

import numpy as np

from etaskit._numerics.internal import VECTORISED, compiled
from etaskit._support.internal import Floats, Integers
from etaskit.etas.spacetime.sums._cell_rates import ALL_SLOPES, Law, add_cells
from etaskit.etas.spacetime.sums._cells import (
    FAN,
    FIRST_BLOCK,
    N_FIELDS,
    Forest,
    cells_dtype,
    leaves_at,
    load_leaves,
)
from etaskit.etas.spacetime.sums._pairs import Points, Target, target_of

_GROUPS = 24  # in a batch
_CELLS = FAN * _GROUPS
_BATCH = cells_dtype(_CELLS)
_SPAN = 3.0  # times its age, that a block may span
EXACT = 4096  # sources; cells save no time on so few
_1, _2, _3, _4, _5, _6, _7 = np.arange(1, 8, dtype=np.uint64)


class Query(NamedTuple):
    """The points, and what is known of each."""

    points: Points
    earlier: Integers  # how many sources come before it
    besides: Floats  # its rate from elsewhere, such as the background
    level: Floats  # if positive, find the source at which the sum passes this


@compiled(fastmath=VECTORISED)
def walk(forest: Forest, law: Law, share: float, query: Query, out: Floats) -> Integers:
    """Fill a row of `out` for each point: 64 wide for products of slopes, or else with `ALL_SLOPES`.

    A cell is opened if its error may pass this `share` of the point's whole rate. Returns the
    sources that `Query.level` asks for, or -1.
    """
    records = np.zeros(1, _BATCH)
    batch, flat = records[0], records.view(np.float64)
    queues = np.empty(
        (2, len(forest.sources) // FAN + 2 * _CELLS), np.int64
    )  # of leaves, and of groups
    queued, done, found = np.zeros(2, np.int64), np.zeros(2, np.int64), np.full(len(out), -1)
    for j in range(len(out)):
        target, known, sums = target_of(query.points, j), query.earlier[j], out[j]
        queued[0] = queued[1] = done[0] = done[1] = 0
        _cover(forest, known, target.t + law.c, queues, queued)
        left, chosen = query.level[j], (0, 0, 0.0)
        while done[0] < queued[0] or done[1] < queued[1]:
            # The latest sources come first, since they often give most of the rate.
            single = done[1] == queued[1] or queued[0] - done[0] >= (_GROUPS if done[0] else 1)
            kind = 0 if single else 1
            first, count = done[kind], min(queued[kind] - done[kind], _GROUPS)
            done[kind] += count
            for index in range(count):
                _load(forest, queues[kind, first + index], known, batch, flat, FAN * index)
            add_cells(
                batch, FAN * count, single, target, law, share * (query.besides[j] + sums[0]), sums
            )
            for i in range(FAN * count if left > 0 else 0):
                rate = batch.weight[i]
                if left > 0 and rate > 0:
                    chosen = (
                        queues[kind, first + i // FAN],
                        int(batch.children[i]),
                        min(left / rate, 1.0),
                    )
                    left -= rate
            if not single:
                _open(batch, FAN * count, queues, queued)
        if chosen[2] > 0:
            found[j] = _descend(forest, chosen, known, target, law, batch, flat)
    return found


@compiled(inline=True, fastmath=VECTORISED)
def _open(batch: Any, count: int, queues: Integers, queued: Integers) -> None:
    """Queue the children of the cells that were not added. There is no branch to mispredict."""
    leaves, groups = np.uint64(queued[0]), np.uint64(queued[1])
    for i in range(count):
        name, opened = int(batch.children[i]), batch.weight[i] < 0
        queues[0, leaves], queues[1, groups] = name, name
        leaves += np.uint64(opened & (name < 0))
        groups += np.uint64(opened & (name >= 0))
    queued[0], queued[1] = leaves, groups


@compiled(inline=True, fastmath=VECTORISED)
def _cover(forest: Forest, known: int, now: float, queues: Integers, queued: Integers) -> None:
    """Queue leaves and groups that hold the first `known` sources, latest first.

    A block serves only if it is short beside the time that has passed since it, c included.
    """
    end = -(-known // FAN) * FAN
    while end > 0:
        level, size = -1, FIRST_BLOCK
        while (
            known > EXACT
            and end <= known
            and level + 1 < len(forest.roots)
            and end & (size - 1) == 0
        ):
            last = forest.sources[end - 1, 1]
            if last - forest.sources[end - size, 1] > _SPAN * (now - last):
                break
            level, size = level + 1, size * FAN
        size //= FAN
        end -= size
        kind = 0 if level < 0 else 1
        queues[kind, queued[kind]] = (
            leaves_at(end) if level < 0 else forest.roots[level] + end // size
        )
        queued[kind] += 1


@compiled(inline=True, fastmath=VECTORISED)
def _load(forest: Forest, name: int, known: int, batch: Any, flat: Floats, slot: int) -> None:
    """Copy a group into the batch, from `slot` on. `flat` is the batch as plain numbers."""
    if name < 0:
        load_leaves(forest, leaves_at(name), known, batch, slot)
        return
    g, group = forest.groups, np.uint64(name)
    for f in range(N_FIELDS):
        # All eight are read before any is written, so that they move as one vector.
        row = (
            g[group, f, 0],
            g[group, f, 1],
            g[group, f, 2],
            g[group, f, 3],
            g[group, f, 4],
            g[group, f, 5],
            g[group, f, 6],
            g[group, f, 7],
        )
        i = np.uint64(f * _CELLS + slot)
        (
            flat[i],
            flat[i + _1],
            flat[i + _2],
            flat[i + _3],
            flat[i + _4],
            flat[i + _5],
            flat[i + _6],
            flat[i + _7],
        ) = row


@compiled(fastmath=VECTORISED)
def _descend(
    forest: Forest,
    chosen: tuple[int, int, float],
    known: int,
    target: Target,
    law: Law,
    batch: Any,
    flat: Floats,
) -> int:
    """The source within a cell at which a fraction of its rate is passed.

    `chosen` has the name of the cell's group, the cell's children, and that fraction.
    """
    group, children, fraction = chosen
    unused = np.zeros(len(ALL_SLOPES))
    while group >= 0:
        group = children
        _load(forest, group, known, batch, flat, 0)
        add_cells(batch, FAN, group < 0, target, law, 1e300, unused)
        left, i = fraction * batch.weight[:FAN].sum(), 0
        while i < FAN - 1 and left > batch.weight[i]:
            left, i = left - batch.weight[i], i + 1
        children, fraction = int(batch.children[i]), left / max(batch.weight[i], 1e-300)
    return children
