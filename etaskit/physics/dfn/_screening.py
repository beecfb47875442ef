"""Cutting faults into elements, and removing those that would make the network unstable."""

import itertools

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, Integers

STABILITY_MARGIN = 0.1
_STRONG = 0.05  # a coupling, as a share of self-stiffness, that can matter to stability
_FRICTION = 0.5  # a typical coefficient, with which unclamping adds to shear


def subdivide(faults: pd.DataFrame, longest: float) -> pd.DataFrame:
    """Equal elements of at most `longest` metres along each fault."""
    counts = np.maximum(np.ceil(faults["length"].to_numpy() / longest - 1e-9), 1).astype(int)
    fault = np.repeat(np.arange(len(faults)), counts)
    elements = faults[["x", "y", "length", "strike", "sense"]].take(fault).reset_index(drop=True)
    elements["length"] /= counts[fault]
    position = np.arange(len(fault)) - (np.cumsum(counts) - counts)[fault]
    along = (position - (counts[fault] - 1) / 2) * elements["length"]
    elements["x"] += along * np.sin(np.radians(elements["strike"]))
    elements["y"] += along * np.cos(np.radians(elements["strike"]))
    elements.insert(0, "fault", fault)
    return elements


def _couplings(matrix: Floats, threshold: float) -> tuple[Integers, Integers]:
    """Sources and receivers with either stiffness over `threshold` of the receiver's own shear one."""
    limit = threshold * np.abs(np.diagonal(matrix[:, 0]))
    pairs = [
        np.argwhere(~(np.abs(matrix[first : first + 512]).max(axis=1) <= limit))
        + np.array([first, 0])
        for first in range(0, len(matrix), 512)
    ]
    source, receiver = np.concatenate(pairs).T
    return source, receiver


def too_close(matrix: Floats, fault: Integers, rank: Integers, threshold: float) -> Booleans:
    """The paper's rule: of two elements that are too close, the shorter fault's is removed.

    `rank` orders each element's fault from the longest.
    """
    source, receiver = _couplings(matrix, threshold)
    pairs = np.array([source, receiver])[:, fault[source] != fault[receiver]]
    longer, shorter = np.where(rank[pairs[0]] < rank[pairs[1]], pairs, pairs[::-1])
    removed = np.zeros(len(fault), bool)
    for index in np.argsort(rank[longer], kind="stable"):
        removed[shorter[index]] |= not removed[longer[index]]
    return removed


def unstable(matrix: Floats, fault: Integers, rank: Integers, kept: Booleans) -> Booleans:
    """Elements to remove so that no pattern of slip drives itself on.

    In each group of strongly coupled elements, the weakest mode must keep `STABILITY_MARGIN` of
    the stiffness that its faults would have alone. Until it does, the element that takes
    most part in that mode is removed, though never one of the group's longest fault.
    """
    from scipy import sparse

    source, receiver = _couplings(matrix, _STRONG)
    linked = kept[source] & kept[receiver]
    graph = sparse.coo_array((linked[linked], (source[linked], receiver[linked])), (len(kept),) * 2)
    _, group = sparse.csgraph.connected_components(graph, directed=False)
    removed = np.zeros(len(kept), bool)
    for label in np.flatnonzero(np.bincount(group) > 1):
        members = np.flatnonzero(group == label)
        while len(set(fault[members])) > 1:
            shear, normal = (matrix[:, kind][np.ix_(members, members)].T for kind in (0, 1))
            value, share = _weakest_mode(shear - _FRICTION * normal, fault[members])
            if value >= STABILITY_MARGIN:
                break
            worst = np.argmax(share * (rank[members] > rank[members].min()))
            removed[members[worst]] = True
            members = np.delete(members, worst)
    return removed


def _weakest_mode(coulomb: Floats, fault: Integers) -> tuple[float, Floats]:
    """The least relative stiffness of any pattern of forward slip, and that pattern.

    This is a power iteration that clips backward slip. Plain eigenvalues would miss a runaway
    that a neighbour could stop only by slipping backward, which friction does not allow.
    """
    relative = coulomb.astype(float)
    edges = np.flatnonzero(np.diff(fault, prepend=-1, append=-1))
    single = edges[:-1][np.diff(edges) == 1]
    relative[single] /= relative[single, single][:, None]
    for first, last in itertools.pairwise(edges):
        if last - first > 1:
            relative[first:last] = np.linalg.solve(
                relative[first:last, first:last], relative[first:last]
            )
    slip = np.ones(len(fault))
    for _ in range(400):
        slip = np.maximum(slip - 0.4 * (relative @ slip), 0) + 1e-30
        slip /= slip.max()
    return float(slip @ relative @ slip / (slip @ slip)), slip
