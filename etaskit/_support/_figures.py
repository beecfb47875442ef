"""Axes and colours shared by the plotting modules. Matplotlib is imported on first use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from etaskit._support._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colour-blind-safe palette of Okabe and Ito.
BLUE, RED, GREEN, ORANGE, PINK, SKY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "0.45"


def colour(index: int) -> str:
    """The colour of the series at `index`."""
    return COLOURS[index % len(COLOURS)]


def literal(text: object) -> str:
    """Keep a user's text from being read as mathtext."""
    return str(text).replace("$", r"\$")


def axes(ax: Axes | None, size: tuple[float, float] = (7.0, 4.2)) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    return panels(ax, 1, 1, size)[0]


def panels(
    ax: Axes | Sequence[Axes] | None,
    rows: int,
    columns: int,
    size: tuple[float, float],
    **options: Any,
) -> list[Axes]:
    """Return a grid of axes, row by row: a new figure, the given ones, or one axes split up."""
    import matplotlib.pyplot as plt

    if ax is None:
        _, grid = plt.subplots(rows, columns, figsize=size, layout="constrained", **options)
        return list(np.ravel(grid))
    given = list(np.ravel(np.asarray(ax, dtype=object)))
    if not all(isinstance(each, plt.Axes) for each in given):
        raise InputError(f"ax must be matplotlib axes, got {ax!r:.60}")
    if len(given) == rows * columns:
        return given
    if len(given) == 1 and (cell := given[0].get_subplotspec()) is not None:
        given[0].set_axis_off()
        return list(np.ravel(cell.subgridspec(rows, columns).subplots()))
    raise InputError(f"this figure has {rows * columns} panels, but ax holds {len(given)} axes")
