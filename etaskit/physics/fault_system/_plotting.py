"""The figures of Xu et al. (2014)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, GREY, RED, SKY, Floats, Integers, axes, colour, panels
from etaskit.physics.halfspace.internal import draw_outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SINCE = "Days since the earthquake"


def system(corners: Floats, rates: Floats, ax: Axes | None) -> Axes:
    """Fig. 1: the elements from above."""
    from matplotlib.collections import PolyCollection

    ax = axes(ax, (6.5, 6))
    shapes = PolyCollection(
        list(corners[..., :2] / 1000),
        array=rates,
        cmap="viridis",
        edgecolors="face",
        linewidths=1.2,
    )
    ax.add_collection(shapes)
    ax.autoscale_view()
    ax.set(xlabel="x (km)", ylabel="y (km)", aspect="equal")
    ax.figure.colorbar(shapes, ax=ax, label="Slip rate (mm/year)", shrink=0.8)
    return ax


def magnitudes(magnitude: Floats, years: float, ax: Axes | None) -> Axes:
    """Fig. 2."""
    ax, edges = (
        axes(ax, (5.5, 4.2)),
        np.arange(np.floor(10 * magnitude.min()), 10 * magnitude.max() + 1.5) / 10,
    )
    counts = np.histogram(magnitude, edges)[0] / years
    ax.stairs(counts, edges, fill=True, color=SKY, label="In the bin")
    ax.plot(edges[:-1], counts[::-1].cumsum()[::-1], color=BLUE, label="At or above")
    ax.set(yscale="log", xlabel="Magnitude", ylabel="Events a year")
    ax.legend(frameon=False)
    return ax


def rates(edges: Floats, curves: Mapping[str, tuple[Floats, Floats]], ax: Axes | None) -> Axes:
    """Fig. 4: the rate in theory, and as it was drawn."""
    ax = axes(ax, (6, 4.4))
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
    ax.legend(frameon=False)
    return ax


def spread(
    events: pd.DataFrame, cells: pd.DataFrame, faults: Floats, rupture: Floats, ax: Any
) -> list[Axes]:
    """Fig. 6."""
    grid = panels(ax, 2, 2, (9, 9), sharex=True, sharey=True)
    for panel, (first, last) in zip(grid, ((0, 1), (1, 10), (10, 100), (100, 1000)), strict=True):
        shown = events[(events["hours"] > first) & (events["hours"] <= last)]
        draw_outlines(panel, faults, "0.75", 0.5)
        panel.plot(shown["x"], shown["y"], "o", color=BLUE, ms=2, mew=0, rasterized=True)
        draw_outlines(panel, rupture, RED)
        panel.collections[-1].set_zorder(3)
        limits = cells[["x", "y"]].agg(["min", "max"]) / 1000
        panel.set(
            xlim=limits["x"], ylim=limits["y"], aspect="equal", xlabel="x (km)", ylabel="y (km)"
        )
        panel.set_title(f"{first} to {last} hours: {len(shown):,} events", fontsize=10)
    return grid


def decay(edges: Floats, counts: Integers, ax: Axes | None) -> Axes:
    """Fig. 7."""
    ax, seen = axes(ax, (5.5, 4.2)), counts > 0
    days, rate = np.sqrt(edges[1:] * edges[:-1])[seen], (counts / np.diff(edges))[seen]
    ax.loglog(days, rate, "o", color=BLUE, label="Near the rupture")
    ax.loglog(days, rate[:1] * (days / days[:1]) ** -0.9, color=GREY, lw=1, label="Slope -0.9")
    ax.set(xlabel=_SINCE, ylabel="Events a day")
    ax.legend(frameon=False)
    return ax
