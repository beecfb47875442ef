"""Figures of declustered catalogs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, ORANGE, RED, Booleans, axes, colour, literal
from etaskit.catalog.internal import label_time_axis, map_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def cumulative(events: pd.DataFrame, backgrounds: Mapping[str, Booleans], ax: Axes | None) -> Axes:
    """Counts of all events, and of each background."""
    ax = axes(ax)
    when = label_time_axis(events, ax)
    ax.plot(when, np.arange(1, len(events) + 1), color="black", label="All events")
    for index, (name, flags) in enumerate(backgrounds.items()):
        ax.plot(when, flags.cumsum(), color=colour(index), label=literal(name))
    ax.set_ylabel("Cumulative number")
    ax.legend(loc="upper left", frameon=False)
    return ax


def epicentres(events: pd.DataFrame, background: Booleans, ax: Axes | None) -> Axes:
    """Clustered events over the background."""
    ax = axes(ax, (6.5, 5.8))
    x, y = map_axes(events, ax)
    size = float(np.clip(300 / np.sqrt(len(events)), 1.2, 5))
    for rows, shade, label in (
        (background, BLUE, "Background"),
        (~background, ORANGE, "Clustered"),
    ):
        ax.plot(x[rows], y[rows], "o", ms=size, mew=0, color=shade, label=label, rasterized=True)
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, markerscale=5 / size
    )
    return ax


def proximity(table: pd.DataFrame, threshold: float, ax: Axes | None) -> Axes:
    """The density of rescaled times and distances, with the threshold."""
    ax = axes(ax, (6.2, 5))
    cells = ax.hexbin(
        table["log10_time"],
        table["log10_distance"],
        gridsize=60,
        mincnt=1,
        cmap="viridis",
        linewidths=0.2,
    )
    ax.figure.colorbar(cells, ax=ax, label="Events")
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    ax.axline((threshold, 0), slope=-1, color=RED, label=f"Threshold {threshold:.2f}")
    ax.set(xlabel=r"$\log_{10}$ rescaled time", ylabel=r"$\log_{10}$ rescaled distance")
    ax.legend(loc="lower left")
    return ax
