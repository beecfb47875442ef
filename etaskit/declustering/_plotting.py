"""Figures of declustered catalogs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    ORANGE,
    RED,
    Booleans,
    axes,
    legend,
    line_style,
    literal,
)
from etaskit.catalog.internal import BaseMap, dates_of, label_time_axis, map_events

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def cumulative(events: pd.DataFrame, backgrounds: Mapping[str, Booleans], ax: Axes | None) -> Axes:
    """Counts of all events, and of each background."""
    ax = axes(ax, 3.5 + 0.08 * len(backgrounds))
    when = label_time_axis(events, ax)
    ax.plot(when, np.arange(1, len(events) + 1), color="black", label="All events")
    for index, (name, flags) in enumerate(backgrounds.items()):
        ax.plot(when, flags.cumsum(), **line_style(index), label=literal(name))
    ax.set_ylabel("Cumulative number")
    legend(ax)
    return ax


def epicentres(events: pd.DataFrame, background: Booleans, ax: Axes | None, faults: Any) -> Axes:
    """Background and clustered events."""
    base = BaseMap.of_events(ax, events, faults)
    map_events(base, events, {"Background": (background, BLUE), "Clustered": (~background, ORANGE)})
    return base.key(dates_of(events))


def proximity(table: pd.DataFrame, threshold: float, ax: Axes | None) -> Axes:
    """The density of rescaled times and distances, with the threshold."""
    ax = axes(ax, 3.9)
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
    legend(ax)
    return ax
