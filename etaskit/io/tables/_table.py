"""Any table with a header row: CSV, TSV or aligned text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from etaskit.catalog.internal import Doubt, Options, role_of
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._aligned import split_aligned
from etaskit.io.tables._delimited import SPACES, from_cells, split, split_line
from etaskit.io.tables._header_row import (
    DELIMITERS,
    HEADER_SEARCH,
    find_header,
    header_cells,
    is_units_row,
    refuse_rows_above,
    unique_names,
    with_units,
)
from etaskit.io.tables._lines import Lines, first_records
from etaskit.io.tables._ragged import Ragged

_KEPT_AS_TEXT = ("time", "date", "event_id", "magnitude_type", "event_type")


def text_columns(names: Sequence[str], columns: Any) -> set[str]:
    """The columns whose digits must reach the interpreter as they were written."""
    asked = dict(columns) if isinstance(columns, Mapping) else {}
    asked |= {header: role for role, header in asked.items() if isinstance(header, str)}
    return {name for name in names if asked.get(name, role_of(name)) in _KEPT_AS_TEXT}


def tidy(rows: Rows) -> Rows:
    """Mark the rows as a person's table, and drop columns with neither a name nor a value."""
    table = rows.table
    empty = [name for name in table if name.startswith("unnamed") and table[name].isna().all()]
    rows.table, rows.named, rows.timezone = table.drop(columns=empty), False, None
    return rows


def _read_listed(source: Source, lines: Lines, names: Sequence[str | None]) -> Rows:
    """With the user's names, which replace any header."""
    sample = first_records(source, 20)
    widths = {d: [len(split_line(row, d)) - len(names) for row in sample] for d in DELIMITERS}
    fits = {d: (spare.count(0), sum(each > 0 for each in spare)) for d, spare in widths.items()}
    delimiter = max(fits, key=fits.__getitem__)
    if not any(fits[delimiter]):
        raise FileError(f"columns= lists {len(names)} names, but no row has that many cells")
    index, _ = find_header(source.first_lines, None)
    if index is not None:
        lines = lines.where(lines.numbers > index + 1)
    headers = unique_names([str(name or "") for name in names])
    return split(lines, delimiter, headers, text_columns(headers, None), Ragged.LISTED)


def _read_numbered(source: Source, lines: Lines, delimiter: str, options: Options) -> Rows:
    """With no names at all. The columns are numbered, so that their contents can be judged."""
    sample = first_records(source, 200)
    if not sample:
        raise FileError("it is empty")
    if sample[0].lstrip().startswith("<"):
        kind = (
            "a web page"
            if re.search("(?i)<html|<!doctype html", "".join(sample))
            else "XML, but not QuakeML"
        )
        raise Doubt(f"it is {kind}", {"format": "obspy"}, otherwise="save its events as CSV")
    widths = sorted(len(split_line(line, delimiter)) for line in sample)
    names = [f"column {k + 1}" for k in range(widths[len(widths) // 10])]
    rows = split(lines, delimiter, names, text_columns(names, options.columns), Ragged.LISTED)
    rows.headless = True
    return rows


def read(source: Source, options: Options) -> Rows:
    """Find the header and the delimiter, and split what follows."""
    lines = Lines.read(source)
    if options.columns is not None and not isinstance(options.columns, Mapping):
        return tidy(_read_listed(source, lines, options.columns))
    top = [line.rstrip("\r\n") for line in lines.text[: HEADER_SEARCH + 4].to_pylist()]
    index, delimiter = find_header(top, options.columns)
    if index is None:
        return tidy(_read_numbered(source, lines, delimiter, options))
    header, names = top[index], unique_names(header_cells(top[index], delimiter))
    if index + 1 < len(top) and is_units_row(
        units := header_cells(top[index + 1], delimiter), names
    ):
        names, index = with_units(names, units), index + 1
    refuse_rows_above(top[:index], delimiter, len(names))
    repeated = np.asarray(pc.match_substring(lines.text, header.strip()))
    body = lines.where((lines.numbers > index + 1) & ~repeated)
    if _has_row_names(body, delimiter, len(names)):
        names = ["row name", *names]
    text = text_columns(names, options.columns)
    if delimiter == SPACES:
        rows = split(body, delimiter, names, text)
        if found := _read_aligned(header, body.records(), options) if rows.rejected else rows:
            return tidy(found)
    return tidy(split(body, delimiter, names, text, Ragged.IF_ALIKE))


def _has_row_names(body: Lines, delimiter: str, width: int) -> bool:
    """Whether each row begins with a number for which the header has no name, as R writes them."""
    top = Lines(body.text[:50], body.numbers[:50]).records()
    rows = [split_line(line, delimiter) for line in top.text.to_pylist()]
    numbered = all(len(row) == width + 1 and row[0].isdecimal() and row[-1] for row in rows)
    return (
        numbered
        and len(rows) > 1
        and (rows[0][0] in ("0", "1") or top.text[0].as_py().startswith('"'))
        and len({row[0] for row in rows}) == len(rows)
    )


def _read_aligned(header: str, records: Lines, options: Options) -> Rows | None:
    if (found := split_aligned(header, records.text.to_pylist())) is None:
        return None
    names = unique_names(found[0])
    numbered = zip(records.numbers.tolist(), found[1:], strict=True)
    return from_cells(numbered, names, text_columns(names, options.columns))


TABLE = Format("csv", lambda source: True, read)
