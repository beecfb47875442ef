"""The figures of Felzer, Abercrombie & Ekstrom (2004)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    GREY,
    PAGE,
    RED,
    SKY,
    Floats,
    Integers,
    Record,
    axes,
    legend,
    line_style,
    literal,
    panels,
    shared_legend,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAINSHOCK = "Mainshock magnitude"
_RADIUS = "Radius of the foreshocks (km)"


def _dots(ax: Axes, x: Any, y: Any, xlabel: str, ylabel: str) -> None:
    ax.plot(x, y, "o", color=BLUE, ms=4, mew=0, alpha=0.6, rasterized=len(x) > 5000)
    ax.set(xlabel=xlabel, ylabel=ylabel)


def pairs(trigger: Floats, triggered: Floats, ax: Axes | None) -> Axes:
    """Triggered magnitude against trigger magnitude."""
    ax = axes(ax)
    _dots(ax, trigger, triggered, "Trigger magnitude", "Triggered magnitude")
    middle = float(np.median(trigger)) if len(trigger) else 0.0
    ax.axline((middle, middle), slope=1, color=GREY, ls="--")
    return ax


def regional(regions: pd.DataFrame, tests: pd.DataFrame, ax: Any) -> list[Axes]:
    """Figs. 1 and 2."""
    grid = panels(ax, 1, 2, (PAGE, 4.4))
    for panel, kind in zip(grid, ("doublet", "foreshock"), strict=True):
        for index, (name, row) in enumerate(regions.dropna().iterrows()):
            style: Record = line_style(index, marked=True) | {"ls": "", "ms": 6}
            panel.plot(
                row["aftershock_rate"],
                row[f"{kind}_rate"],
                **style,
                label=literal(name),
                clip_on=False,
            )
        ratio = tests.loc[f"{kind}s", "ratio"]
        panel.axline((0, 0), slope=ratio, color="black", lw=1, label="Single-mode triggering")
        panel.set(
            xlabel="Aftershocks per trigger",
            ylabel=f"{kind.capitalize()}s per trigger",
            xlim=(0, None),
            ylim=(0, None),
        )
        panel.set_title(
            f"Predicted slope {ratio:.3f}; r = {tests.loc[f'{kind}s', 'r']:.2f}", fontsize=10
        )
    shared_legend(grid, grid[1])
    return grid


def doublets(simulated: Integers, observed: int, p_value: float, ax: Axes | None) -> Axes:
    """The Monte Carlo counts."""
    ax = axes(ax)
    values, counts = np.unique(simulated, return_counts=True)
    ax.bar(values, counts / len(simulated), color=SKY, label="Simulated")
    ax.axvline(observed, color=RED, label=f"Observed, p = {p_value:.2g}")
    ax.set(xlabel="Triggers with a doublet", ylabel="Share of trials")
    legend(ax)
    return ax


def _unit_slope(ax: Axes, table: pd.DataFrame, x: str, label: str, divide: float) -> None:
    seen = table[table["rate"] > 0]
    ax.errorbar(
        seen[x],
        seen["rate"],
        0.999 * np.sqrt(seen["triggered"]) / seen["triggers"],
        fmt="o",
        color=BLUE,
        ms=4,
        lw=0.8,
    )
    ax.plot(
        seen[x],
        10 ** (seen[x] + (np.log10(seen["rate"]) - seen[x]).mean()),
        color="black",
        lw=1,
        label="Slope 1",
    )
    ax.axvline(divide, color=GREY, ls=":")
    ax.set(
        yscale="log",
        xlabel=label,
        ylabel="Triggered events per trigger",
        ylim=(seen["rate"].min() / 4, None),
    )
    legend(ax)


def productivity(
    by_magnitude: pd.DataFrame,
    misfit: pd.Series,
    by_difference: pd.DataFrame,
    counted: float,
    ax: Any,
) -> list[Axes]:
    """Figs. 3 to 5."""
    grid = panels(ax, 1, 3, (PAGE, 3.2))
    _unit_slope(grid[0], by_magnitude, "magnitude", "Trigger magnitude", counted)
    near = misfit[np.abs(misfit.index - misfit.idxmin()) < 0.31]
    grid[1].plot(near.index, near, "o-", color=BLUE, ms=3)
    grid[1].set(xlabel=r"$\alpha$, base 10", ylabel="Sum of squared misfits")
    _unit_slope(grid[2], by_difference, "difference", "Trigger less triggered magnitude", 0)
    return grid


def nucleation(
    mainshocks: pd.DataFrame,
    small: pd.DataFrame,
    shares: pd.DataFrame,
    distances: Floats,
    radius: float,
    ax: Any,
) -> list[Axes]:
    """Figs. 6, 7, 8, 9a and 9b, then radius against the largest foreshock."""
    grid = panels(ax, 2, 3, (PAGE, 5.8))
    errors = [shares["share"] - shares["low"], shares["high"] - shares["share"]]
    grid[0].errorbar(shares["magnitude"], shares["share"], errors, fmt="o", color=BLUE, lw=0.8)
    grid[0].set(xlabel=_MAINSHOCK, ylabel="Share with only small foreshocks")
    _dots(grid[1], small["magnitude"], small["foreshocks"], _MAINSHOCK, "Number of foreshocks")
    grid[2].hist(distances, 25, range=(0, 5 * radius), color=SKY, log=len(distances) > 0)
    grid[2].axvline(radius, color=GREY, ls=":")
    grid[2].set(xlabel="Distance from the mainshock (km)", ylabel="Earlier events")
    _dots(grid[3], mainshocks["magnitude"], mainshocks["radius"], _MAINSHOCK, _RADIUS)
    grid[4].hist(mainshocks["radius"][mainshocks["radius"] > 0], 20, color=SKY)
    grid[4].set(xlabel=_RADIUS, ylabel="Sequences")
    _dots(grid[5], mainshocks["nearby_largest"], mainshocks["radius"], "Largest foreshock", _RADIUS)
    return grid


def bath(table: pd.DataFrame, mean: float, ax: Axes | None) -> Axes:
    """Gaps against mainshock magnitude."""
    ax = axes(ax)
    _dots(ax, table["magnitude"], table["gap"], _MAINSHOCK, "Gap to the largest aftershock")
    ax.axhline(mean, color=RED)
    return ax
