"""Conversions from and to the catalogs of pyCSEP and SeismoStats."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, require
from etaskit.catalog import Catalog
from etaskit.catalog.internal import as_times, axis_of, to_micros
from etaskit.io._exchange import located_events

_PLACE = ("latitude", "longitude", "depth", "magnitude")


def from_pycsep(events: Any) -> Catalog:
    """A catalog of the events in a pyCSEP `CSEPCatalog`.

    Parameters
    ----------
    events : catalog of that package
        The events to convert.

    Returns
    -------
    Catalog
    """
    records = getattr(events, "catalog", None)
    if "origin_time" not in (getattr(getattr(records, "dtype", None), "names", None) or ()):
        raise InputError(f"events must be a pyCSEP catalog, got {type(events).__name__}")
    assert records is not None
    table = {name: records[name].astype(float) for name in _PLACE}
    table["time"] = as_times(records["origin_time"].astype(np.int64) * 1000)
    if "id" in records.dtype.names:
        table["event_id"] = [name.decode(errors="replace") or None for name in records["id"]]
    return Catalog(table)


def to_pycsep(catalog: Catalog) -> Any:
    """A pyCSEP `CSEPCatalog`, whose times are rounded to the millisecond.

    Parameters
    ----------
    catalog : Catalog
        The events.

    Returns
    -------
    CSEPCatalog
    """
    kind = require("csep.core.catalogs", package="pycsep").CSEPCatalog
    events = located_events(catalog, "pyCSEP")
    records = np.zeros(len(events), kind.dtype)
    records["id"] = [name.encode() for name in events["event_id"].fillna("")]
    records["origin_time"] = (to_micros(events["time"]) + 500) // 1000
    for name in _PLACE:
        records[name] = events[name]
    return kind(data=records)


def from_seismostats(events: Any) -> Catalog:
    """A catalog of the events in a `seismostats.Catalog`, with its window if it has one.

    Parameters
    ----------
    events : catalog of that package
        The events to convert.

    Returns
    -------
    Catalog
    """
    if not isinstance(events, pd.DataFrame):
        raise InputError(f"events must be a seismostats.Catalog, got {type(events).__name__}")
    table = pd.DataFrame(events)
    if "event_id" not in table:
        table = table.rename(columns={"eventID": "event_id"})
    return Catalog(
        table, start=getattr(events, "starttime", None), end=getattr(events, "endtime", None)
    )


def to_seismostats(catalog: Catalog) -> Any:
    """A `seismostats.Catalog`, with times in UTC and no zone, as that package has them.

    Parameters
    ----------
    catalog : Catalog
        The events.

    Returns
    -------
    seismostats.Catalog
    """
    kind = require("seismostats").Catalog
    events = located_events(catalog, "SeismoStats", keeps_types=True).drop(columns="t")
    events["time"] = events["time"].dt.tz_localize(None)
    start, end = (
        axis_of(catalog)
        .timeline(np.array([catalog.start, catalog.end]))["time"]
        .dt.tz_localize(None)
    )
    if len(events):
        start, end = min(start, events["time"].iloc[0]), max(end, events["time"].iloc[-1])
    return kind(events, starttime=start, endtime=end)
