"""The two layouts of the Southern California Earthquake Data Center's yearly files."""

import numpy as np
import pandas as pd

from etaskit.catalog.internal import Options
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._lines import Lines, any_matches, first_records

_DECIMAL = r"-?\d*\.\d+"
_SCEC_DC = (
    r"^\s*(?P<time>\d{4}/\d\d/\d\d \d\d:\d\d:[\d.]+) +(?P<event_type>[a-z]{2}) +(?P<geography>[a-z]?) *"
    rf"(?P<magnitude>{_DECIMAL}) +(?P<magnitude_type>[a-z]+) +(?P<latitude>{_DECIMAL}) +"
    rf"(?P<longitude>{_DECIMAL}) +(?P<depth>{_DECIMAL}) +(?P<quality>[A-Z]|[01]\.\d\d)? *(?P<event_id>\d+) +"
    r"(?P<phases>\d+) +(?P<grams>\d+)\s*$"
)
_SCSN = (
    r"^\s*(?P<year>\d{4}) +(?P<month>\d+) +(?P<day>\d+) +(?P<hour>\d+) +(?P<minute>\d+) +"
    rf"(?P<second>{_DECIMAL}) +(?P<latitude>-?\d+) +(?P<north>\d*\.\d+) *(?P<longitude>-?\d+) +"
    rf"(?P<east>\d*\.\d+) +(?P<quality>[A-Z]) *(?P<magnitude>{_DECIMAL}) +(?P<depth>{_DECIMAL}) *"
    rf"(?P<phases>\d+) +(?P<rms>{_DECIMAL}) *(?P<event_id>\d+)\s*$"
)


def from_minutes(degrees: pd.Series, minutes: pd.Series) -> pd.Series:
    """Decimal degrees from whole degrees as text, whose sign also applies to the minutes."""
    size = degrees.astype(float).abs() + minutes.astype(float) / 60
    return size * np.where(degrees.str.startswith("-", na=False), -1, 1)


def _read_scec_dc(source: Source, options: Options) -> Rows:
    rows = Lines.read(source).records().extract(_SCEC_DC, "a row of the SCEC_DC layout")
    rows.table = rows.table.astype({"phases": int, "grams": int})
    rows.table["time"] = rows.table["time"].str.replace("/", "-")
    return rows


def _read_scsn(source: Source, options: Options) -> Rows:
    rows = Lines.read(source).records().extract(_SCSN, "a row of the SCSN layout")
    table = rows.table = rows.table.astype({"phases": int, "rms": float})
    table["latitude"] = from_minutes(table["latitude"], table.pop("north"))
    table["longitude"] = from_minutes(table["longitude"], table.pop("east"))
    return rows


SCEC_DC = Format("scedc", lambda s: any_matches(first_records(s), _SCEC_DC), _read_scec_dc)
SCSN = Format("scsn", lambda s: any_matches(first_records(s), _SCSN), _read_scsn)
