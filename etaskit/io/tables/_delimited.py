"""Splitting lines into cells: with Arrow when the file is regular, else row by row."""

import csv
import functools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from etaskit._support.internal import thread_map, warn
from etaskit.catalog.internal import cast_all, role_of
from etaskit.io._rows import FileError, Rows
from etaskit.io.tables._lines import COMMENT, SKIPPED, Lines, text_column
from etaskit.io.tables._ragged import EXTRA, Ragged, Row, fit_rows

SPACES = " "
_NUMBER = re.compile(r"\s*([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|nan|NaN)?\s*")
_CODE = r"^([-+]?0\d+|0[xX].*|\d{16,})$"  # digits that would not survive as a number
_SAMPLE = 200
_BLOCK = 2**15  # lines
_ROUND = 8  # blocks


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line."""
    line = line.replace("\t", " ").strip() if delimiter == SPACES else line.rstrip("\r\n")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def split(
    lines: Lines,
    delimiter: str,
    names: Sequence[str],
    text: Collection[str] = (),
    ragged: Ragged = Ragged.REFUSED,
) -> Rows:
    """Split the lines of a table's body. Columns in `text` are never turned into numbers."""
    records = lines.records()
    _warn_of_commented_rows(lines, records, delimiter, names)
    if not len(records.numbers):
        return from_cells([], names, text)
    if (table := _split_regular(records, delimiter, names, text)) is not None:
        return Rows(table, records.numbers)
    rows = list(_split_slowly(lines, delimiter))
    ended = lines.text[-1].as_py().endswith("\n")
    fitted = fit_rows(rows, names, delimiter, ragged, ended)
    result = from_cells(fitted.rows, fitted.names, [*text, EXTRA])
    result.rejected = [
        (n, f"the row has {len(cells)} cells, and {len(names)} were expected")
        for n, cells in fitted.misfits
    ]
    result.wreckage = [
        pd.DataFrame(
            [dict(zip(names, cells, strict=False)) for _, cells in fitted.misfits], dtype=object
        )
    ]
    result.cautions = fitted.cautions
    return result


def _warn_of_commented_rows(
    lines: Lines, records: Lines, delimiter: str, names: Sequence[str]
) -> None:
    if len(records.numbers) == len(lines.numbers) or delimiter == SPACES:
        return
    comments = lines.where(lines.match(COMMENT + r".*\d\.\d"))
    rows = np.asarray(pc.count_substring(comments.text, delimiter)) >= len(names) - 1
    if rows.any():
        warn(
            f"{rows.sum():,} rows that start like a comment were left out, "
            f"the first on line {comments.numbers[rows][0]}: "
            f"{comments.text.filter(rows)[0].as_py().strip()!r:.140}"
        )


def _split_regular(
    records: Lines, delimiter: str, names: Sequence[str], text: Collection[str]
) -> pd.DataFrame | None:
    """The table, if every line is exactly one full row."""
    sample = [split_line(line, delimiter) for line in records.text[:_SAMPLE].to_pylist()]
    if any(len(cells) != len(names) for cells in sample):
        return None
    types = {}
    for name, cells in zip(names, zip(*sample, strict=True), strict=True):
        codes = role_of(name) is None and any(re.match(_CODE, cell) for cell in cells)
        if name in text or codes or not all(map(_NUMBER.fullmatch, cells)):
            types[name] = pa.large_string()
    pieces = [
        Lines(records.text.slice(first, _BLOCK), records.numbers[first : first + _BLOCK])
        for first in range(0, len(records.numbers), _BLOCK)
    ]
    parse = functools.partial(_parse_block, delimiter=delimiter, names=names, types=types)
    blocks = []
    for first in range(0, len(pieces), _ROUND):
        parsed = thread_map(parse, pieces[first : first + _ROUND])
        if any(block is None for block in parsed):
            return None
        # Memory that another thread allocated is slow to return, so this thread copies it.
        alike = all(block.schema == parsed[0].schema for block in parsed)
        blocks += [pa.concat_tables(parsed).combine_chunks()] if alike else parsed
    columns = {}
    for name in names:
        columns[name] = _column([block[name] for block in blocks], keep_text=name in text)
        blocks = [block.drop_columns(name) for block in blocks]
        pa.default_memory_pool().release_unused()
    return pd.DataFrame(columns, copy=False)


