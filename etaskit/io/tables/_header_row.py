"""Finding a table's header among its first lines, and the delimiter."""

import re
from collections.abc import Sequence
from typing import Any

from etaskit.catalog.internal import TIME_ROLES, role_of
from etaskit.io._rows import FileError
from etaskit.io._sources import Source
from etaskit.io.tables._delimited import SPACES, split_line
from etaskit.io.tables._lines import COMMENT, SKIPPED

HEADER_SEARCH = 400  # lines


DELIMITERS = (",", ";", "\t", "|", SPACES)


_NUMERIC = r"[-+]?\d[-+.,:/\dTZ ]*|NaN|nan"


def header_score(cells: Sequence[str], columns: Any) -> float:
    """How much a row looks like the header; 0 if it cannot be."""
    asked = (
        {str(name).lower() for pair in columns.items() for name in pair if name}
        if columns
        else set()
    )
    roles = {role_of(cell) for cell in cells} - {None}
    score = len(roles) + 2 * sum(cell.lower() in asked for cell in cells)
    if _numbers_in(cells) > len(cells) / 3 or (_numbers_in(cells) > 1 and len(roles) < 2):
        return 0
    return score + ("magnitude" in roles) + any(role in roles for role in TIME_ROLES)


def unique_names(cells: Sequence[str]) -> list[str]:
    """Column names, with blanks and repeats numbered so that no column is lost."""
    names: list[str] = []
    for index, cell in enumerate(cells):
        name = cell or f"unnamed {index + 1}"
        names.append(f"{name} ({index + 1})" if name in names else name)
    return names


def is_units_row(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Whether the row below the header gives units rather than an event."""
    unit = r"(?i)[(\[]?(km|m|deg(rees?)?|°[nesw]?|utc|gmt|days?|s)[)\]]?"
    has_unit = any(re.fullmatch(unit, cell) for cell in cells)
    return has_unit and len(cells) <= len(names) and not re.search(r"\d", "".join(cells))


def with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    """Join a row of units to the names above it."""
    joined = [f"{n} ({u.strip('()[]')})" if u else n for n, u in zip(names, units, strict=False)]
    return unique_names([*joined, *names[len(units) :]])


def header_cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*(#+|%+|//|!) *", "", line)
    if delimiter != SPACES:
        return split_line(line, delimiter)
    # "Depth (km)" is one name, though a space parts it.
    return [
        cell.replace("\x1f", " ")
        for cell in split_line(re.sub(r" (?=[(\[])", "\x1f", line), SPACES)
    ]


def find_header(lines: Sequence[str], columns: Any) -> tuple[int | None, str]:
    """The index of the header line, if there is one, and the delimiter."""
    best, found = (0.0, False), (-1, ",")
    numeric_lines = 0
    for index, line in enumerate(lines[:HEADER_SEARCH]):
        for delimiter in DELIMITERS:
            if delimiter not in line.strip() or len(line) > 20_000:
                continue
            cells = header_cells(line, delimiter)
            below = [len(split_line(row, delimiter)) for row in lines[index + 1 : index + 4]]
            score = header_score(cells, columns) - 0.5 * (delimiter == SPACES)
            rank = (score + 2 * (score > 0 and len(cells) in below), not re.match(COMMENT, line))
            if score > 0 and rank > best and (len(cells) in below or score > 1.5):
                best, found = rank, (index, delimiter)
        numeric_lines += not re.match(COMMENT, line) and len(re.findall(r"\d\.\d", line)) > 0
        if numeric_lines > 20:
            break
    return found if found[0] >= 0 else _unknown_header(lines)


def _unknown_header(lines: Sequence[str]) -> tuple[int | None, str]:
    """The same by the shape of the lines, where no name is known: words, above rows with numbers."""
    records = [
        i
        for i, line in enumerate(lines[:HEADER_SEARCH])
        if not SKIPPED.match(line) and len(line) <= 20_000
    ][:30]
    cells = {mark: [split_line(lines[i], mark) for i in records] for mark in DELIMITERS}
    counts = {mark: sum(map(_numbers_in, rows)) for mark, rows in cells.items()}
    parts = {
        mark: sum(len(row) > 1 for row in rows) > len(rows) / 2 for mark, rows in cells.items()
    }
    delimiter = next(
        (m for m in "\t;|" if parts[m]),
        "," if counts[","] >= counts[SPACES] / 2 and parts[","] else SPACES,
    )
    rows = cells[delimiter]
    first = next((k for k, row in enumerate(rows) if _numbers_in(row)), None)
    if first is None:
        return None, delimiter
    above = [i for i in range(records[first]) if lines[i].strip()][-3:]
    for index in reversed(above):
        names = header_cells(lines[index], delimiter)
        if (
            len(names) > 1
            and not _numbers_in(names)
            and 0 <= len(rows[first]) - len(names) <= 2 * (index in records)
        ):
            return index, delimiter
    return None, delimiter


def _numbers_in(cells: Sequence[str]) -> int:
    return sum(bool(re.fullmatch(_NUMERIC, cell)) for cell in cells)


def has_header(source: Source) -> bool:
    """Whether some line near the top names a magnitude and a time."""
    index, delimiter = find_header(source.first_lines, None)
    if index is None:
        return False
    roles = set(map(role_of, header_cells(source.first_lines[index], delimiter)))
    return "magnitude" in roles and not roles.isdisjoint(TIME_ROLES)


def refuse_rows_above(lines: Sequence[str], delimiter: str, width: int) -> None:
    """Titles above the header are passed over; events there must not be."""
    for number, line in enumerate(lines, 1):
        cells = split_line(line, delimiter)
        if (
            not re.match(COMMENT, line)
            and len(cells) == width
            and _numbers_in(cells) >= max(2, 0.4 * width)
        ):
            raise FileError(
                f"line {number} holds an event, but the header is below it; move that up"
            )
