"""Figs. 1 and 2 of Im & Avouac (2023)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    GREY,
    PAGE,
    SKY,
    Floats,
    legend,
    line_style,
    panels,
    shared_legend,
)
from etaskit.physics._plotting import coulomb_field

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mean_field(
    share: Floats,
    days: Floats,
    rate: Floats,
    count: Floats,
    lags: Floats,
    before: Mapping[str, Floats],
    ax: Any,
) -> list[Axes]:
    """`share` is the time over that at which the rate diverges, and rates are over the undisturbed one."""
    grid = panels(ax, 1, 3, (PAGE, 3.2))
    grid[0].semilogy(share, rate, color=BLUE)
    grid[0].set(xlabel="Time over the foreshock time", ylabel="Relative rate")
    grid[1].plot(days, count, color=BLUE)
    grid[1].set(xlabel="Time (days)", ylabel="Cumulative number")
    for index, (label, values) in enumerate(before.items()):
        grid[2].loglog(lags, values, **line_style(index), label=label)
    grid[2].set(xlabel="Days before the mainshock", ylabel="Relative rate")
    legend(grid[2])
    return grid


def stress_and_decay(field: pd.DataFrame, times: Mapping[str, Floats], ax: Any) -> list[Axes]:
    """A map of the stress change, its histogram, and the rate of failures for each set of speeds."""
    grid, edges = panels(ax, 1, 3, (PAGE, 3.3)), np.geomspace(1e-3, 1e4, 29)
    coulomb_field(field, grid[0])
    change = field["coulomb"] / 1e6
    grid[1].hist(change, 60, range=tuple(change.quantile([0.02, 0.98])), color=SKY)
    grid[1].set(xlabel="Coulomb stress change (MPa)", ylabel="Sources")
    days = np.sqrt(edges[1:] * edges[:-1])
    for index, (label, t) in enumerate(times.items()):
        rate = np.histogram(t, edges)[0] / np.diff(edges)
        grid[2].loglog(
            days[rate > 0],
            rate[rate > 0],
            **line_style(index, marked=True),
            label=label,
        )
    top = grid[2].get_ylim()[1]
    grid[2].loglog(edges[:13], top * edges[0] / edges[:13], color=GREY, ls=":", label="Slope -1")
    grid[2].set(xlabel="Days after the stress change", ylabel="Failures a day")
    shared_legend(grid, grid[2])
    return grid
