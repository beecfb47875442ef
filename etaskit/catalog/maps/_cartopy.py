"""Drawing on a user's Cartopy axes. Cartopy is imported only when it is already in use."""

from typing import Any

import numpy as np

from etaskit._support.internal import SMALL, Floats
from etaskit.catalog._projection import wrap


def _degrees(middle: float = 0.0) -> Any:
    from cartopy.crs import PlateCarree

    return PlateCarree(middle)


def projected(projection: Any, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    x, y, _ = projection.transform_points(_degrees(), longitude, latitude).T
    return x, y


def in_degrees(projection: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    longitude, latitude, _ = _degrees().transform_points(projection, x, y).T
    return longitude, latitude


def frame(
    ax: Any, low: Floats, high: Floats, longitude: Floats, latitude: Floats
) -> tuple[Floats, Floats]:
    """Show the box that holds these points, unless the user has set an extent. Returns the box shown."""
    from cartopy.mpl.gridliner import Gridliner
    from matplotlib.ticker import MaxNLocator

    if ax.get_autoscale_on() and high[0] - low[0] <= 180:
        ax.set_extent([low[0], high[0], low[1], high[1]], _degrees())
    elif ax.get_autoscale_on():
        ax.set_global()
        points = np.ma.masked_invalid(projected(ax.projection, longitude, latitude))
        around_a_pole = latitude.min() > 45 or latitude.max() < -45
        if around_a_pole and points.count():
            spare = 0.05 * points.ptp(axis=1).max()
            x, y = np.c_[points.min(axis=1) - spare, points.max(axis=1) + spare]
            ax.set(xlim=x, ylim=y)
    middle = float(low[0] + high[0]) / 2
    west, east, south, north = np.add(ax.get_extent(_degrees(middle)), [middle, middle, 0, 0])
    if not any(isinstance(each, Gridliner) for each in ax.artists):
        steps = [1, 2, 5, 10] if east - west < 180 else [3, 6, 9, 10]
        meridians = np.unique(wrap(MaxNLocator(5, steps=steps).tick_values(west, east)))
        labels = {"x_inline": False, "y_inline": False, "rotate_labels": False}
        sizes = {"xlabel_style": {"size": SMALL}, "ylabel_style": {"size": SMALL}}
        ax.gridlines(
            draw_labels=["left", "bottom"], xlocs=meridians, lw=0.3, color="0.8", **labels, **sizes
        )
    return np.array([west, south]), np.array([east, north])
