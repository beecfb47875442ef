"""Figures of ETAS fits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from etaskit._figures import GREY, RED, axes
from etaskit.catalog._plotting import time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def cumulative_fit(counts: pd.DataFrame, mc: float, ax: Axes | None) -> Axes:
    """Observed, expected and background counts against time."""
    ax = axes(ax)
    when = time_axis(counts, ax)
    ax.plot(when, counts["observed"], color="black", label="Observed")
    ax.plot(when, counts["expected"], color=RED, linestyle="--", label="ETAS")
    ax.plot(when, counts["background"], color=GREY, linestyle=":", label="Background alone")
    ax.set_ylabel(f"Cumulative number, M ≥ {mc:g}")
    ax.legend(loc="upper left", frameon=False)
    return ax
