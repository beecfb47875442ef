"""Checking a user's table and bringing its columns to the catalog's conventions."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from etaskit._support.internal import Booleans, Floats, InputError, Integers, warn
from etaskit.catalog._cells import as_numbers, as_text, cast_all, refuse
from etaskit.catalog._event_types import WITHDRAWN, spell_event_types
from etaskit.catalog._time import as_times, to_micros

NUMERIC = ("t", "magnitude", "latitude", "longitude", "depth", "x", "y")
TEXTUAL = ("event_id", "magnitude_type", "event_type")
STANDARD = ("t", "time", *NUMERIC[1:], *TEXTUAL)

_PLACEHOLDERS = [9.9, 9.99, 99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 99999]
_SAME_EVENT_DAYS = 60 / 86400  # revisions move an origin time by seconds


def standardise(table: pd.DataFrame) -> pd.DataFrame:
    """Return `table` with its standard columns typed and checked."""
    events = table.copy(deep=False)
    for name in events.columns.intersection(NUMERIC):
        events[name] = as_numbers(events[name], name)
    if "time" in events:
        if events["time"].dtype.kind in "fiu" and len(events):
            raise InputError(
                "the time column holds bare numbers; if they are days, name the column 't', "
                "and otherwise convert it to dates"
            )
        events["time"] = as_times(to_micros(events["time"]))
    else:
        refuse(events["t"].isna().to_numpy(), events["t"], "t is {}")
    for name in events.columns.intersection(TEXTUAL):
        events[name] = as_text(events[name])
    if "event_type" in events:
        events["event_type"] = spell_event_types(events["event_type"])
    _check_ranges(events)
    return events


def as_frame(table: Any) -> pd.DataFrame:
    """The table as a DataFrame with a fresh index."""
    try:
        events = pd.DataFrame(table).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"table must be a DataFrame or a dict of equal columns, got {type(table).__name__} "
            f"({error}); to open a file use ek.read_catalog"
        ) from None
    if events.columns.has_duplicates:
        twice = events.columns[events.columns.duplicated()][0]
        raise InputError(f"the table has two columns named {twice!r}; rename or drop one")
    return events


def _check_ranges(events: pd.DataFrame) -> None:
    if "latitude" in events:
        advice = "is beyond 90 degrees; are latitude and longitude swapped, or not in degrees?"
        refuse(
            (events["latitude"].abs() > 90).to_numpy(), events["latitude"], "latitude {} " + advice
        )
    if "longitude" in events:
        beyond = (events["longitude"].abs() > 360).to_numpy()
        refuse(beyond, events["longitude"], "longitude {} is beyond 360 degrees")
    magnitude = events["magnitude"].to_numpy()
    impossible = (np.abs(magnitude) > 15) & ~unmeasured(magnitude)
    refuse(impossible, magnitude, "magnitude {} is impossible; is this the right column?")


def unmeasured(magnitude: Floats) -> Booleans:
    """Blanks, and the runs of nines that stand for them."""
    result = np.isnan(magnitude)
    extreme = np.flatnonzero(np.abs(magnitude) >= 9)
    values = magnitude[extreme].round(4)
    result[extreme] = np.isin(np.abs(values), _PLACEHOLDERS) | (values == -9)
    if ((magnitude < -7) & ~result).any():  # in a laboratory catalog, -9 is a real magnitude
        result &= ~((magnitude < 0) & (magnitude > -15))
    return result


def usable_rows(events: pd.DataFrame, keep_withdrawn: bool) -> Integers:
    """The rows that have a magnitude, were not withdrawn, and do not repeat an event. Warns of the rest."""
    missing = unmeasured(events["magnitude"].to_numpy())
    if "magnitude_type" in events:  # the Californian networks write 0.00, of no type
        zero = events["magnitude_type"][events["magnitude"] == 0]
        missing[zero.index[zero.str.lower().isin(["n", "un", "unk"])]] = True
    if missing.any():
        warn(f"left out {missing.sum():,} rows whose magnitude is blank or a placeholder")
    if (
        "event_type" in events
        and (withdrawn := events["event_type"].isin(WITHDRAWN).to_numpy(bool) & ~missing).any()
    ):
        kinds = " or ".join(map(repr, events["event_type"][withdrawn].unique()))
        what = f"{withdrawn.sum():,} events that their agency withdrew, of the type {kinds}"
        warn(
            f"this holds {what}; ek.Catalog(catalog.events) leaves them out"
            if keep_withdrawn
            else f"left out {what}"
        )
        missing |= withdrawn & (not keep_withdrawn)
    rows = np.flatnonzero(~missing)
    if "event_id" not in events or _distinct_integers(events["event_id"]):
        return rows
    return rows[_first_listings(events[["event_id", "t"]].take(rows).reset_index(drop=True))]


def _distinct_integers(ids: pd.Series) -> bool:
    """A quick proof that no id repeats, for the usual case in which they are all numbers."""
    numbers = cast_all(pa.array(ids), pa.int64())
    return numbers is not None and bool(np.diff(np.sort(numbers.drop_null())).all())


def _first_listings(events: pd.DataFrame) -> Booleans:
    """Which rows do not repeat the id of an earlier row at nearly the same time."""
    keep = np.ones(len(events), bool)
    codes, distinct = pd.factorize(events["event_id"].mask(events["event_id"] == ""))
    if len(distinct) == np.count_nonzero(codes >= 0):
        return keep
    shared = events[(codes >= 0) & (np.bincount(codes + 1)[codes + 1] > 1)]
    shared = shared.sort_values(["event_id", "t"])
    gap = shared.groupby("event_id")["t"].diff()
    # Ids that are often reused, such as those of clusters, prove nothing unless the times are equal.
    often = (gap > _SAME_EVENT_DAYS).sum() > max(10, len(events) / 10)
    listing = (~(gap <= _SAME_EVENT_DAYS * (not often))).cumsum().sort_index()
    keep[listing.index[listing.duplicated()]] = False
    if not keep.all():
        warn(f"dropped {np.sum(~keep):,} duplicate rows that repeat an event_id; the first is kept")
    if (reused := gap > _SAME_EVENT_DAYS).any():
        warn(
            f"{reused.sum():,} rows reuse the event_id of an event at another time, such as "
            f"{shared['event_id'][reused].iloc[0]!r}; they are kept"
        )
    return keep


def warn_of_odd_depths(events: pd.DataFrame) -> None:
    """Warn if depths do not look like kilometres, positive downward."""
    if "depth" not in events or events["depth"].isna().all():
        return
    depth = events["depth"].dropna()
    if (depth.abs() > 1000).mean() > 0.1:
        warn(
            f"depths reach {depth.abs().max():g}, so they seem to be in metres; km are expected, "
            "and read_catalog converts them with depth_unit='m'"
        )
    elif (depth > 0).mean() < 0.05 and depth.median() < -1:
        warn(
            "depths are negative, so they seem to be heights; km, positive down, are expected, "
            "and read_catalog converts them with depth_unit='-km'"
        )
