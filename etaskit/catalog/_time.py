"""The time axis: UTC instants to the microsecond, and days from an origin."""

import datetime
import zoneinfo
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from etaskit._support.internal import Booleans, Floats, InputError, Integers
from etaskit.catalog._cells import TEXT, cast_all, refuse

DAY = 86_400_000_000  # microseconds
FIRST_YEAR, LAST_YEAR = 1, 9999
CLOCK = (
    r"(?:(?:[Tt_,]|,?\s+)(?P<hour>\d{1,2})(?:[:hH]?(?P<minute>\d{2}|\d\b)"
    r"(?:[:mM]?(?P<second>\d{1,2}(?:[.,]\d*)?)s?)?)?\s*(?P<half>[AaPp][Mm])?)?"
    r"\s*(?P<utc>Z|z|UTC|GMT)?\s*(?:(?P<sign>[+-])(?P<hours>\d{1,2}):?(?P<minutes>\d{2})?)?$"
)
YEAR_FIRST = r"^(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})" + CLOCK
COMPACT = r"^(?P<year>\d{4})(?P<month>\d{2})(?P<day>\d{2})" + CLOCK.replace("[Tt_,]", "[Tt_,]?")


def from_parts(parts: Sequence[Any]) -> Integers:
    """Microseconds since 1970 from year, month, day, hour, minute and second.

    Minutes of 60 and seconds of 60 and more, which agencies write when they round, carry over.
    """
    columns = [*np.broadcast_arrays(*map(np.atleast_1d, parts[:3])), *map(np.atleast_1d, parts[3:])]
    limits = {
        "year": (FIRST_YEAR, LAST_YEAR),
        "month": (1, 12),
        "day": (1, 31),
        "hour": (0, 24),
        "minute": (0, 60),
        "second": (0, 100),
    }
    for values, (name, (low, high)) in zip(columns, limits.items(), strict=True):
        wrong = ~((values >= low) & (values <= high))
        if name != "second" and values.dtype.kind == "f":
            wrong |= values != np.floor(values)
        refuse(wrong, values, f"the {name} {{}} is not valid; it runs from {low} to {high}")
    year, month, day, hour, minute = (values.astype(np.int64) for values in columns[:5])
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]").astype(np.int64) + day - 1
    refuse(
        days >= (months + 1).astype("M8[D]").astype(np.int64),
        day,
        "that month has no day {} in the Gregorian calendar",
    )
    return days * DAY + (hour * 60 + minute) * 60_000_000 + np.rint(columns[5] * 1e6).astype(int)


def parse_text(
    text: pd.Series, timezone: str = "UTC", patterns: Sequence[str] = (YEAR_FIRST, COMPACT)
) -> Integers:
    """UTC microseconds from text. Readings without an offset of their own are in `timezone`."""
    cells = pc.utf8_trim_whitespace(pa.array(text.astype(TEXT)))
    for zone in () if cells.null_count else ("UTC", None):  # ISO 8601, all with offsets or none
        if (stamps := cast_all(cells, pa.timestamp("us", zone))) is not None:
            micros = np.asarray(stamps.cast(pa.int64()))
            return micros if zone else to_utc(micros, timezone)
    fields, found = _fields(cells, patterns)
    example = "write it like 2019-07-06T03:19:53.04"
    refuse(~found, text, "the time {} cannot be read; " + example)
    hour, half = fields["hour"], fields["half"]
    refuse((half != 0) & (hour > 12), text, "the time {} has an hour over 12 with AM or PM")
    refuse((fields["hours"] > 14) | (fields["minutes"] > 59), text, "the time {} has a bad offset")
    fields["hour"] = np.where(half == 0, hour, hour % 12 + 12 * (half > 0))
    names = ("year", "month", "day", "hour", "minute", "second")
    micros = from_parts([fields[name] for name in names])
    offset = fields["sign"] * (fields["hours"] * 60 + fields["minutes"]) * 60_000_000
    local = (fields["sign"] == 0) & (fields["utc"] == 0)
    return to_utc(micros, timezone, local) - offset.astype(np.int64)


