"""The Global CMT project's NDK format: five lines for each event.

The centroid's time and place are taken, with Mw from the scalar moment. The reference hypocentre
rides along.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from etaskit._support.internal import RowError
from etaskit.catalog.internal import Options, as_numbers, as_times, parse_text
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._lines import Lines, any_matches, first_records

_FIRST = r"^.{4} \d{4}/\d\d/\d\d \d\d:"
_EVENT = (
    r"^.{5}(?P<hypocentre_time>.{21}) (?P<hypocentre_latitude>.{6})(?P<hypocentre_longitude>.{8})"
    r"(?P<hypocentre_depth>.{6}).{0,9}(?P<region>.*)\n"
    r"(?P<event_id>\S+).*\n"
    r"CENTROID:(?P<delay>.{9}).{4}(?P<latitude>.{7}).{5}(?P<longitude>.{8}).{5}(?P<depth>.{6}).*\n"
    r"(?P<exponent>..).*\n"
    r".{49}(?P<moment>.{7}) .*\s*$"
)
_NUMBERS = (
    "delay",
    "exponent",
    "moment",
    *(f"hypocentre_{n}" for n in ("latitude", "longitude", "depth")),
)


def _events(lines: Lines) -> Lines:
    """Each event's lines joined, so that a missing line spoils only its own event."""
    starts = np.union1d(np.flatnonzero(lines.match(_FIRST)), [0])[: len(lines.numbers)]
    groups = pa.LargeListArray.from_arrays(np.append(starts, len(lines.numbers)), lines.text)
    return Lines(pc.binary_join(groups, pa.scalar("", pa.large_string())), lines.numbers[starts])


def _read(source: Source, options: Options) -> Rows:
    rows = _events(Lines.read(source).records()).extract(_EVENT, "five whole lines of NDK")
    while True:
        try:
            rows.table = _derived(rows.table)
        except RowError as error:
            rows.reject(error.rows, error.problem)
        else:
            return rows


def _derived(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(**{name: as_numbers(table[name], name) for name in _NUMBERS})
    origin = parse_text(table["hypocentre_time"])
    delay = np.rint(table.pop("delay").fillna(0).clip(-1e6, 1e6).to_numpy() * 1e6).astype(np.int64)
    moment = table["moment"].where(table["moment"] > 0) * 10 ** (table.pop("exponent") - 7)  # N m
    return table.assign(
        time=as_times(origin + delay),
        hypocentre_time=as_times(origin),
        moment=moment,
        magnitude=(np.log10(moment) - 9.1) / 1.5,
        magnitude_type="Mw",
    )


NDK = Format("ndk", lambda source: any_matches(first_records(source, 8), "CENTROID: "), _read)
