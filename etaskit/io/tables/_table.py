"""Any table with a header row: CSV, TSV or aligned text."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from etaskit.io._rows import FileError, Format, Options, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._aligned import split_aligned
from etaskit.io.tables._delimited import SPACES, from_cells, split, split_line
from etaskit.io.tables._headers import TIME_ROLES, role_of
from etaskit.io.tables._lines import COMMENT, SKIPPED, Lines, first_records

HEADER_SEARCH = 400  # lines
_DELIMITERS = (",", ";", "\t", "|", SPACES)
_KEPT_AS_TEXT = ("time", "date", "event_id", "magnitude_type", "event_type")
_NUMERIC = r"[-+]?\d[-+.,:/\dTZ ]*"
_NO_HEADER = (
    "no header row was found, and it is in no known format; name the columns with a list, "
    "such as columns=['time', 'latitude', 'longitude', 'depth', 'magnitude']"
)


def header_score(cells: Sequence[str], columns: Any) -> float:
    """How much a row looks like the header; 0 if it cannot be."""
    asked = {str(name).lower() for pair in columns.items() for name in pair} if columns else set()
    roles = {role_of(cell) for cell in cells} - {None}
    score = len(roles) + 2 * sum(cell.lower() in asked for cell in cells)
    if sum(bool(re.fullmatch(_NUMERIC, cell)) for cell in cells) > len(cells) / 3:
        return 0
    return score + ("magnitude" in roles) + any(role in roles for role in TIME_ROLES)


def unique_names(cells: Sequence[str]) -> list[str]:
    """Column names, with blanks and repeats numbered so that no column is lost."""
    names: list[str] = []
    for index, cell in enumerate(cells):
        name = cell or f"unnamed {index + 1}"
        names.append(f"{name} ({index + 1})" if name in names else name)
    return names


def text_columns(names: Sequence[str], columns: Any) -> set[str]:
    """The columns whose digits must reach the interpreter as they were written."""
    asked = dict(columns) if isinstance(columns, Mapping) else {}
    asked |= {header: role for role, header in asked.items()}
    return {name for name in names if asked.get(name, role_of(name)) in _KEPT_AS_TEXT}


def is_units_row(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Whether the row below the header gives units rather than an event."""
    unit = r"(?i)[(\[]?(km|m|deg(rees?)?|°[nesw]?|utc|days?|s)[)\]]?"
    has_unit = any(re.fullmatch(unit, cell) for cell in cells)
    return has_unit and len(cells) <= len(names) and not re.search(r"\d", "".join(cells))


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Join a row of units to the names above it."""
    joined = [f"{n} ({u.strip('()[]')})" if u else n for n, u in zip(names, units, strict=False)]
    return unique_names([*joined, *names[len(units) :]])


def tidy(rows: Rows) -> Rows:
    """Mark the rows as a person's table, and drop columns with neither a name nor a value."""
    table = rows.table
    empty = [name for name in table if name.startswith("unnamed") and table[name].isna().all()]
    rows.table, rows.named, rows.timezone = table.drop(columns=empty), False, None
    return rows


