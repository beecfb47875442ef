"""Figures of a table of events."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, axes
from etaskit.catalog.maps._base import BaseMap
from etaskit.catalog.maps._symbols import Groups, draw_events, map_events

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def label_time_axis(table: pd.DataFrame, ax: Axes) -> Any:
    """Label the x axis with dates if `table` has them, else days, and return its values."""
    if "time" not in table:
        ax.set_xlabel("Time (days)")
        return table["t"].to_numpy()
    from matplotlib import dates

    locator = dates.AutoDateLocator(minticks=3, maxticks=6)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ax.set_xlabel("Time (UTC)")
    return table["time"].dt.tz_localize(None).to_numpy()


def magnitude_time(events: pd.DataFrame, ax: Axes | None) -> Axes:
    """Magnitude against time."""
    ax = axes(ax)
    magnitude = events["magnitude"].to_numpy()
    draw_events(ax, label_time_axis(events, ax), magnitude, magnitude, _alike(events), 9)
    ax.set_ylabel("Magnitude")
    return ax


def cumulative(events: pd.DataFrame, ax: Axes | None) -> Axes:
    """The number of events so far, against time."""
    ax = axes(ax)
    ax.step(label_time_axis(events, ax), np.arange(1, len(events) + 1), where="post", color=BLUE)
    ax.set_ylabel("Cumulative number")
    return ax


def epicentres(events: pd.DataFrame, ax: Axes | None, faults: Any) -> Axes:
    """A map."""
    base = BaseMap.of_events(ax, events, faults)
    map_events(base, events, _alike(events))
    return base.key(dates_of(events))


def dates_of(events: pd.DataFrame) -> str | None:
    """The first and the last event's dates, if they have any."""
    if "time" not in events or events.empty:
        return None
    return " to ".join(events["time"].iloc[[0, -1]].dt.strftime("%Y-%m-%d"))


def _alike(events: pd.DataFrame) -> Groups:
    return {"": (np.ones(len(events), bool), BLUE)}
