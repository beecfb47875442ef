"""The figures of Xu et al. (2014)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    GREY,
    RED,
    SKY,
    Floats,
    Integers,
    axes,
    colour,
    legend,
    panels,
)
from etaskit.catalog.internal import BaseMap, Centre
from etaskit.physics._plotting import grid_map
from etaskit.physics.halfspace.internal import draw_outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SINCE = "Days since the earthquake"


def system(corners: Floats, rates: Floats, centre: Centre, ax: Axes | None, faults: Any) -> Axes:
    """Fig. 1: the elements from above, with the fastest on top."""
    flat, order = corners[..., :2] / 1000, np.argsort(rates)
    base = BaseMap(
        ax, flat[..., 0].ravel(), flat[..., 1].ravel(), False, centre=centre, faults=faults
    )
    shapes = base.polygons(
        flat[order], array=rates[order], cmap="viridis", edgecolors="face", linewidths=1.0
    )
    base.colour_bar(shapes, "Slip rate (mm/year)")
    return base.key()


def magnitudes(magnitude: Floats, years: float, ax: Axes | None) -> Axes:
    """Fig. 2."""
    ax, edges = (
        axes(ax),
        np.arange(np.floor(10 * magnitude.min()), 10 * magnitude.max() + 1.5) / 10,
    )
    counts = np.histogram(magnitude, edges)[0] / years
    ax.stairs(counts, edges, fill=True, color=SKY, label="In the bin")
    ax.plot(edges[:-1], counts[::-1].cumsum()[::-1], color=BLUE, label="At or above")
    ax.set(yscale="log", xlabel="Magnitude", ylabel="Events a year")
    legend(ax)
    return ax


def rates(edges: Floats, curves: Mapping[str, tuple[Floats, Floats]], ax: Axes | None) -> Axes:
    """Fig. 4: the rate in theory, and as it was drawn."""
    ax = axes(ax)
    for index, (label, (theory, drawn)) in enumerate(curves.items()):
        ax.loglog(edges, theory, color=colour(index), label=label)
        ax.loglog(
            np.sqrt(edges[1:] * edges[:-1])[drawn > 0],
            drawn[drawn > 0],
            "o",
            color=colour(index),
            mfc="none",
        )
    ax.axhline(1, color=GREY, ls=":")
    ax.set(xlabel=_SINCE, ylabel="Rate over the reference rate", ylim=(0.1, None))
    legend(ax)
    return ax


def spread(
    events: pd.DataFrame,
    cells: pd.DataFrame,
    faults: Floats,
    rupture: Floats,
    centre: Centre,
    ax: Any,
) -> list[Axes]:
    """Fig. 6."""
    grid = panels(ax, 2, 2, (7.5, 7.2), sharex=True, sharey=True)
    for panel, (first, last) in zip(grid, ((0, 1), (1, 10), (10, 100), (100, 1000)), strict=True):
        shown = events[(events["hours"] > first) & (events["hours"] <= last)]
        base = grid_map(cells, panel, centre, None)
        draw_outlines(base, faults, "0.75", 0.5)
        panel.plot(*base.at(shown["x"], shown["y"]), "o", color=BLUE, ms=2, mew=0, rasterized=True)
        draw_outlines(base, rupture, RED, zorder=3)
        base.key(f"{first} to {last} hours: {len(shown):,} events")
    return grid


def decay(edges: Floats, counts: Integers, ax: Axes | None) -> Axes:
    """Fig. 7."""
    ax, seen = axes(ax), counts > 0
    days, rate = np.sqrt(edges[1:] * edges[:-1])[seen], (counts / np.diff(edges))[seen]
    ax.loglog(days, rate, "o", color=BLUE, label="Near the rupture")
    ax.loglog(days, rate[:1] * (days / days[:1]) ** -0.9, color=GREY, lw=1, label="Slope -0.9")
    ax.set(xlabel=_SINCE, ylabel="Events a day")
    legend(ax)
    return ax
