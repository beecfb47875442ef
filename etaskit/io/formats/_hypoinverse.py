"""Hypoinverse's summary and archive files, with four-digit years or two, and its readable summary.

The preferred magnitude is taken, or else the external, duration or amplitude one. A longitude with
no ``E`` is west, and a magnitude of 0 is none.
"""

import numpy as np
import pandas as pd

from etaskit.catalog.internal import TEXT, Options, lenient_numbers
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._fixed import cut_matching, first_known
from etaskit.io.tables._lines import Lines, any_matches, first_records

_AFTER_THE_YEAR = (
    r"[ 01]\d[ 0-3]\d[ 0-2]\d[ 0-6]\d[ \d.]{3}\d"  # the time
    r"[ \d]\d[ SNsn][ \d.]{3}\d[ \d]{2}\d[ EWew][ \d.]{3}\d[-\d. ]{4}\d"  # the hypocentre
)
_Y2000, _OLD = rf"^(1\d|20)\d\d{_AFTER_THE_YEAR}", rf"^[ \d]\d{_AFTER_THE_YEAR}"
# Each column in the Y2000 layout, and in the old one.
_COLUMNS = {
    "year": ((1, 4), (1, 2)),
    "month": ((5, 6), (3, 4)),
    "day": ((7, 8), (5, 6)),
    "hour": ((9, 10), (7, 8)),
    "minute": ((11, 12), (9, 10)),
    "second": ((13, 16, 2), (11, 14, 2)),
    "latitude": ((17, 18), (15, 16)),
    "north_south": ((19, 19), (17, 17)),
    "latitude_minutes": ((20, 23, 2), (18, 21, 2)),
    "longitude": ((24, 26), (22, 24)),
    "east_west": ((27, 27), (25, 25)),
    "longitude_minutes": ((28, 31, 2), (26, 29, 2)),
    "depth": ((32, 36, 2), (30, 34, 2)),
    "amplitude_magnitude": ((37, 39, 2), (35, 36, 1)),
    "phases": ((40, 42), (37, 39)),
    "gap": ((43, 45), (40, 42)),
    "rms": ((49, 52, 2), (46, 49, 2)),
    "duration_magnitude": ((71, 73, 2), (68, 69, 1)),
    "remark": ((81, 81), (77, 77)),
    "horizontal_error": ((86, 89, 2), (81, 84, 2)),
    "depth_error": ((90, 93, 2), (85, 88, 2)),
    "external_label": ((123, 123), (115, 115)),
    "external_magnitude": ((124, 126, 2), (116, 118, 2)),
    "event_id": ((137, 146), (129, 138)),
    "preferred_label": ((147, 147), (139, 139)),
    "preferred_magnitude": ((148, 150, 2), (140, 142, 2)),
    "preferred_count": ((151, 154, 1), (143, 145, 1)),
}
_READABLE = (
    r"^\d{4}/\d\d/\d\d \d\d:\d\d[ ,][ \d]\d\.\d\d[ ,][- \d]{3}\.\d{4}"
    r"[ ,][- \d]{4}\.\d{4}[ ,][- \d]{3}\.\d\d[ ,].{11}[ ,][ \d]{3}[ ,][ \d]{3}[ ,]"
)
_READABLE_COLUMNS = {
    "time": (1, 16),
    "second": (18, 22),
    "latitude": (24, 31),
    "longitude": (33, 41),
    "depth": (43, 48),
    "preferred_magnitude": (50, 54),
    "preferred_type": (56, 57),
    "phases": (62, 64),
    "gap": (66, 68),
    "rms": (76, 80),
    "horizontal_error": (82, 86),
    "depth_error": (88, 92),
    "quality": (94, 94),
    "remark": (97, 97),
    "event_id": (99, 108),
}
_FURTHER = range(114, 159, 9)  # where each of up to five more magnitudes starts


def magnitude_types(labels: pd.Series) -> pd.Series:
    """Hypoinverse labels a magnitude with one letter, such as D for duration."""
    return ("M" + labels.astype(TEXT).str.lower()).replace("Ml", "ML")


def _event_lines(lines: Lines, pattern: str) -> Lines:
    """In an archive, an event's line follows the last one's terminator, which starts with blanks."""
    lines = lines.where(~lines.match(r"^\$"))
    blank = lines.match(r"^( {4}|\s*$)")
    if not (blank[:-1] & ~blank[1:]).any() and lines.match(pattern).mean() > 0.5:
        return lines.where(~blank & lines.match(r"\d"))
    return lines.where(
        lines.match(pattern) | (np.append(True, blank[:-1]) & ~blank & lines.match(r"^[ \d]{4}"))
    )


def _read_records(lines: Lines) -> Rows:
    old = bool(lines.match(_OLD).sum() > lines.match(_Y2000).sum())
    pattern, positions = (
        _OLD if old else _Y2000,
        {name: each[old] for name, each in _COLUMNS.items()},
    )
    rows = cut_matching(
        _event_lines(lines, pattern), pattern, positions, "a Hypoinverse summary line"
    )
    table = rows.table
    preferred = magnitude_types(table.pop("preferred_label"))
    choices = [
        ("preferred_magnitude", preferred),
        ("external_magnitude", magnitude_types(table.pop("external_label"))),
        ("duration_magnitude", "Md"),
        ("amplitude_magnitude", "Mx"),
    ]
    table = first_known(table, choices)
    measured = (lenient_numbers(table.pop("preferred_magnitude")) == 0) & (
        lenient_numbers(table.pop("preferred_count")) > 0
    )
    table["magnitude"] = table["magnitude"].mask(measured, 0.0)
    table["magnitude_type"] = table["magnitude_type"].mask(measured, preferred)
    rows.table = table.assign(
        north_south=table["north_south"].astype(TEXT).fillna("N"),
        east_west=table["east_west"].astype(TEXT).fillna("W"),
    )
    return rows


def _read_readable(lines: Lines) -> Rows:
    further = {f"magnitude_{k}": (first, first + 4) for k, first in enumerate(_FURTHER, 2)}
    types = {f"type_{k}": (first + 6, first + 7) for k, first in enumerate(_FURTHER, 2)}
    events = lines.records().where(~lines.records().match(r"^\s*DATE"))
    rows = cut_matching(
        events, _READABLE, _READABLE_COLUMNS | further | types, "a line of a readable summary"
    )
    table = rows.table
    choices = [("preferred_magnitude", table.pop("preferred_type"))]
    choices += [(name, table.pop(kind)) for name, kind in zip(further, types, strict=True)]
    empty = [name for name in further if table[name].isna().all()]
    rows.table = first_known(table, choices).drop(columns=["preferred_magnitude", *empty])
    return rows


def _read(source: Source, options: Options) -> Rows:
    lines = Lines.read(source)
    rows = (
        _read_readable(lines)
        if any_matches(first_records(source), _READABLE)
        else _read_records(lines)
    )
    if (blasts := rows.table["remark"].astype(TEXT).eq("Q")).any():
        rows.table["event_type"] = blasts.map({True: "quarry blast", False: None})
    return rows


HYPOINVERSE = Format(
    "hypoinverse",
    lambda source: any_matches(first_records(source, 3), f"{_Y2000}|{_OLD}|{_READABLE}"),
    _read,
)
