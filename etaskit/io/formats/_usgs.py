"""Three layouts from the USGS with no header: the old PDE listing, the Centennial catalog, and the
catalogs of its operational aftershock forecasts.
"""

import numpy as np

from etaskit.catalog.internal import Options, as_times
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._fixed import cut_matching, first_known
from etaskit.io.tables._lines import Lines, any_matches, first_records

_PDE = r"^ [A-Z].{4} \d{4} \d{10}[.\d ]{3}..[- \d]{3}\.\d{3}[- \d]{4}\.\d{3}"
_PDE_COLUMNS = {
    "year": (8, 11),
    "month": (13, 14),
    "day": (15, 16),
    "hour": (17, 18),
    "minute": (19, 20),
    "second": (21, 25),
    "latitude": (28, 34),
    "longitude": (35, 42),
    "depth": (43, 45),
    "mb": (55, 57),
    "Ms": (60, 62),
    "first": (66, 69),
    "first_type": (70, 71),
    "second_magnitude": (77, 80),
    "second_type": (81, 82),
}
_CENTENNIAL = (
    r"^.{12}\d{4}[ \d]{13}[ \d]{3}\.\d\d "  # the time
    r"[- \d]{4}\.\d{3}[- \d]{4}\.\d{3}[- \d]{4}\.\d[ \d]{8}[ \d]{2}\.\d"
)
_CENTENNIAL_COLUMNS = {
    "source": (1, 6),
    "year": (13, 16),
    "month": (17, 19),
    "day": (20, 22),
    "hour": (24, 26),
    "minute": (27, 29),
    "second": (30, 35),
    "latitude": (37, 44),
    "longitude": (45, 52),
    "depth": (53, 58),
    "first": (67, 70),
    "first_type": (72, 73),
}
_OAF = (
    r"^(?P<network>[a-z]\w*) (?P<code>\S+) (?P<time>-?\d{9,13})"
    + "".join(
        rf" (?P<{name}>-?\d+\.\d+(?:E-\d+)?)"
        for name in ("magnitude", "latitude", "longitude", "depth")
    )
    + r" [1-9]\d? (?P<event_id>[a-z]\S*) (?:\S+ )*(?P<place>\S*)\s*$"
)


def _read_pde(source: Source, options: Options) -> Rows:
    """The magnitude is a contributed one, usually Mw, or else Ms or mb."""
    lines = Lines.read(source).records()
    events = lines.where(lines.match(r"\d{6}") & ~lines.match(r"^\s*<"))  # not the page around them
    rows = cut_matching(events, _PDE, _PDE_COLUMNS, "a line of the PDE listing")
    table = rows.table
    choices = [
        ("first", table.pop("first_type")),
        ("second_magnitude", table["second_type"]),
        ("Ms", "Ms"),
        ("mb", "mb"),
    ]
    rows.table = first_known(table, choices).drop(columns="first")
    return rows


def _read_centennial(source: Source, options: Options) -> Rows:
    """The first magnitude is the preferred one."""
    lines = Lines.read(source).records()
    rows = cut_matching(lines, _CENTENNIAL, _CENTENNIAL_COLUMNS, "a line of the Centennial catalog")
    rows.table = first_known(rows.table, [("first", rows.table.pop("first_type"))]).drop(
        columns="first"
    )
    return rows


def _read_oaf(source: Source, options: Options) -> Rows:
    rows = Lines.read(source).records().extract(_OAF, "a line of an aftershock forecast's catalog")
    rows.table["time"] = as_times(rows.table["time"].to_numpy(np.int64) * 1000)
    return rows


PDE = Format("pde", lambda s: any_matches(first_records(s, 60), _PDE), _read_pde)
CENTENNIAL = Format(
    "centennial", lambda s: any_matches(first_records(s), _CENTENNIAL), _read_centennial
)
OAF = Format("oaf", lambda s: any_matches(first_records(s), _OAF), _read_oaf)
