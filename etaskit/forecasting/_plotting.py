"""Figures of forecasts."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    COLUMN,
    PAGE,
    RED,
    SKY,
    Floats,
    Integers,
    axes,
    legend,
    panels,
)
from etaskit.catalog import Region
from etaskit.catalog.internal import BaseMap, map_events
from etaskit.etas.internal import Raster, Surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fan(
    lags: Floats,
    counts: Integers,
    observed: pd.Series | None,
    label: str,
    issued: str,
    ax: Axes | None,
) -> Axes:
    """Quantiles of the cumulative count."""
    ax, days = axes(ax), np.append(0, lags)
    levels = np.pad(np.quantile(counts, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0), ((0, 0), (1, 0)))
    ax.fill_between(days, levels[0], levels[4], color=SKY, alpha=0.3, lw=0, label="95% of runs")
    ax.fill_between(days, levels[1], levels[3], color=SKY, alpha=0.7, lw=0, label="50%")
    ax.plot(days, levels[2], color=BLUE, label="Median")
    if observed is not None:
        ax.plot(
            np.append(0, observed.index), np.append(0, observed), color="black", label="Observed"
        )
    ax.set(
        xlabel=f"Days from {issued}",
        ylabel=label,
        xlim=(0, lags[-1]),
        ylim=(0, None),
    )
    legend(ax)
    return ax


def rate_map(
    events: pd.DataFrame,
    runs: int,
    region: Region,
    seen: pd.DataFrame | None,
    title: str,
    ax: Axes | None,
    faults: Any,
) -> Axes:
    """The simulated events' mean density, smoothed the more widely where they are fewer."""
    from matplotlib.colors import LogNorm
    from scipy.ndimage import gaussian_filter

    base, surface = BaseMap.of_region(ax, region, faults), Surface(region)
    raster = Raster(surface, 200)
    counts = surface.histogram(events[list(surface.names)].to_numpy().T, raster.edges)
    smooth, inside, left = np.zeros_like(counts), raster.area / raster.area.max(), counts
    for width in (1, 1.5, 2, 3, 4, 6, 8, 12, 16):  # in cells
        # Events are spread by the first width that takes in a hundred others, and stay in the region.
        blur = functools.partial(gaussian_filter, sigma=width, mode="constant")
        now = left * ((blur(counts) * 4 * np.pi * width**2 >= 100) | (width == 16))
        smooth, left = smooth + blur(now / np.maximum(blur(inside), 0.1)), left - now
    rate = np.ma.masked_where(raster.area == 0, smooth / (runs * raster.area.max()))
    top = max(float(rate.max()), 1e-12)
    base.field(
        raster.edges,
        rate.clip(min=top / 1e4),
        "Expected events per km²",
        "min",
        norm=LogNorm(top / 1e4, top),
        cmap="YlOrRd",
    )
    if seen is not None:
        map_events(base, seen, {"Observed": (np.ones(len(seen), bool), "#222222")}, 7)
    return base.key(title)


def replay(table: pd.DataFrame, ax: Any) -> list[Axes]:
    """A panel for each model. Counts of 0 are drawn at a half."""
    models = table.groupby("model", sort=False)
    grid = panels(
        ax, 1, len(models), (COLUMN if len(models) == 1 else PAGE, 4.2), sharex=True, sharey=True
    )
    top = 2 * max(table[["observed", "high"]].to_numpy().max(), 1)
    for each, (name, rows) in zip(grid, models, strict=True):
        for hit, colour, label in ((True, BLUE, "Covered"), (False, RED, "Missed")):
            shown = rows.loc[rows["covered"] == hit, ["observed", "median", "low", "high"]].clip(
                lower=0.5
            )
            each.vlines(
                shown["observed"], shown["low"], shown["high"], color=colour, lw=1, alpha=0.6
            )
            each.plot(
                shown["observed"],
                shown["median"],
                "o",
                color=colour,
                ms=3,
                label=f"{label}: {len(shown)}",
            )
        each.plot([0.4, top], [0.4, top], color="black", lw=0.8)
        each.set(
            xscale="log",
            yscale="log",
            xlim=(0.4, top),
            ylim=(0.4, top),
            xlabel="Observed",
        )
        legend(each, str(name))
    grid[0].set_ylabel("Forecast: median and 95% range")
    return grid
