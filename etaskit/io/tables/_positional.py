"""Formats with no header, whose columns are known by their number and their look."""

from collections.abc import Callable, Sequence

from etaskit.catalog.internal import Options
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._delimited import SPACES, split, split_line
from etaskit.io.tables._header_row import has_header
from etaskit.io.tables._lines import Lines, first_records

_RANGES = {
    "year": (0, 2200),
    "month": (0, 12),
    "day": (0, 31),
    "hour": (0, 24),
    "minute": (0, 60),
    "latitude": (-90, 90),
    "longitude": (-360, 360),
    "magnitude": (-10, 10),
}


def _plausible(cells: Sequence[str], names: Sequence[str]) -> bool:
    try:
        values = {
            name: float(cell.replace(",", ".") or "nan")
            for name, cell in zip(names, cells, strict=True)
            if name in _RANGES
        }
    except ValueError:
        return False
    whole = all(not values[name] % 1 > 0 for name in ("month", "day", "hour", "minute"))
    within = not any(
        values[name] < low or values[name] > high for name, (low, high) in _RANGES.items()
    )
    return whole and within and values["year"] >= 1000


def positional(
    name: str, layouts: Sequence[str], finish: Callable[[Rows], None] | None = None
) -> Format:
    """The format whose columns are the words of one of `layouts`."""
    by_width = {len(layout.split()): layout.split() for layout in layouts}

    def rows_of(source: Source) -> tuple[str, list[list[str]]]:
        lines = first_records(source, 20)
        splits = {
            mark: [split_line(line, mark) for line in lines] for mark in ("\t", ";", ",", SPACES)
        }
        return max(splits.items(), key=lambda item: sum(len(row) in by_width for row in item[1]))

    def recognises(source: Source) -> bool:
        rows = rows_of(source)[1]
        fitting = sum(len(row) in by_width and _plausible(row, by_width[len(row)]) for row in rows)
        return fitting >= max(len(rows) / 2, 1) and not has_header(source)

    def read(source: Source, options: Options) -> Rows:
        delimiter, sample = rows_of(source)
        widths = [len(row) for row in sample if len(row) in by_width]
        if not widths:
            raise FileError(
                f"{name} rows have {' or '.join(map(str, by_width))} columns; these do not"
            )
        names = by_width[max(widths, key=widths.count)]
        rows = split(Lines.read(source), delimiter, names, ["event_id"])
        rows.timezone = None
        if finish is not None:
            finish(rows)
        return rows

    return Format(name, recognises, read)
