"""What other programs' formats need of a catalog."""

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import TEXT, is_blast, require_catalog, table_of, wrap


def located_events(catalog: Catalog, target: str, keeps_types: bool = False) -> pd.DataFrame:
    """The events with every standard geographic column, and longitudes from -180 to 180."""
    if not all(name in require_catalog(catalog) for name in ("time", "latitude", "longitude")):
        raise InputError(
            f"{target} needs dates, latitudes and longitudes, and the catalog has only "
            f"{list(table_of(catalog))}; write csv or parquet, or add them (origin= gives dates)"
        )
    events = catalog.events
    events["longitude"] = wrap(events["longitude"])
    if "depth" not in events:
        events["depth"] = np.nan
    for name in ("event_id", "magnitude_type", "event_type"):
        if name not in events:
            events[name] = pd.Series(index=events.index, dtype=TEXT)
    if not keeps_types and (blasts := is_blast(events["event_type"]).sum()):
        warn(
            f"{target} has no event types, so {blasts:,} blasts will pass for earthquakes; "
            "select(drop_blasts=True) leaves them out"
        )
    return events


def iso_times(events: pd.DataFrame) -> np.ndarray:
    """UTC times as ISO text to the microsecond, with no zone."""
    return np.datetime_as_string(events["time"].dt.tz_localize(None).to_numpy("M8[us]"), "us")
