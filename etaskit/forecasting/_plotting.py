"""Figures of forecasts."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, SKY, Floats, Integers, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fan(
    lags: Floats, counts: Integers, observed: pd.Series | None, mc: float, ax: Axes | None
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
        xlabel="Days ahead",
        ylabel=f"Cumulative number, M ≥ {mc:g}",
        xlim=(0, lags[-1]),
        ylim=(0, None),
    )
    ax.legend(loc="upper left", frameon=False)
    return ax
