"""Figures of ETAS fits, their residuals and their forecasts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, GREY, PAGE, RED, SKY, SMALL, Floats, legend, panels
from etaskit.catalog.internal import label_time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LABELS = {
    "mu": r"$\mu$ (1/day)",
    "alpha": r"$\alpha$",
    "c": "c (days)",
    "blind_time": "Blind time (days)",
    "b_value": "b",
    "branching_ratio": "Branching ratio",
}


def cumulative_fit(counts: pd.DataFrame, mc: float, ax: Axes) -> None:
    """Observed and expected counts against time."""
    when = label_time_axis(counts, ax)
    ax.plot(when, counts["observed"], color="black", label="Observed")
    ax.plot(when, counts["expected"], color=RED, linestyle="--", label="ETAS")
    ax.set_ylabel(f"Cumulative number, M ≥ {mc:g}")
    legend(ax)


def residuals(transformed: Floats, expected: float, ax: Any) -> list[Axes]:
    """The excess count against transformed time, and the quantiles of the gaps."""
    left, right = panels(ax, 1, 2, (PAGE, 3.6))
    size = len(transformed)
    rows = np.unique(np.r_[0 : size : max(1, size // 5000), max(size - 200, 0) : size])
    left.axhspan(
        -1.358 * size**0.5, 1.358 * size**0.5, color=SKY, alpha=0.25, lw=0, label="95% band"
    )
    left.hlines(
        1.628 * size**0.5 * np.array([-1, 1]), 0, expected, color=GREY, ls=":", label="99% band"
    )
    left.plot(
        transformed[rows], rows + 1 - transformed[rows] * size / expected, color="black", lw=1
    )
    left.set(
        xlabel="Expected number so far",
        ylabel="Observed minus expected",
        xlim=(0, expected),
    )
    left.locator_params(axis="x", nbins=4)
    legend(left)
    gaps = np.sort(np.diff(transformed, prepend=0))
    right.plot(-np.log1p(-(rows + 0.5) / size), gaps[rows], ".", color=BLUE, ms=4)
    right.axline((0, 0), slope=1, color=GREY, lw=1)
    right.set(xlabel="Exponential quantile", ylabel="Gap in transformed time")
    return [left, right]


def background(table: pd.DataFrame, kind: str, ax: Axes) -> None:
    """A varying background rate, with its band."""
    when, steps = label_time_axis(table, ax), kind == "steps"
    ax.fill_between(
        when,
        table["low"],
        table["high"],
        color=SKY,
        alpha=0.4,
        lw=0,
        step="post" if steps else None,
    )
    ax.plot(when, table["rate"], color=BLUE, drawstyle="steps-post" if steps else "default")
    ax.set(ylabel="Background rate (1/day)", ylim=(0, 1.5 * table["rate"].max()))


def pairs(samples: pd.DataFrame, estimate: pd.Series, ax: Any) -> list[Axes]:
    """Histograms on the diagonal, and pairs below it."""
    names, shown = list(samples), samples.iloc[:: max(1, len(samples) // 2000)]
    grid = panels(
        ax,
        len(names),
        len(names),
        (min(1.5 * len(names) + 1.6, PAGE),) * 2,
        lettered=False,
        sharex="col",
    )
    for index, panel in enumerate(grid):
        row, column = divmod(index, len(names))
        x, y = names[column], names[row]
        if column > row:
            panel.set_axis_off()
            continue
        if column == row:
            panel.hist(samples[x], 25, color=SKY)
            panel.axvline(estimate[x], color=RED)
            panel.set_yticks([])
        else:
            panel.plot(
                shown[x],
                shown[y],
                ".",
                color=BLUE,
                ms=2 if len(shown) > 500 else 4,
                alpha=0.5,
                rasterized=True,
            )
            panel.plot(estimate[x], estimate[y], "+", color=RED, ms=10, mew=2)
            panel.tick_params(labelleft=not column)
        panel.locator_params(nbins=2)
        panel.tick_params(labelsize=SMALL)
        panel.set(
            xlabel=LABELS.get(x, x) * (row == len(names) - 1),
            ylabel=LABELS.get(y, y) * (column == 0 < row),
        )
    return grid
