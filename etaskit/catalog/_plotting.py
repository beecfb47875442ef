"""Figures of a table of events."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, Floats, InputError, axes
from etaskit.catalog._projection import central_longitude, wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZED = 5000  # only the largest events get markers of their own size, which is slow to draw


def label_time_axis(table: pd.DataFrame, ax: Axes) -> Any:
    """Label the x axis with dates if `table` has them, else days, and return its values."""
    if "time" not in table:
        ax.set_xlabel("Time (days)")
        return table["t"].to_numpy()
    from matplotlib import dates

    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ax.set_xlabel("Time (UTC)")
    return table["time"].dt.tz_localize(None).to_numpy()


def map_axes(events: pd.DataFrame, ax: Axes) -> tuple[Floats, Floats]:
    """Label and scale `ax` as a map, and return the events' coordinates on it."""
    if "longitude" in events and "latitude" in events:
        longitude, latitude = events["longitude"].to_numpy(), events["latitude"].to_numpy()
        known = latitude[np.isfinite(latitude)]
        middle = (known.min() + known.max()) / 2 if len(known) else 0.0
        ax.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
        ax.set_aspect(1 / max(np.cos(np.radians(middle)), 0.1))
        ax.locator_params(axis="x", nbins=6)
        return wrap(longitude, central_longitude(longitude)), latitude
    if "x" in events and "y" in events:
        ax.set(xlabel="x (km)", ylabel="y (km)", aspect="equal")
        return events["x"].to_numpy(), events["y"].to_numpy()
    raise InputError("a map needs the columns longitude and latitude, or x and y")


def draw_events(ax: Axes, x: Any, y: Any, magnitude: Floats, colour: str = BLUE) -> None:
    """Draw a dot for each event, larger for larger magnitudes."""
    if not len(magnitude):
        return
    order = np.argsort(magnitude)
    small, large = order[:-_SIZED], order[-_SIZED:]
    if len(small):
        ax.plot(x[small], y[small], "o", ms=1.5, mew=0, color=colour, alpha=0.6, rasterized=True)
    span = max(np.ptp(magnitude[large]), 2.0)
    size = 1.5**2 + 90 * ((magnitude[large] - magnitude[large[0]]) / span) ** 3
    ax.scatter(x[large], y[large], s=size, color=colour, alpha=0.6, linewidths=0, zorder=2)


def magnitude_time(events: pd.DataFrame, ax: Axes | None) -> Axes:
    """Magnitude against time."""
    ax = axes(ax)
    magnitude = events["magnitude"].to_numpy()
    draw_events(ax, label_time_axis(events, ax), magnitude, magnitude)
    ax.set_ylabel("Magnitude")
    return ax


def cumulative(events: pd.DataFrame, ax: Axes | None) -> Axes:
    """The number of events so far, against time."""
    ax = axes(ax)
    ax.step(label_time_axis(events, ax), np.arange(1, len(events) + 1), where="post", color=BLUE)
    ax.set_ylabel("Cumulative number")
    return ax


def epicentres(events: pd.DataFrame, ax: Axes | None) -> Axes:
    """A map."""
    ax = axes(ax, (6.5, 5.5))
    draw_events(ax, *map_axes(events, ax), events["magnitude"].to_numpy())
    return ax


KINDS = {"magnitude": magnitude_time, "cumulative": cumulative, "map": epicentres}
