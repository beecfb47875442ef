"""The stress map that both simulators draw."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def coulomb_field(field: pd.DataFrame, ax: Axes | None) -> Axes:
    """The Coulomb stress change on a grid of ``x`` and ``y`` in metres."""
    ax = axes(ax, (6.8, 5.6))
    grid = field.pivot(index="y", columns="x", values="coulomb") / 1e6
    limit = max(float(np.nanquantile(grid.abs(), 0.95)), 1e-6)
    mesh = ax.pcolormesh(
        grid.columns / 1000,
        grid.index / 1000,
        grid,
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        rasterized=True,
    )
    ax.figure.colorbar(mesh, ax=ax, label="Coulomb stress change (MPa)", extend="both", shrink=0.8)
    ax.set(xlabel="x (km)", ylabel="y (km)", aspect="equal")
    return ax
