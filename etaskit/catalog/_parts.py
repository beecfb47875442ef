"""Parts of a catalog, cut out without checking the events again."""

import itertools

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog._axis import TimeAxis
from etaskit.catalog._catalog import Catalog, axis_of, table_of, trusted, window_of
from etaskit.catalog._window import Period

_COORDINATES = (("longitude", "latitude"), ("x", "y"))


def take(catalog: Catalog, rows: Integers, period: Period | None = None) -> Catalog:
    """The events in these rows, observed in `period`, which is by default the catalog's window."""
    events = table_of(catalog).take(rows).reset_index(drop=True)
    return trusted(events, axis_of(catalog), *(period or (catalog.start, catalog.end)))


def rows_in(catalog: Catalog, period: Period) -> slice:
    """The rows of the events in `period`."""
    return window_of(catalog).rows(catalog["t"].to_numpy(), period)


def history_of(catalog: Catalog, start: float, inclusive: bool = False) -> Catalog:
    """The events before `start`, or also at it, in a window that ends there."""
    count = np.searchsorted(catalog["t"].to_numpy(), start, "right" if inclusive else "left")
    return take(catalog, np.arange(count), Period(min(catalog.start, start), start))


def no_history(start: float = 0.0) -> Catalog:
    """An empty past that ends at `start`."""
    return trusted(pd.DataFrame({"t": [], "magnitude": []}), TimeAxis(), start, start)


def keep_columns(catalog: Catalog, *names: str) -> Catalog:
    """The same events with only those of these columns that the catalog has."""
    kept = [name for name in names if name in catalog]
    axis = axis_of(catalog) if "time" in kept else TimeAxis()
    return trusted(table_of(catalog)[kept], axis, catalog.start, catalog.end)


def essentials(catalog: Catalog) -> Catalog:
    """Only the days, magnitudes and coordinates, as a task for a worker needs them."""
    return keep_columns(catalog, "t", "magnitude", *itertools.chain(*_COORDINATES))


def coordinate_names(catalog: Catalog) -> tuple[str, ...]:
    """The names of the two coordinates, or nothing."""
    return next((pair for pair in _COORDINATES if all(name in catalog for name in pair)), ())


def coordinates_of(catalog: Catalog) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, or x and y, which every event must have."""
    if not (names := coordinate_names(catalog)):
        raise InputError("this needs locations: the columns longitude and latitude, or x and y")
    east, north = (catalog[name].to_numpy() for name in names)
    if missing := np.count_nonzero(np.isnan(east + north)):
        raise InputError(f"{missing:,} events have no location; select(region=...) leaves them out")
    return east, north
