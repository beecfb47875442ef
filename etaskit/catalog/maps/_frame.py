"""A map's ticks and scale bar."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from etaskit._support.internal import SMALL, Floats
from etaskit.catalog._projection import wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDEST_SCALED = 60  # degrees; on a wider map no one scale holds


def frame(ax: Axes, low: Floats, high: Floats, stretch: float, geographic: bool) -> None:
    """Limit and label ordinary axes."""
    from etaskit.catalog.maps._ticks import RoomyLocator

    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=stretch)
    steps = [1, 2, 3, 6, 10] if geographic and high[0] - low[0] > WIDEST_SCALED else [1, 2, 5, 10]
    for axis, sides, room in ((ax.xaxis, "WE", 0.62), (ax.yaxis, "SN", 0.45)):
        axis.set_major_locator(RoomyLocator(room, steps))
        if geographic:
            axis.set_major_formatter(functools.partial(_angle, sides=sides))
    if geographic:
        ax.tick_params(labelsize=SMALL)
    else:
        ax.set(xlabel="x (km)", ylabel="y (km)")


def _angle(degrees: float, _position: int, sides: str) -> str:
    degrees = round(float(wrap(degrees)), 6)
    return f"{abs(degrees):.8g}°" + sides[degrees > 0] * (abs(degrees) not in (0, 180))


def scale_bar(ax: Axes, km_between: Callable[[Floats, Floats], float]) -> None:
    """A round number of km, true where the bar lies."""
    from matplotlib.patheffects import withStroke

    x, y = ax.transLimits.inverted().transform([(0.05, 0.05), (0.3, 0.05)]).T
    if not 0 < (span := km_between(x, y)) < np.inf:
        return
    unit = 10 ** math.floor(math.log10(span))
    km = unit * max(step for step in (1, 2, 5) if step * unit <= span)
    halo = [withStroke(linewidth=3.5, foreground="white")]
    style: Any = {"color": "black", "zorder": 6, "path_effects": halo, "gid": "scale"}
    ends = [x[0], x[0] + (x[1] - x[0]) * km / span]
    ax.plot(ends, y, lw=2, solid_capstyle="butt", scalex=False, scaley=False, **style)
    ax.annotate(f"{km:g} km", (x[0], y[0]), (0, 4), textcoords="offset points", size=SMALL, **style)
