"""Figures of magnitude statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, GREY, RED, SKY, axes, legend
from etaskit.catalog.internal import label_time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def frequency_magnitude(
    table: pd.DataFrame, mc: float, law: tuple[float, float] | None, ax: Axes | None
) -> Axes:
    """Counts against magnitude, with Mc and the Gutenberg-Richter `law` (a, b) if there is one."""
    ax = axes(ax)
    filled = table[table["count"] > 0]
    ax.semilogy(
        filled["magnitude"], filled["cumulative"], "s", ms=4, color=BLUE, label="At or above"
    )
    ax.semilogy(filled["magnitude"], filled["count"], "^", ms=4, color=SKY, label="In the bin")
    ax.axvline(mc, color=GREY, linestyle="--", label=f"Mc = {mc:g}")
    if law is not None:
        ends = np.array([mc, table["magnitude"].max()])
        ax.plot(ends, 10 ** (law[0] - law[1] * ends), color=RED, label=f"b = {law[1]:.2f}")
    ax.set(xlabel="Magnitude", ylabel="Number of events", ylim=(0.5, None))
    legend(ax)
    return ax


def mc_through_time(table: pd.DataFrame, ax: Axes | None) -> Axes:
    """Mc against time."""
    ax = axes(ax)
    when, mc, error = label_time_axis(table, ax), table["mc"], table["stderr"]
    ax.fill_between(when, mc - error, mc + error, color=SKY, alpha=0.5, linewidth=0)
    ax.plot(when, mc, color=BLUE, linewidth=1)
    ax.set_ylabel("Magnitude of completeness")
    return ax


def b_values(table: pd.DataFrame, p_value: float, ax: Axes | None) -> Axes:
    """b-values with their 95% intervals."""
    ax = axes(ax)
    ax.errorbar(table.index, table["value"], 1.96 * table["stderr"], fmt="o", color=BLUE, capsize=4)
    ax.set(ylabel="b-value", title=f"p = {p_value:.2g}", xlim=(-0.5, len(table) - 0.5))
    return ax
