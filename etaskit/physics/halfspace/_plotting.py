"""Figures of fault elements."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from etaskit._support.internal import Floats, axes
from etaskit.catalog.internal import BaseMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_outlines(
    base: BaseMap, corners: Floats, shade: str, width: float = 0.8, zorder: float = 1.9
) -> None:
    """The elements from above."""
    base.polygons(
        corners[..., :2] / 1000,
        facecolors="none",
        edgecolors=shade,
        linewidths=width,
        zorder=zorder,
    )


def side_view(corners: Floats, slip: Floats, magnitude: float, ax: Axes | None) -> Axes:
    """Slip against depth and distance along the long axis."""
    from matplotlib.collections import PolyCollection

    ax, flat = axes(ax, 2.4), corners[..., :2].reshape(-1, 2)
    along = corners[..., :2] @ np.linalg.eigh(np.cov(flat.T))[1][:, -1]
    order = np.argsort(slip)
    shapes = PolyCollection(
        list(np.stack([along - along.min(), -corners[..., 2]], axis=-1)[order] / 1000),
        array=slip[order],
        cmap="viridis",
    )
    ax.add_collection(shapes)
    ax.set(
        xlim=(0, np.ptp(along) / 1000),
        ylim=(-corners[..., 2].min() / 1000, 0),
        title=f"Mw {magnitude:.1f}",
    )
    ax.set(xlabel="Distance along the rupture (km)", ylabel="Depth (km)")
    ax.figure.colorbar(shapes, ax=ax, label="Slip (m)")
    return ax
