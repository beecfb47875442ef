"""HYPO71's summary cards, with four-digit years or two, as Hypoinverse, FPFIT and SeisComP also write them.

A card may leave its hemisphere blank. By the format that is north and west, but it is also how many
files from the east are written.
"""

import functools
import re

from etaskit.catalog.internal import TEXT, Options
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.formats._hypoinverse import magnitude_types
from etaskit.io.tables._fixed import cut_matching
from etaskit.io.tables._lines import Lines, first_records

_CARD = (
    r"[ \d]{4}\d [ \d]{3}\d[- \d]{3}\.\d\d"  # the time, from the year's last digit
    r"[ \d]{2}\d[-SNsn ][ \d]{2}\.\d\d[ \d]{3}\d[-EWew ][ \d]{2}\.\d\d[- \d]{4}\.\d\d"  # the hypocentre
)
_YEARS = {
    0: r"^[ \d]",
    1: r"^ \d",
    2: r"^(?:1\d|20)\d",
}  # how far a card is shifted; 1 is a printout
_COLUMNS = {
    "month": (3, 4),
    "day": (5, 6),
    "hour": (8, 9),
    "minute": (10, 11),
    "second": (12, 17),
    "latitude": (18, 20),
    "north_south": (21, 21),
    "latitude_minutes": (22, 26),
    "longitude": (27, 30),
    "east_west": (31, 31),
    "longitude_minutes": (32, 36),
    "depth": (37, 43),
    "label": (45, 45),
    "magnitude": (46, 50),
    "phases": (51, 53),
}
_ON_CARDS = {
    "gap": (54, 57),
    "rms": (63, 67),
    "horizontal_error": (68, 72),
    "depth_error": (73, 77),
    "quality": (79, 79),
}
_MECHANISM = r"^.{80}(..)? [ \d]{3} [ \d]\d[- \d]{4}  [ \d]\.\d\d"  # FPFIT's angles and misfit
_ANOTHER_SOLUTION = r"^.{128,130}\*"


def _shift(lines: list[str]) -> int | None:
    counts = {
        shift: sum(bool(re.match(year + _CARD, line)) for line in lines)
        for shift, year in _YEARS.items()
    }
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _read(source: Source, options: Options, side: str | None = None) -> Rows:
    lines, shift = Lines.read(source).records(), _shift(first_records(source, 20)) or 0
    pattern = _YEARS[shift] + _CARD
    mechanisms = lines.match(_MECHANISM) & lines.match(pattern)
    cards = lines.where(
        lines.match(r"^ ?[ \d]{5}\d")
        & lines.match(r"\d\.\d")
        & ~(mechanisms & lines.match(_ANOTHER_SOLUTION))
    )
    columns = _COLUMNS | (_ON_CARDS if shift != 1 else {})
    if shift != 1:
        columns["event_id"] = (130, 139) if mechanisms.any() else (82, 91)
    positions = {"year": (1, 2 + shift)} | {
        name: (a + shift, b + shift) for name, (a, b) in columns.items()
    }
    rows = cut_matching(cards, pattern, positions, "a HYPO71 card")
    table = rows.table
    table["magnitude_type"] = magnitude_types(table.pop("label"))
    table[["year", "hour"]] = table[["year", "hour"]].fillna(0)  # they have no leading zeros
    header = re.search(r"LAT ([NS]) +LONG? ([EW])", "\n".join(source.first_lines[:100]))
    sides = {
        "north_south": header[1] if header else "N",
        "east_west": side or (header[2] if header else "W"),
    }
    unmarked = ~table["east_west"].astype(TEXT).str.upper().isin(["E", "W"])
    if side is None and header is None and unmarked.all():
        rows.cautions.append(
            "its longitudes have no E or W, and are read as west, as HYPO71 has it; "
            "format='hypo71-east' reads them as east, and 'hypo71-west' settles it"
        )
    for name, default in sides.items():
        table[name] = table[name].astype(TEXT).replace("-", default).fillna(default)
    return rows


HYPO71 = Format("hypo71", lambda source: _shift(first_records(source)) is not None, _read)
HYPO71_SIDES = tuple(
    Format(f"hypo71-{name}", lambda source: False, functools.partial(_read, side=name[0].upper()))
    for name in ("east", "west")
)
