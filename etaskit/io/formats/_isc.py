"""The ISC's catalogue in CSV, with or without the web page around it.

A row lists any number of magnitudes, and the first is taken. Each type also gets a column of its own,
so that ``magnitudes=`` can choose among them.
"""

import re

import numpy as np
import pandas as pd

from etaskit.catalog.internal import Options, lenient_numbers
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._delimited import from_cells, split_line
from etaskit.io.tables._lines import Lines

_HEADER = r'^(?:<pre>)?[ "]*EVENTID[ "]*([,;\t])[ "]*(TYPE\W+)?' + r"\W+".join(
    ("AUTHOR", "DATE", "TIME", "LAT", "LON", "DEPTH", "DEPFIX", "AUTHOR", "TYPE", "MAG")
)
_ORIGIN = ["author", "date", "time", "latitude", "longitude", "depth", "depth_fixed"]
_KINDS = {
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
_TYPES = {
    sure + letter: kind for sure in "ks" for letter, kind in _KINDS.items()
}  # known or suspected


def _header(source: Source) -> re.Match[str] | None:
    return re.search(_HEADER, "\n".join(source.first_lines[:400]), re.MULTILINE)


def _read(source: Source, options: Options) -> Rows:
    if (header := _header(source)) is None:
        raise FileError("it has no header of the ISC's, which starts with EVENTID")
    names = ["event_id", *["event_type"] * bool(header[2]), *_ORIGIN]
    lines = Lines.read(source)
    lines = lines.where(lines.match(r'^[ "]*\d+[ "]*' + header[1]))
    origins, listed, rejected = [], [], []
    for number, line in zip(lines.numbers.tolist(), lines.text.to_pylist(), strict=True):
        cells = split_line(line, header[1])
        if len(cells) < len(names) - 1:
            rejected.append((number, "this is not a whole row of the ISC's catalogue"))
            continue
        sizes = [each for each in zip(*[iter(cells[len(names) :])] * 3, strict=False) if each[2]]
        origins.append((number, [*(*cells, "")[: len(names)], *(sizes[0] if sizes else [""] * 3)]))
        listed.append({kind or "M": size for _, kind, size in reversed(sizes)})
    rows = from_cells(
        origins,
        [*names, "magnitude_author", "magnitude_type", "magnitude"],
        ["event_id", "date", "time"],
    )
    by_type = pd.DataFrame(listed, rows.table.index).apply(
        lambda column: pd.Series(lenient_numbers(column))
    )
    rows.table, rows.rejected = (
        pd.concat([rows.table, by_type.drop(columns=rows.table.columns, errors="ignore")], axis=1),
        rejected,
    )
    if "event_type" in names:
        rows.table["event_type"] = rows.table["event_type"].replace(_TYPES)
    understated = (
        by_type.max(axis=1).to_numpy(float) - lenient_numbers(rows.table["magnitude"]) > 0.5
    )
    if understated.any() and options.magnitudes is None:
        rows.cautions.append(
            f"each event's first magnitude is taken, but {np.sum(understated):,} have another "
            "that is over 0.5 larger; "
            f"magnitudes= can choose among {list(by_type)}"
        )
    return rows


ISC = Format("isc", lambda source: _header(source) is not None, _read)
