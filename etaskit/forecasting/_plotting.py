"""Figures of forecasts."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, GREY, RED, SKY, Floats, Integers, axes, panels
from etaskit.catalog import Region
from etaskit.catalog.internal import map_axes, outline, wrap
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
    ax.legend(loc="upper left", frameon=False)
    return ax


def rate_map(
    events: pd.DataFrame,
    runs: int,
    region: Region,
    seen: pd.DataFrame | None,
    title: str,
    ax: Axes | None,
) -> Axes:
    """The simulated events' mean density, smoothed the more widely where they are fewer."""
    from matplotlib.colors import LogNorm
    from scipy.ndimage import gaussian_filter

    ax, surface = axes(ax, (6, 5.5)), Surface(region)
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
    mesh = ax.pcolormesh(
        *raster.edges,
        rate.clip(min=top / 1e4).T,
        norm=LogNorm(top / 1e4, top),
        cmap="YlOrRd",
        rasterized=True,
    )
    ax.figure.colorbar(mesh, ax=ax, label="Expected events per km²", shrink=0.8)
    ring = outline(region)
    map_axes(pd.DataFrame(dict(zip(surface.names, ring, strict=True))), ax)
    ax.plot(*ring, color=GREY, lw=0.8)
    if seen is not None:
        east, north = (seen[name].to_numpy() for name in surface.names)
        ax.plot(
            wrap(east, raster.edges[0].mean()) if surface.geographic else east,
            north,
            ".",
            color="black",
            ms=3,
            mew=0,
            label="Observed",
        )
        ax.legend(loc="upper right", framealpha=1)
    ax.set_title(title, fontsize=10)
    return ax


def replay(table: pd.DataFrame, ax: Any) -> list[Axes]:
    """A panel for each model. Counts of 0 are drawn at a half."""
    models = table.groupby("model", sort=False)
    grid = panels(ax, 1, len(models), (9, 4.5), sharex=True, sharey=True)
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
            title=name,
        )
        each.legend(loc="upper left", frameon=False)
    grid[0].set_ylabel("Forecast: median and 95% range")
    return grid