def _parse_block(
    block: Lines, delimiter: str, names: Sequence[str], types: dict[str, pa.DataType]
) -> Any:
    data = _single_spaced(block.joined()) if delimiter == SPACES else block.joined()
    if (
        np.count_nonzero(data == ord('"'))
        and (np.asarray(pc.count_substring(block.text, '"')) % 2).any()
    ):
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(data) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(
                column_types=types, null_values=[""], true_values=[], false_values=[]
            ),
        )
    except pa.ArrowInvalid:
        return None
    return table if len(table) == len(block.numbers) else None


def _single_spaced(data: Any) -> Any:
    """Reduce runs of blanks to one space, and remove those at the ends of lines."""
    blank = (data == 32) | (data == 9) | (data == 13)
    drop = blank.copy()
    drop[:-1] &= blank[1:] | (data[1:] == 10)
    data = data[~drop]
    data[(data == 9) | (data == 13)] = 32
    leading = data == 32
    leading[1:] &= data[:-1] == 10
    return data[~leading] if leading.any() else data


def _column(parts: list[Any], keep_text: bool) -> pd.Series:
    kinds = {part.type for part in parts}
    if kinds <= {pa.int64(), pa.float64(), pa.null()} and kinds != {pa.null()}:
        numbers = [part.cast(pa.float64()) if part.type == pa.null() else part for part in parts]
        return pd.Series(np.concatenate([part.to_numpy() for part in numbers]), copy=False)
    chunks = [chunk for part in parts for chunk in part.cast(pa.large_string()).chunks]
    column = text_column(pa.chunked_array(chunks, pa.large_string()))
    return column if keep_text else numbers_if_possible(column)


def numbers_if_possible(column: pd.Series) -> pd.Series:
    """Convert text to numbers, unless that would lose something."""
    cells = pa.array(column)
    for kind in (pa.int64(), pa.float64()):
        numbers = cast_all(cells, kind)
        if numbers is not None and not pc.any(pc.match_substring_regex(cells, _CODE)).as_py():
            return pd.Series(numbers.to_numpy(zero_copy_only=False))
    return column


def _split_slowly(lines: Lines, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and cells of each row. A quoted cell may span lines."""
    used: list[int] = []

    def feed() -> Iterator[str]:
        for number, line in zip(lines.numbers.tolist(), lines.text.to_pylist(), strict=True):
            if used or not SKIPPED.match(line):
                used.append(number)
                yield line.replace("\t", " ").strip() if delimiter == SPACES else line

    try:
        for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
            if len(used) > 1 and any(
                _swallowed_rows(cell, delimiter, len(cells)) for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            yield used[0], cells
            used.clear()
    except csv.Error as error:
        raise FileError(f"the row that starts on line {used[0]} is broken: {error}") from None


def _swallowed_rows(cell: str, delimiter: str, width: int) -> bool:
    return "\n" in cell and cell.partition("\n")[2].count(delimiter) >= max(width - 1, 1)


def from_cells(rows: Iterable[Row], names: Sequence[str], text: Collection[str] = ()) -> Rows:
    """Gather numbered rows, which have a cell for each name."""
    rows = list(rows)
    columns = zip(*(cells for _, cells in rows), strict=True) if rows else [()] * len(names)
    table = {
        name: _column([pa.chunked_array([cells], pa.large_string())], name in text)
        for name, cells in zip(names, columns, strict=True)
    }
    return Rows(pd.DataFrame(table), np.array([number for number, _ in rows], int))
