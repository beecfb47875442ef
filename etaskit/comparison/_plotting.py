"""Figures that set results side by side."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._numerics.internal import wald_intervals
from etaskit._support.internal import (
    PAGE,
    Floats,
    colour,
    line_style,
    literal,
    panels,
    shared_legend,
)
from etaskit.etas.internal import FLOORS, LABELS
from etaskit.sequences import Stack
from etaskit.sequences.internal import MARKERS, binned_rate, mean_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stacks(named: Mapping[Any, Stack], ax: Any) -> list[Axes]:
    """Mean cumulative counts, then foreshock rates, then aftershock rates."""
    grid = panels(ax, 1, 3, (PAGE, 3.3 + 0.07 * len(named)))
    grid[2].sharey(grid[1])
    for index, (name, stack) in enumerate(named.items()):
        rates, style = stack.rates(), line_style(index)
        exponents = " and ".join(f"{value:.2f}" for value in stack.table["exponent"])
        mean_curve(stack.cumulative(), grid[0], f"{literal(name)}, p = {exponents}", **style)
        for panel, side in zip(grid[1:], MARKERS, strict=True):
            panel.set_title(side.capitalize(), fontsize=10, loc="left")
            if side in stack.table.index:
                binned_rate(
                    rates[rates["side"] == side], panel, "", **line_style(index, marked=True)
                )
    shared_legend(grid, grid[0])
    return grid


def fits(table: pd.DataFrame, ax: Any) -> list[Axes]:
    """One panel for each quantity, with a row for each fit."""
    names = [name for name in table if f"{name}_stderr" in table]
    extras = {"delta_aic": "AIC above the best", "gain": "Held-out gain per event"}
    names += [name for name in extras if name in table]
    grid = panels(
        ax,
        -(-len(names) // 4),
        4,
        (PAGE, -(-len(names) // 4) * (1.0 + 0.25 * len(table))),
        sharey=True,
    )
    for panel, name in zip(grid, names, strict=False):
        error = table["gain_high"] - table["gain"] if name == "gain" else _bars(table, name)
        panel.errorbar(
            table[name], range(len(table)), xerr=error, fmt="o", color=colour(0), capsize=3
        )
        panel.set_yticks(range(len(table)), [literal(label) for label in table.index])
        panel.set(xlabel=(LABELS | extras).get(name, name), ylim=(len(table) - 0.5, -0.5))
        panel.locator_params(axis="x", nbins=3)
        panel.grid(axis="y", color="0.9")
    for spare in grid[len(names) :]:
        spare.set_visible(False)
    return grid[: len(names)]


def against_mc(table: pd.DataFrame, ax: Any) -> list[Axes]:
    """Each parameter against mc, with a line for each catalog, period and variant."""
    grid, keys = panels(ax, 2, 3, (PAGE, 5.6), sharex=True), ["catalog", "period", "variant"]
    varied = [key for key in keys if table[key].nunique() > 1] or ["variant"]
    for panel, name in zip(grid, ("mu", "A", "alpha", "c", "p", "branching_ratio"), strict=True):
        for index, (key, rows) in enumerate(table.sort_values("mc").groupby(varied, sort=False)):
            label, error = literal(", ".join(map(str, key))), _bars(rows, name)
            panel.errorbar(
                rows["mc"], rows[name], error, **line_style(index, marked=True), label=label
            )
        panel.set(
            xlabel="Mc" * (panel in grid[3:]),
            ylabel=LABELS.get(name, name),
            yscale="log" if table[name].max() > 30 * table[name].min() > 0 else "linear",
        )
    shared_legend(grid, grid[0])
    return grid


def _bars(table: pd.DataFrame, name: str) -> Floats | None:
    """How far the 95% intervals of `conf_int` reach down and up."""
    if f"{name}_stderr" not in table:
        return None
    estimate, error = (
        pd.Series(table[key].to_numpy(float), [name] * len(table))
        for key in (name, f"{name}_stderr")
    )
    ends = wald_intervals(estimate, error, FLOORS | {"K": 0}, 0.95)
    return np.abs(ends.to_numpy().T - estimate.to_numpy())
