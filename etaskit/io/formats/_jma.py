"""The Japan Meteorological Agency's 96-column hypocentre records, timed in JST.

The column ``quality`` has the last column's flag: K, k and A mark good hypocentres, and S, s and a poor ones.
"""

import pandas as pd

from etaskit.catalog.internal import Options
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.formats._scedc import from_minutes
from etaskit.io.tables._lines import Lines, any_matches, first_records

_RECORD = (
    r"^(?P<agency>[A-Z])(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?P<hour>\d\d)(?P<minute>\d\d)"
    r"(?P<second>[\d ]{4}).{4}(?P<latitude>[- ][- \d][ \d])(?P<north>[\d ]{4}).{4}"
    r"(?P<longitude>[- ][- \d]{2}[ \d])(?P<east>[\d ]{4}).{4}(?P<depth>[-\d ]{5}).{3}"
    r"(?P<magnitude>[-A-C\d ]\d|  )(?P<magnitude_type>.).{5}(?P<event_type>.).{7}(?P<region>.{0,24})"
    r"(?:[ \d]{3}(?P<quality>[A-Za-z]))?"
)
_DECIMALS = ("second", "north", "east", "depth")
_EVENT_TYPES = {
    "1": "earthquake",
    "2": "earthquake",  # located with too few stations
    "3": "explosion",  # "artificial event"
    "4": "other event",
    "5": "low-frequency earthquake",
}


def _implied_decimals(text: pd.Series) -> pd.Series:
    """A Fortran F field with two decimals, in which trailing blanks are zeros."""
    digits = text.str.replace(r"^ *(-?) *", r"\1", regex=True).str.replace(" ", "0")
    return pd.to_numeric(digits.astype(object), errors="coerce") / 100


def _magnitudes(text: pd.Series) -> pd.Series:
    """Tenths, where -1 is -0.1, A0 is -1.0, B0 is -2.0 and C0 is -3.0."""
    for tens, letter in enumerate("ABC", 1):
        text = text.str.replace(letter, f"-{tens}")
    return text.astype(float) / 10


def _read(source: Source, options: Options) -> Rows:
    lines = Lines.read(source).records()
    lines = lines.where(~lines.match("^C"))  # comments
    rows = lines.extract(_RECORD, "a JMA hypocentre record", untrimmed=_DECIMALS)
    for name in (
        "latitude",
        "longitude",
    ):  # a sign stands first in its field, apart from the digits
        rows.table[name] = rows.table[name].str.replace(r"^- +", "-", regex=True).replace("-", "-0")
    whole = rows.table[["latitude", "longitude"]].apply(
        lambda c: c.str.fullmatch(r"-?\d+", na=True)
    )
    if not (good := whole.all(axis=1).to_numpy(bool)).all():
        rows.reject(~good, "the degrees of latitude or longitude are no number")
    table = rows.table
    for name in _DECIMALS:
        table[name] = _implied_decimals(table[name])
    table["second"] = table["second"].fillna(0)
    table["latitude"] = from_minutes(table["latitude"], table.pop("north").fillna(0))
    table["longitude"] = from_minutes(table["longitude"], table.pop("east").fillna(0))
    table["magnitude"] = _magnitudes(table["magnitude"])
    table["event_type"] = table["event_type"].map(_EVENT_TYPES)
    rows.timezone = "+09:00"
    return rows


JMA = Format("jma", lambda source: any_matches(first_records(source), _RECORD), _read)
