"""Figures of stacked sequences."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, RED, Floats, Integers, axes, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = {"foreshocks": "^", "aftershocks": "o"}
_SHADES = {"foreshocks": "black", "aftershocks": BLUE}


def cumulative(mean: pd.DataFrame, curves: Integers, ax: Axes) -> None:
    """Up to 100 sequences in grey, under their mean."""
    ax.plot(mean["lag"], curves[:100].T, color="0.8", lw=0.5)
    mean_curve(mean, ax, f"Mean of {len(curves)}", color=RED)
    legend(ax)
    ax.set_ylim(0, max(2.2 * mean["count"].max(), 1))


def mean_curve(mean: pd.DataFrame, ax: Axes, label: str, **style: Any) -> None:
    """A stack's mean cumulative count, with a band of two standard errors."""
    lag, count, error = mean["lag"], mean["count"], 2 * mean["stderr"]
    ax.fill_between(
        lag, count - error, count + error, color=style["color"], alpha=0.2, lw=0, zorder=2
    )
    ax.plot(lag, count, lw=2, label=label, **style)
    ax.set(xlabel="Days from the mainshock", ylabel="Cumulative number")


def binned_rate(table: pd.DataFrame, ax: Axes, label: str, **style: Any) -> None:
    """Rates with error bars, on logarithmic axes."""
    seen = table[table["rate"] > 0]
    style.setdefault("ms", 4)
    style.setdefault("ls", "")
    errors = [np.minimum(seen["stderr"], 0.9 * seen["rate"]), seen["stderr"]]
    ax.errorbar(seen["lag"], seen["rate"], errors, lw=0.8, label=label, **style)
    ax.set(xscale="log", yscale="log", xlabel="Days from the mainshock", ylabel="Events a day")


def rates(table: pd.DataFrame, summary: pd.DataFrame, ax: Axes) -> None:
    """Both sides' rates, labelled with their exponents."""
    for side, rows in table.groupby("side"):
        label = f"{side.capitalize()}, p = {summary.loc[side, 'exponent']:.2f}"
        binned_rate(rows, ax, label, marker=MARKERS[side], color=_SHADES[side])
    legend(ax)


def magnitudes(sides: Mapping[str, Floats], sequences: int, ax: Axes) -> None:
    """Each side's mean number of events at or above each magnitude."""
    for side, values in sides.items():
        levels = np.unique(np.floor(values * 10) / 10)
        above = len(values) - np.searchsorted(np.sort(values), levels - 1e-9)
        ax.semilogy(
            levels,
            above / sequences,
            MARKERS[side],
            color=_SHADES[side],
            ms=4,
            label=side.capitalize(),
        )
    ax.set(xlabel="Magnitude", ylabel="Mean number at or above")
    legend(ax)


def omori(table: pd.DataFrame, p: float, ax: Axes | None) -> Axes:
    """An observed rate and the fitted one."""
    ax = axes(ax)
    ax.plot(table["lag"], table["fitted"], color=RED, label=f"Omori-Utsu, p = {p:.2f}")
    binned_rate(table, ax, "Observed", marker="o", color=BLUE)
    legend(ax)
    return ax
