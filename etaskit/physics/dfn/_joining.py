"""Joining the ruptures of neighbouring faults into one earthquake."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, Integers
from etaskit.physics._materials import SECONDS_PER_DAY


def magnitude_of(moment: Any) -> Any:
    """As Im & Avouac (2023) have it, from N m."""
    return (np.log10(moment) - 9.05) / 1.5


def join(
    events: pd.DataFrame, faults: pd.DataFrame, seconds: float, distance: float | None
) -> pd.DataFrame:
    """See `Run.joined`. The events are in time order."""
    from scipy import sparse
    from scipy.sparse import csgraph

    onset, fault = events["t"].to_numpy() * SECONDS_PER_DAY, events["fault"].to_numpy()
    rows = np.arange(len(events))
    later = np.searchsorted(onset, onset + seconds, "right") - rows - 1
    one = np.repeat(rows, later)
    other = one + 1 + np.arange(len(one)) - np.repeat(np.cumsum(later) - later, later)
    length = faults["length"].to_numpy()
    reach = np.maximum(length[fault[one]], length[fault[other]]) if distance is None else distance
    near = _gaps(faults, fault[one], fault[other]) <= reach
    links = sparse.coo_array((np.ones(near.sum()), (one[near], other[near])), (len(rows),) * 2)
    groups = events.assign(end=onset + events["duration"]).groupby(
        csgraph.connected_components(links, directed=False)[1]
    )
    largest, moment = (
        events.loc[groups["moment"].idxmax()].reset_index(drop=True),
        groups["moment"].sum(),
    )
    first = groups[["t", "x", "y"]].first()
    return first.assign(
        magnitude=magnitude_of(moment),
        fault=largest["fault"],
        moment=moment,
        duration=groups["end"].max() - first["t"] * SECONDS_PER_DAY,
        in_zone=largest["in_zone"],
        faults=groups["fault"].nunique(),
    )


def _gaps(faults: pd.DataFrame, one: Integers, other: Integers) -> Floats:
    """The shortest distance between each pair of faults, in m."""
    import shapely

    strike = np.radians(faults["strike"].to_numpy())
    half = (
        faults["length"].to_numpy()[:, None] / 2 * np.column_stack([np.sin(strike), np.cos(strike)])
    )
    centre = faults[["x", "y"]].to_numpy()
    lines = np.asarray(shapely.linestrings(np.stack([centre - half, centre + half], axis=1)))
    return shapely.distance(lines[one], lines[other])
