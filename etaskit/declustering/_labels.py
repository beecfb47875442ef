"""What each method hands back, and clusters from links between events."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, Integers, Record

ROLES = ("foreshock", "mainshock", "aftershock")


class Labels(NamedTuple):
    """A method's verdict on each event."""

    group: Integers  # equal within a cluster
    background: Booleans | None = None  # by default the mainshocks
    columns: Record | None = None
    found: Record | None = None  # settings that the method chose itself

    def table(self, magnitude: Floats) -> pd.DataFrame:
        """See `Declustering.table`."""
        cluster, mainshocks = _clusters_and_mainshocks(self.group, magnitude)
        side = np.sign(np.arange(len(magnitude)) - mainshocks[cluster])
        background = side == 0 if self.background is None else self.background
        table = pd.DataFrame(
            {
                "is_background": background,
                "probability": background.astype(float),
                "cluster": cluster,
            }
        )
        return table.assign(role=pd.Categorical.from_codes(side + 1, ROLES), **(self.columns or {}))


def roots(parent: Integers) -> Integers:
    """The first ancestor of each event, where -1 is no parent."""
    root = np.where(parent < 0, np.arange(len(parent)), parent)
    while not np.array_equal(higher := root[root], root):
        root = higher
    return root


def _clusters_and_mainshocks(group: Integers, magnitude: Floats) -> tuple[Integers, Integers]:
    """Cluster numbers in order of first event, and each cluster's earliest largest event."""
    cluster = pd.factorize(group)[0]
    largest = np.full(cluster.max() + 1, -np.inf)
    np.maximum.at(largest, cluster, magnitude)
    rows = np.flatnonzero(magnitude == largest[cluster])
    mainshock = np.full(len(largest), len(group))
    np.minimum.at(mainshock, cluster[rows], rows)
    return cluster, mainshock
