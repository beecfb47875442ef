"""Maps of a space-time fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Record
from etaskit.catalog import Region
from etaskit.catalog.internal import BaseMap, cell_edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLES = {
    "background": "Background",
    "expected": "Background and triggered",
    "residual": "Observed less expected",
}


def fit_map(
    table: pd.DataFrame,
    kind: str,
    region: Region,
    days: float,
    ax: Axes | None,
    faults: Any,
    below: bool = False,
) -> BaseMap:
    """One column of `SpaceTimeFit.grid`. Rates share one scale, so that their maps can be compared."""
    from matplotlib.colors import LogNorm, Normalize

    east, north = table.columns[:2]
    values, top = table[kind], table["expected"].max() * 365.25 / days
    style: Record = {
        "label": "Standard deviations",
        "extend": "both",
        "norm": Normalize(-4, 4),
        "cmap": "RdBu_r",
    }
    if kind != "residual":
        values = (values * 365.25 / days).clip(lower=top / 1e4)
        style = {
            "label": "Events a year in a cell",
            "extend": "min",
            "norm": LogNorm(top / 1e4, top),
            "cmap": "YlOrRd",
        }
    values = values.mask((table["expected"] == 0) & (table["observed"] == 0))
    image = table.assign(value=values).pivot(index=east, columns=north, values="value")
    base = BaseMap.of_region(ax, region, faults)
    base.field(
        [cell_edges(np.asarray(each)) for each in image.axes],
        image.to_numpy(),
        below=below,
        **style,
    )
    return base
