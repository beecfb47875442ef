"""What each method hands back, and clusters from links between events."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit._types import Booleans, Floats, Integers


class Labels(NamedTuple):
    """A method's verdict on each event."""

    group: Integers  # equal within a cluster
    background: Booleans | None = None  # by default the mainshocks
    columns: dict[str, Any] | None = None
    found: dict[str, Any] | None = None  # settings that the method chose itself


def roots(parent: Integers) -> Integers:
    """The first ancestor of each event, where -1 is no parent."""
    root = np.where(parent < 0, np.arange(len(parent)), parent)
    while not np.array_equal(higher := root[root], root):
        root = higher
    return root


def clusters_and_mainshocks(group: Integers, magnitude: Floats) -> tuple[Integers, Integers]:
    """Cluster numbers in order of first event, and each cluster's earliest largest event."""
    cluster = pd.factorize(group)[0]
    largest = np.full(cluster.max() + 1, -np.inf)
    np.maximum.at(largest, cluster, magnitude)
    rows = np.flatnonzero(magnitude == largest[cluster])
    mainshock = np.full(len(largest), len(group))
    np.minimum.at(mainshock, cluster[rows], rows)
    return cluster, mainshock
