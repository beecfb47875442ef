"""Figures of fault networks and their runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, RED, axes, legend, line_style
from etaskit.physics._plotting import coulomb_field

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HISTORIES = {
    "speed": ("Slip speed (m/s)", 1.0),
    "slip": ("Slip (m)", 1.0),
    "shear": ("Shear stress (MPa)", 1e-6),
    "normal": ("Normal stress (MPa)", 1e-6),
}


def _draw(ax: Axes, elements: pd.DataFrame, shade: str, label: str | None) -> None:
    if elements.empty:
        return
    strike, reach = np.radians(elements["strike"].to_numpy()), np.array([[-0.5], [0.5], [np.nan]])
    x = elements["x"].to_numpy() + reach * elements["length"].to_numpy() * np.sin(strike)
    y = elements["y"].to_numpy() + reach * elements["length"].to_numpy() * np.cos(strike)
    ax.plot(x.T.ravel() / 1000, y.T.ravel() / 1000, color=shade, lw=1.1, label=label)
    ax.set(xlabel="x (km)", ylabel="y (km)", aspect="equal")


def network(elements: pd.DataFrame, ax: Axes | None) -> Axes:
    """A map, in which the elements that are not ``shown`` are grey."""
    ax = axes(ax, 4.7)
    _draw(ax, elements[~elements["shown"]], "0.7", "Did not rupture")
    _draw(ax, elements[elements["shown"] & ~elements["in_zone"]], BLUE, "Outside the zone")
    _draw(ax, elements[elements["shown"] & elements["in_zone"]], RED, "Fault zone")
    legend(ax)
    return ax


def coulomb(field: pd.DataFrame, elements: pd.DataFrame, ax: Axes | None) -> Axes:
    """The Coulomb stress change on a grid, under the faults."""
    ax = coulomb_field(field, ax).ax
    _draw(ax, elements, "black", None)
    return ax


def positions(events: pd.DataFrame, ax: Axes | None) -> Axes:
    """Northing against time."""
    ax = axes(ax)
    for zone, shade, label in ((False, BLUE, "Outside the zone"), (True, RED, "Fault zone")):
        part = events[events["in_zone"] == zone]
        size = 6 * 3 ** (part["magnitude"] - 2.5)
        ax.scatter(
            part["t"], part["y"], s=size, facecolors="none", edgecolors=shade, lw=0.8, label=label
        )
    ax.set(xlabel="Time (days)", ylabel="y (km)")
    legend(ax)
    return ax


def histories(table: pd.DataFrame, column: str, ax: Axes | None) -> Axes:
    """One line for each recorded element, coloured by fault."""
    ax, (label, scale) = axes(ax), HISTORIES[column]
    unit, per_day = ("s", 86400) if table["t"].max() < 1 else ("days", 1)
    for index, (fault, rows) in enumerate(table.groupby("fault")):
        for order, (_, steps) in enumerate(rows.groupby("element")):
            name = f"Fault {fault}" if not order and index < 9 else None
            ax.plot(
                steps["t"] * per_day, steps[column] * scale, **line_style(index), lw=1, label=name
            )
    ax.set(xlabel=f"Time ({unit})", ylabel=label)
    if column == "speed":
        ax.set(yscale="log", ylim=(max(table["speed"].min(), 1e-22), 10))
    legend(ax)
    return ax
