"""Sums of Gaussian kernels, each over just the points within its reach."""

import numpy as np

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve
from etaskit._support.internal import Floats
from etaskit.etas.spacetime.sums._kernels import gathered, in_steps
from etaskit.etas.spacetime.sums._order import spatial_order
from etaskit.etas.spacetime.sums._pairs import Points, Target, target_of

_REACH = 6.5  # bandwidths, beyond which lies 7e-10 of a Gaussian kernel
_SAME_TIME = 1e-9  # days; more than a change of origin can move a time by rounding
_LEAF, _FAN = 32, 16
_PIECE = _LEAF * _FAN * _FAN


class GaussianSums:
    """Points, sorted so that those near a kernel are quick to find."""

    def __init__(self, points: Points) -> None:
        self._order = spatial_order(points.positions, 2 ** len(points.t).bit_length(), _LEAF)
        self._points = points.take(self._order)

    def at(self, centres: Points, bandwidth: Floats, weight: Floats) -> Floats:
        """The sum at each point. A kernel adds nothing at its own time."""
        count = len(self._order)
        found = gathered(
            lambda rows: _sum(centres, bandwidth, weight, self._points.take(rows)),
            in_steps(count, _PIECE if count > 4 * _PIECE else _PIECE // 4),
            np.empty(count),
        )
        out = np.empty(count)
        out[self._order] = found
        return out


@compiled(fastmath=VECTORISED)
def _boxes(points: Points, run: int) -> Floats:
    """The least and greatest x, y and z in each run of so many points."""
    boxes = np.empty((-(-len(points.t) // run), 3, 2))
    for axis, values in enumerate((points.x, points.y, points.z)):
        for k in range(len(boxes)):
            boxes[k, axis, 0] = values[k * run : (k + 1) * run].min()
            boxes[k, axis, 1] = values[k * run : (k + 1) * run].max()
    return boxes


@compiled(inline=True, fastmath=VECTORISED)
def _reaches(boxes: Floats, k: int, centre: Target, reach: float) -> bool:
    gap_x = max(max(boxes[k, 0, 0] - centre.x, centre.x - boxes[k, 0, 1]), 0.0)
    gap_y = max(max(boxes[k, 1, 0] - centre.y, centre.y - boxes[k, 1, 1]), 0.0)
    gap_z = max(max(boxes[k, 2, 0] - centre.z, centre.z - boxes[k, 2, 1]), 0.0)
    return gap_x * gap_x + gap_y * gap_y + gap_z * gap_z <= reach * reach


@compiled(fastmath=VECTORISED)
def _sum(centres: Points, bandwidth: Floats, weight: Floats, points: Points) -> Floats:
    out, (t, x, y, z) = np.zeros(len(points.t)), points
    whole, branches, leaves = (
        _boxes(points, _PIECE),
        _boxes(points, _LEAF * _FAN),
        _boxes(points, _LEAF),
    )
    for k in range(len(weight)):
        centre, reach = target_of(centres, k), _REACH * bandwidth[k]
        if not _reaches(whole, 0, centre, reach):
            continue
        peak, steepness = (
            weight[k] / (2 * np.pi * bandwidth[k] ** 2),
            1 / (2 * LN2 * bandwidth[k] ** 2),
        )
        for branch in range(len(branches)):
            if not _reaches(branches, branch, centre, reach):
                continue
            for leaf in range(_FAN * branch, min(_FAN * (branch + 1), len(leaves))):
                if not _reaches(leaves, leaf, centre, reach):
                    continue
                for i in range(
                    np.uint64(_LEAF * leaf), np.uint64(min(_LEAF * (leaf + 1), len(out)))
                ):
                    squared = (
                        (x[i] - centre.x) ** 2 + (y[i] - centre.y) ** 2 + (z[i] - centre.z) ** 2
                    )
                    height, _ = halve(squared * steepness)
                    out[i] += peak * height if abs(t[i] - centre.t) > _SAME_TIME else 0.0
    return out
