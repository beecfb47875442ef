"""Figures that set results side by side."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from etaskit._figures import colour, literal, panels
from etaskit.sequences import Stack
from etaskit.sequences._plotting import MARKERS, binned_rate, mean_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stacks(named: Mapping[Any, Stack], ax: Any) -> list[Axes]:
    """Mean cumulative counts, then foreshock rates, then aftershock rates."""
    grid = panels(ax, 1, 3, (13, 4.2))
    grid[2].sharey(grid[1])
    for index, (name, stack) in enumerate(named.items()):
        mean_curve(stack.cumulative(), grid[0], colour(index), literal(name))
        rates, table = stack.rates(), stack.table
        for panel, (side, marker) in zip(grid[1:], MARKERS.items(), strict=True):
            panel.set_title(side.capitalize(), fontsize=10)
            if side in table.index:
                label = f"{literal(name)}, p = {table.loc[side, 'exponent']:.2f}"
                binned_rate(rates[rates["side"] == side], panel, marker + "-", colour(index), label)
    return grid