def _fields(cells: Any, patterns: Sequence[str]) -> tuple[dict[str, Floats], Booleans]:
    """The named groups of the first pattern that each cell matches, as numbers; 0 if absent."""
    fields: dict[str, Floats] = {}
    found = np.zeros(len(cells), bool)
    for pattern in patterns:
        groups = pc.extract_regex(cells, pattern)
        new = np.asarray(groups.is_valid()) & ~found
        groups = groups.filter(new)
        for field in groups.type:
            cell = pc.utf8_lower(pc.struct_field(groups, field.name))
            if field.name in ("half", "sign", "utc"):
                negative = pc.is_in(cell, pa.array(["am", "-"], cell.type))
                values = pc.if_else(pc.equal(cell, ""), 0.0, pc.if_else(negative, -1.0, 1.0))
            else:
                cell = pc.replace_substring(pc.utf8_lpad(cell, 1, "0"), ",", ".")
                values = cell.cast(pa.float64())
            fields.setdefault(field.name, np.zeros(len(cells)))[new] = np.asarray(values)
        found |= new
        if found.all():
            break
    return fields, found


def time_zone(name: str) -> datetime.tzinfo:
    """The zone for a name such as ``"Asia/Tokyo"`` or ``"+09:00"``."""
    try:
        if name.upper() == "UTC":
            return datetime.UTC
        offset = name.removeprefix("UTC")
        if offset[:1] in "+-":
            hours, _, minutes = offset[1:].partition(":")
            shift = datetime.timedelta(hours=int(hours), minutes=int(minutes or 0))
            return datetime.timezone(-shift if offset[0] == "-" else shift)
        return zoneinfo.ZoneInfo(name)
    except (AttributeError, KeyError, OSError, ValueError):
        raise InputError(
            f"timezone {name!r} is unknown; give a name like 'Asia/Tokyo' or an offset like '+09:00'"
        ) from None


def to_utc(micros: Integers, timezone: str, local: Booleans | None = None) -> Integers:
    """Convert the `local` clock readings, by default all, from `timezone` to UTC."""
    zone = time_zone(timezone)
    if zone is datetime.UTC:
        return micros
    clock = pd.DatetimeIndex(micros.view("M8[us]"))
    converted = clock.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    local = np.ones(len(micros), bool) if local is None else local
    refuse(
        converted.isna() & local,
        clock,
        f"the time {{}} is skipped or repeated by a clock change in {timezone}; "
        "write its UTC offset beside it",
    )
    return np.where(local, converted.as_unit("us").asi8, micros)


def to_micros(values: pd.Series, timezone: str = "UTC") -> Integers:
    """UTC microseconds from a column of timestamps or text."""
    if values.dtype.kind != "M":
        return parse_text(values, timezone)
    refuse(values.isna().to_numpy(), values, "the time is {}")
    index = pd.DatetimeIndex(values)
    micros = (index.round("us") if index.unit == "ns" and index.tz is None else index).as_unit("us")
    return micros.asi8 if index.tz is not None else to_utc(micros.asi8, timezone)


def as_times(micros: Integers) -> Any:
    """A pandas array of UTC timestamps."""
    return pd.DatetimeIndex(micros.view("M8[us]")).tz_localize("UTC").array


def as_timestamp(micros: int) -> pd.Timestamp:
    """One UTC timestamp."""
    return pd.Timestamp(np.datetime64(int(micros), "us"), tz="UTC")


def micros_of(stamp: pd.Timestamp) -> int:
    """The inverse of `as_timestamp`."""
    return int(stamp.to_datetime64().astype("M8[us]").astype(np.int64))


def after(origin: int, days: Floats) -> Integers:
    """The instants `days` after `origin`, which must fall within the calendar's range."""
    first, last = (from_parts(([FIRST_YEAR, LAST_YEAR], [1, 12], [1, 31], 0, 0, 0)) - origin) / DAY
    if len(days) and not first <= days.min() <= days.max() <= last + 1:
        raise InputError(
            f"days {days.min():g} to {days.max():g} from {as_timestamp(origin).date()} leave the "
            f"years {FIRST_YEAR} to {LAST_YEAR}; use a catalog with t and no dates"
        )
    return origin + np.rint(days * DAY).astype(np.int64)
