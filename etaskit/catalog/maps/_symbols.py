"""Earthquakes as circles that grow with magnitude, with the largest on top."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats
from etaskit.catalog.maps._base import BaseMap, place_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZED = 5000  # only the largest events get circles of their own size, which is slow to draw
_OUTLINED, _LARGEST = 12, "#FFD75E"  # how many stand out, and their colour if there are no groups
_WIDEST, _SMALLEST = 13.0, 1.2  # points
Groups = Mapping[str, tuple[Booleans, str]]  # by label, the events and their colour


def diameters(magnitude: Floats, among: Floats, widest: float) -> Floats:
    """In points. They halve with each 1.2 units of magnitude, and more slowly `among` few events."""
    halving = 1.2 if len(among) > 500 else 1.8
    return np.maximum(widest * 0.5 ** ((among.max() - magnitude) / halving), _SMALLEST)


def _standing_out(magnitude: Floats) -> float:
    """The magnitude from which events stand out: a dozen or so, within 1.4 units of the largest."""
    largest = np.sort(magnitude)[-_OUTLINED:]
    return float(max(largest[0], largest[-1] - 1.4))


def draw_events(
    ax: Axes,
    x: Any,
    y: Any,
    magnitude: Floats,
    groups: Groups,
    widest: float = _WIDEST,
    outlined: Booleans | None = None,
) -> None:
    """Those `outlined` have a black edge and lie on top. By default they are the very largest."""
    from matplotlib.colors import to_rgba_array

    if not len(magnitude):
        return
    order, shade = np.argsort(magnitude, kind="stable"), np.zeros(len(magnitude), int)
    for index, (members, _) in enumerate(groups.values()):
        shade[members] = index
    colours = to_rgba_array([colour for _, colour in groups.values()])
    small, sized = order[:-_SIZED], order[-_SIZED:]
    for index in np.unique(shade[small]):
        rows, faint = small[shade[small] == index], float(np.clip(3e4 / len(small), 0.12, 0.5))
        ax.plot(
            x[rows],
            y[rows],
            "o",
            ms=_SMALLEST,
            mew=0,
            color=colours[index],
            alpha=faint,
            rasterized=True,
            zorder=2,
        )
    size = diameters(magnitude[sized], magnitude, widest)
    large = (magnitude >= _standing_out(magnitude) if outlined is None else outlined)[sized]
    for rows, style in (
        (~large, {"alpha": 0.65, "linewidths": 0, "zorder": 3, "rasterized": len(sized) > 1000}),
        (large, {"edgecolors": "black", "linewidths": 0.8, "zorder": 5, "gid": "largest"}),
    ):
        faces = colours[shade[sized[rows]]]
        if rows is large and outlined is None:
            faces = to_rgba_array(_LARGEST) if list(groups) == [""] else (faces + 1) / 2
        ax.scatter(x[sized[rows]], y[sized[rows]], size[rows] ** 2, faces, **style)  # type: ignore[arg-type]


def map_events(
    base: BaseMap,
    events: pd.DataFrame,
    groups: Groups,
    widest: float = _WIDEST,
    outlined: Booleans | None = None,
) -> None:
    """Draw events, and add their groups and their magnitudes to the key."""
    x, y = base.at(*(events[name].to_numpy(float) for name in place_names(events)))
    magnitude = events["magnitude"].to_numpy()
    draw_events(base.ax, x, y, magnitude, groups, widest, outlined)
    base.handles += [
        key_symbol(label, 6, colour, colour) for label, (_, colour) in groups.items() if label
    ]
    if not len(magnitude):
        return
    low, high = magnitude.min(), magnitude.max()
    step = 1 if high - low >= 2 else 0.5
    levels = (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step)[-4:]
    levels = levels if len(levels) else np.array([high])
    least = _standing_out(magnitude) if list(groups) == [""] else np.inf
    for level, size in zip(levels, diameters(levels, magnitude, widest), strict=True):
        face = _LARGEST if level >= least else groups[""][1] if list(groups) == [""] else "0.85"
        base.handles.append(key_symbol(f"M{level:.3g}", size, face, "black"))


def key_symbol(label: str, size: float, face: str, edge: str, marker: str = "o") -> Any:
    """One entry of a map's key."""
    from matplotlib.lines import Line2D

    return Line2D([], [], ls="", marker=marker, ms=size, mfc=face, mec=edge, mew=0.6, label=label)
