"""The stress map that both simulators draw."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit.catalog.internal import BaseMap, Centre, cell_edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def grid_map(points: pd.DataFrame, ax: Axes | None, centre: Centre, faults: Any) -> BaseMap:
    """A map of a grid of ``x`` and ``y`` in metres."""
    x, y = (points[name].to_numpy() / 1000 for name in "xy")
    return BaseMap(ax, x, y, False, centre=centre, margin=0, faults=faults)


def coulomb_field(
    field: pd.DataFrame, ax: Axes | None, centre: Centre = None, faults: Any = None
) -> BaseMap:
    """The Coulomb stress change on such a grid."""
    base, grid = (
        grid_map(field, ax, centre, faults),
        field.pivot(index="x", columns="y", values="coulomb") / 1e6,
    )
    limit = max(float(np.nanquantile(grid.abs(), 0.95)), 1e-6)
    edges = [cell_edges(np.asarray(each) / 1000) for each in grid.axes]
    base.field(
        edges,
        grid.to_numpy(),
        "Coulomb stress change (MPa)",
        "both",
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
    )
    return base