def _header_cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*(#+|%+|//|!) *", "", line)
    if delimiter != SPACES:
        return split_line(line, delimiter)
    # "Depth (km)" is one name, though a space parts it.
    return [
        cell.replace("\x1f", " ")
        for cell in split_line(re.sub(r" (?=[(\[])", "\x1f", line), SPACES)
    ]


def _find_header(lines: Sequence[str], columns: Any) -> tuple[int, str]:
    """The index of the header line, and the delimiter."""
    best, found = (0.0, False), (-1, ",")
    numeric_lines = 0
    for index, line in enumerate(lines[:HEADER_SEARCH]):
        for delimiter in _DELIMITERS:
            if delimiter not in line.strip() or len(line) > 20_000:
                continue
            cells = _header_cells(line, delimiter)
            below = [len(split_line(row, delimiter)) for row in lines[index + 1 : index + 4]]
            score = header_score(cells, columns) - 0.5 * (delimiter == SPACES)
            rank = (score + 2 * (score > 0 and len(cells) in below), not re.match(COMMENT, line))
            if score > 0 and rank > best:
                best, found = rank, (index, delimiter)
        numeric_lines += not re.match(COMMENT, line) and len(re.findall(r"\d\.\d", line)) > 0
        if numeric_lines > 20:
            break
    if found[0] < 0:
        raise FileError(_no_known_header(lines))
    return found


def has_header(source: Source) -> bool:
    """Whether some line near the top names a magnitude and a time."""
    try:
        index, delimiter = _find_header(source.first_lines, None)
    except FileError:
        return False
    roles = set(map(role_of, _header_cells(source.first_lines[index], delimiter)))
    return "magnitude" in roles and not roles.isdisjoint(TIME_ROLES)


def _no_known_header(lines: Sequence[str]) -> str:
    first = next((line for line in lines if not SKIPPED.match(line)), "")
    if not first:
        return "it is empty"
    if re.search(r"\d[.,:]\d|[\x00-\x08\ufffd]|^\s*[<{]", first):
        return _NO_HEADER
    return (
        f"no column name is known in {first.strip()!r:.120}; map them with "
        "columns={'its header': 'time', 'another': 'magnitude'}"
    )


def _read_headless(source: Source, lines: Lines, names: Sequence[str]) -> Rows:
    sample = first_records(source, 20)
    fits = {d: sum(len(split_line(row, d)) == len(names) for row in sample) for d in _DELIMITERS}
    delimiter = max(fits, key=fits.__getitem__)
    if not fits[delimiter]:
        raise FileError(f"columns= lists {len(names)} names, but no row has that many cells")
    names = unique_names([name or "" for name in names])
    records = lines.records()
    if not records.match(r"\d")[0]:  # the list replaces a header
        lines = lines.where(lines.numbers > records.numbers[0])
    return split(lines, delimiter, names, text_columns(names, None))


def read(source: Source, options: Options) -> Rows:
    """Find the header and the delimiter, and split what follows."""
    lines = Lines.read(source)
    if options.columns is not None and not isinstance(options.columns, Mapping):
        return tidy(_read_headless(source, lines, options.columns))
    top = [line.rstrip("\r\n") for line in lines.text[: HEADER_SEARCH + 4].to_pylist()]
    index, delimiter = _find_header(top, options.columns)
    names = unique_names(_header_cells(top[index], delimiter))
    if index + 1 < len(top) and is_units_row(
        units := _header_cells(top[index + 1], delimiter), names
    ):
        names, index = with_units(names, units), index + 1
        header = top[index - 1]
    else:
        header = top[index]
    _refuse_rows_above(top[:index], delimiter, len(names))
    repeated = np.asarray(pc.match_substring(lines.text, header.strip()))
    body = lines.where((lines.numbers > index + 1) & ~repeated)
    rows = split(body, delimiter, names, text_columns(names, options.columns))
    if delimiter == SPACES and rows.rejected:
        rows = _read_aligned(header, body.records(), options) or rows
    return tidy(rows)


def _read_aligned(header: str, records: Lines, options: Options) -> Rows | None:
    if (found := split_aligned(header, records.text.to_pylist())) is None:
        return None
    names = unique_names(found[0])
    numbered = zip(records.numbers.tolist(), found[1:], strict=True)
    return from_cells(numbered, names, text_columns(names, options.columns))


def _refuse_rows_above(lines: Sequence[str], delimiter: str, width: int) -> None:
    """Titles above the header are passed over; events there must not be."""
    for number, line in enumerate(lines, 1):
        cells = split_line(line, delimiter)
        numeric = sum(bool(re.fullmatch(_NUMERIC, cell)) for cell in cells)
        if not re.match(COMMENT, line) and len(cells) == width and numeric >= max(2, 0.4 * width):
            raise FileError(
                f"line {number} holds an event, but the header is below it; move that up"
            )


TABLE = Format("csv", lambda source: True, read)
