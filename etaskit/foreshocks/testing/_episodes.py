"""Windows that share events are one piece of evidence, not several."""

from collections.abc import Sequence

import numpy as np

from etaskit._support.internal import Integers
from etaskit.catalog import Catalog


def event_keys(catalog: Catalog, rows: slice | Integers) -> Integers:
    """A number for each event, from its instant and magnitude, which is the same in every catalog."""
    origin = 0.0 if catalog.origin is None else catalog.origin.timestamp()
    ticks = np.rint(100 * (origin + 86400 * catalog["t"].to_numpy()[rows])).astype(np.int64)
    return (
        ticks * 2048 + np.rint(100 * catalog["magnitude"].to_numpy()[rows]).astype(np.int64) % 2048
    )


def window_keys(catalog: Catalog, end: float, length: float) -> Integers:
    """The keys of the events in a window, and at its end."""
    t = catalog["t"].to_numpy()
    return event_keys(
        catalog, slice(np.searchsorted(t, end - length), np.searchsorted(t, end, "right"))
    )


def episodes(windows: Sequence[Integers]) -> Integers:
    """For each window, given by its keys, the first of those that shared events join it to."""
    from scipy import sparse

    if not windows:
        return np.zeros(0, int)
    owner = np.repeat(np.arange(len(windows)), [len(keys) for keys in windows])
    _, first, same = np.unique(np.concatenate(windows), return_index=True, return_inverse=True)
    links = sparse.coo_array(
        (np.ones(len(owner)), (owner, owner[first][same])), (len(windows),) * 2
    )
    _, group = sparse.csgraph.connected_components(links.tocsr(), directed=False)
    return np.unique(group, return_index=True)[1][group]
