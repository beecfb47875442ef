"""The larger event just outside a box that most likely bears on a window."""

import numpy as np

from etaskit._support.internal import Record
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import at_least, axis_of, take
from etaskit.foreshocks.selection._geometry import Area, neighbourhood
from etaskit.magnitudes.internal import rupture_length

COLUMNS = (
    "neighbour_id",
    "neighbour_magnitude",
    "neighbour_days",
    "neighbour_km",
    "neighbour_reaches",
)


def neighbour(
    region: Region | None, outside: Catalog | None, day: float, magnitude: float, lookback: float
) -> tuple[Record, list[str]]:
    """The `COLUMNS` for an event at the region's middle, and a caution if the rupture could reach the region.

    Among larger events within three rupture lengths of the edge, or 20 km, one whose rupture could
    reach comes first, and then the one with the most offspring to come.
    """
    if region is None or outside is None:
        return {}, []
    lag, size = day - outside["t"].to_numpy(), outside["magnitude"].to_numpy()
    rows = np.flatnonzero((lag > 0) & (lag <= lookback) & ~at_least(np.array(magnitude), size))
    if not len(rows):
        return {}, []
    area, lag, size = Area(region), lag[rows], size[rows]
    x, y = area.places(larger := take(outside, rows))
    gap, length = area.gaps(x, y), rupture_length(size)
    near = gap <= neighbourhood(size)
    if not near.any():
        return {}, []
    row = np.lexsort([area.weights(x, y, size, magnitude) / (lag + 1), gap <= length, near])[-1]
    name = larger["event_id"].iloc[row] if "event_id" in larger else None
    name = (
        name
        if isinstance(name, str)
        else f"event at {axis_of(larger).describe_day(larger['t'].iloc[row])}"
    )
    reaches = bool(gap[row] <= length[row])
    values = (name, float(size[row]), float(lag[row]), float(np.hypot(x[row], y[row])), reaches)
    caution = (
        f"the M{size[row]:.3g} {name} came {lag[row]:.3g} days earlier and {gap[row]:.1f} km from "
        "the box, which its "
        f"rupture of about {length[row]:.2g} km could reach; its aftershocks may pass for foreshocks"
    )
    return dict(zip(COLUMNS, values, strict=True)), [caution] * reaches
