"""Parts of a catalog, cut out without checking the events again."""

import itertools

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Instant, Integers
from etaskit.catalog._axis import TimeAxis
from etaskit.catalog._catalog import Catalog, axis_of, require_catalog, table_of, trusted, window_of
from etaskit.catalog._projection import central_longitude, wrap
from etaskit.catalog._regions import Polygon, Rectangle, Region
from etaskit.catalog._window import Period

_COORDINATES = (("longitude", "latitude"), ("x", "y"))


def take(catalog: Catalog, rows: Integers, period: Period | None = None) -> Catalog:
    """The events in these rows, observed in `period`, which is by default the catalog's window."""
    events = table_of(catalog).take(rows).reset_index(drop=True)
    return trusted(events, axis_of(catalog), *(period or (catalog.start, catalog.end)))


def rows_in(catalog: Catalog, period: Period) -> slice:
    """The rows of the events in `period`."""
    return window_of(catalog).rows(catalog["t"].to_numpy(), period)


def covered(catalog: Catalog, period: Period) -> Period:
    """See `ObservedWindow.covered`."""
    return window_of(catalog).covered(catalog["t"].to_numpy(), period)


def observed_period(
    catalog: Catalog, start: Instant | None, end: Instant | None
) -> tuple[Period, list[str]]:
    """The observed part of a period that a user wants scored, and a caution if that is not all of it."""
    window = window_of(require_catalog(catalog))
    asked = window.period(start, end)
    period = covered(catalog, asked)
    if period == asked:
        return period, []
    if period.duration <= 0:
        raise InputError(
            f"the period {window.axis.describe(*asked)} lies outside the catalog's window, {window}"
        )
    return period, [
        f"{asked.duration - period.duration:g} days of the period lie outside the catalog's window, "
        "and are left out; if they were observed and had no events, say so with "
        "ek.Catalog(table, start=, end=)"
    ]


def history_of(catalog: Catalog, start: float, inclusive: bool = False) -> Catalog:
    """The events before `start`, or also at it, in a window that ends there."""
    count = np.searchsorted(catalog["t"].to_numpy(), start, "right" if inclusive else "left")
    return take(catalog, np.arange(count), Period(min(catalog.start, start), start))


def no_history(start: float = 0.0) -> Catalog:
    """An empty past that ends at `start`."""
    return trusted(pd.DataFrame({"t": [], "magnitude": []}), TimeAxis(), start, start)


def keep_columns(catalog: Catalog, *names: str) -> Catalog:
    """The same events on the same time axis, with only those of these columns that the catalog has."""
    kept = [name for name in names if name in catalog]
    return trusted(table_of(catalog)[kept], axis_of(catalog), catalog.start, catalog.end)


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


def moved_to(catalog: Catalog, axis: TimeAxis) -> Catalog:
    """The same events, in the days of another axis."""
    shift = axis.shift_from(axis_of(catalog))
    if not shift:
        return catalog
    events = table_of(catalog)
    events = events.assign(
        t=axis.days(events["time"], "time") if "time" in events else events["t"] + shift
    )
    edges = [
        catalog.start + shift,
        catalog.end + shift,
        *events["t"].iloc[[0, -1] if len(events) else []],
    ]
    return trusted(events, axis, min(edges), max(edges))


def extent_of(catalog: Catalog) -> Region:
    """The least rectangle that holds the events, and a hair more."""
    east, north = coordinates_of(catalog)
    if not len(east):
        raise InputError("there is no event to take a region from")
    if "latitude" not in coordinate_names(catalog):
        (west, south), (far, top) = (
            np.min([east, north], axis=1) - 1e-3,
            np.max([east, north], axis=1) + 1e-3,
        )
        return Polygon(x=[west, far, far, west], y=[south, south, top, top])
    east = wrap(east, central_longitude(east))
    return Rectangle(
        west=float(east.min()) - 1e-5,
        east=min(float(east.max()) + 1e-5, float(east.min()) + 360 - 2e-5),
        south=max(float(north.min()) - 1e-5, -90),
        north=min(float(north.max()) + 1e-5, 90),
    )
