"""Axes, colours and legends shared by the plotting modules. Matplotlib is imported on first use.

A figure of one panel is `COLUMN` wide, and a row of panels `PAGE` wide. Text of 9 points then stays
above 6.5 when they are shrunk to a journal's column (85 mm) and page (178 mm).
"""

from __future__ import annotations

import math
import string
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from etaskit._support._errors import InputError
from etaskit._support._types import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMN, PAGE = 4.6, 9.4  # inches
SMALL = 9  # points
# The colour-blind-safe palette of Okabe and Ito.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY, "#442288", "#7F4F10", "#888888")
GREY = "0.45"
_DASHES, _MARKERS = ("-", "--", "-.", ":"), "os^Dv<>PX*"


def colour(index: int) -> str:
    """The colour of the series at `index`."""
    return COLOURS[index % len(COLOURS)]


def line_style(index: int, marked: bool = False) -> Record:
    """The series at `index`, which differs from its neighbours in grey print too."""
    style = {"color": colour(index), "ls": _DASHES[index % len(_DASHES)]}
    return style | ({"marker": _MARKERS[index % len(_MARKERS)], "ms": 4} if marked else {})


def literal(text: object) -> str:
    """Keep a user's text from being read as mathtext."""
    return str(text).replace("$", r"\$")


def axes(ax: Axes | None, height: float = 3.5) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    return panels(ax, 1, 1, (COLUMN, height))[0]


def panels(
    ax: Axes | Sequence[Axes] | None,
    rows: int,
    columns: int,
    size: tuple[float, float],
    lettered: bool = True,
    **options: Any,
) -> list[Axes]:
    """Return a grid of axes, row by row: a new figure, the given ones, or one axes split up.

    Only a new figure's panels get letters, since the user's own may be parts of a larger figure.
    """
    import matplotlib.pyplot as plt

    if ax is None:
        _, made = plt.subplots(rows, columns, figsize=size, layout="constrained", **options)
        grid = list(np.ravel(made))
        if lettered and len(grid) > 1:
            letter(grid)
        return grid
    given = list(np.ravel(np.asarray(ax, dtype=object)))
    if not all(isinstance(each, plt.Axes) for each in given):
        raise InputError(f"ax must be matplotlib axes, got {ax!r:.60}")
    if len(given) == rows * columns:
        return given
    if len(given) == 1 and (cell := given[0].get_subplotspec()) is not None:
        given[0].set_axis_off()
        return list(np.ravel(cell.subgridspec(rows, columns).subplots()))
    raise InputError(f"this figure has {rows * columns} panels, but ax holds {len(given)} axes")


def letter(grid: Sequence[Axes]) -> None:
    """Put a letter outside each panel's top left corner."""
    for each, sign in zip(grid, string.ascii_lowercase, strict=False):
        each.annotate(
            sign,
            (0, 1),
            (-8, 7),
            "axes fraction",
            "offset points",
            ha="right",
            weight="bold",
            size=11,
            gid="letter",
        )


def legend(
    ax: Axes, title: str | None = None, handles: Sequence[Any] | None = None, **options: Any
) -> None:
    """A legend above the axes, where it can hide no data, in as many columns as fit."""
    shown = ax.get_legend_handles_labels()[0] if handles is None else handles
    width = 0.92 * ax.get_position().width * ax.get_figure().bbox.width / ax.figure.dpi  # type: ignore[union-attr]
    place: Record = {
        "loc": "lower left",
        "bbox_to_anchor": (0, 1),
        "borderaxespad": 0.1,
        "alignment": "left",
    }
    ax.legend(**_layout(shown, width) | place | options, title=title, title_fontsize=SMALL + 1)


def shared_legend(grid: Sequence[Axes], source: Axes) -> None:
    """One legend for series that are in every panel: over the figure, if it holds nothing else."""
    figure = source.figure
    if figure.get_layout_engine() is None or not any(
        text.get_gid() == "letter" for text in grid[0].texts
    ):
        legend(source)
        return
    shown = source.get_legend_handles_labels()[0]
    figure.legend(
        loc="outside upper center", **_layout(shown, 0.95 * figure.bbox.width / figure.dpi)
    )


def _layout(handles: Sequence[Any], inches: float) -> Record:
    """Matplotlib fills a legend column by column."""
    labels = [str(each.get_label()) for each in handles]
    points = np.array([0.56 * SMALL * len(label) + 3.1 * SMALL for label in labels])
    fitting = [
        count
        for count in range(1, len(labels) + 1)
        if sum(part.max() for part in np.array_split(points, count)) <= 72 * inches
    ]
    rows = math.ceil(len(labels) / max(fitting, default=1))
    return {
        "handles": handles,
        "ncols": math.ceil(len(labels) / max(rows, 1)) or 1,
        "frameon": False,
        "fontsize": SMALL,
        "handlelength": 1.7,
        "handletextpad": 0.4,
        "columnspacing": 1.0,
        "labelspacing": 0.25,
        "borderpad": 0.2,
    }
