"""The lines of a text file as one Arrow array, which is split and searched at compiled speed."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from etaskit._support.internal import Booleans, Integers, thread_map
from etaskit.catalog.internal import TEXT
from etaskit.io._rows import Rows
from etaskit.io._sources import Source

COMMENT = r"^\s*\"?(#|%|//|!)"
_FILLER = r"^([-=+|:;,\"\s\x1a]*|```\w*\s*)$"  # blank and empty rows, rules and fences
_SPREADSHEET_ERROR = r"^\"?#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)"  # a bad cell, no comment
SKIPPED = re.compile(f"(?!{_SPREADSHEET_ERROR})(?:{COMMENT}|{_FILLER})")
_CHUNK = 2**22


class Lines(NamedTuple):
    """Lines, each with its line ending, and their numbers in the file."""

    text: Any
    numbers: Integers

    @classmethod
    def of(cls, data: bytes) -> Self:
        if b"\n" not in data[: 2**17]:
            data = data.replace(b"\r", b"\n")
        raw = np.frombuffer(data, np.uint8)
        ends = [
            np.flatnonzero(raw[i : i + _CHUNK] == 10) + i + 1 for i in range(0, len(raw), _CHUNK)
        ]
        unfinished = [len(data)] if data and not data.endswith(b"\n") else []
        offsets = np.concatenate([[0], *ends, np.array(unfinished, int)]).astype(np.int64)
        text = pa.LargeStringArray.from_buffers(
            len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data)
        )
        return cls(text, np.arange(1, len(offsets)))

    @classmethod
    def read(cls, source: Source) -> Self:
        """The lines of a file. No-break spaces, as in text copied from a page, become spaces."""
        data = source.text()
        return cls.of(data if data.isascii() else data.replace("\N{NO-BREAK SPACE}".encode(), b" "))

    def match(self, pattern: str) -> Booleans:
        return np.asarray(pc.match_substring_regex(self.text, pattern))

    def where(self, keep: Booleans) -> "Lines":
        rows = np.flatnonzero(keep)
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):  # one run needs no copy
            return Lines(self.text.slice(rows[0], len(rows)), self.numbers[rows])
        return Lines(self.text.filter(keep), self.numbers[rows])

    def records(self) -> "Lines":
        """Without blank lines and comments."""
        skipped = self.match(f"{COMMENT}|{_FILLER}")
        return self.where(~skipped | self.match(_SPREADSHEET_ERROR) if skipped.any() else ~skipped)

    def joined(self) -> Any:
        """The lines' bytes, as an array that shares their memory."""
        if not len(self.text):
            return np.zeros(0, np.uint8)
        _, offsets, data = self.text.buffers()
        first, last = np.frombuffer(offsets, np.int64)[
            [self.text.offset, self.text.offset + len(self.text)]
        ]
        return np.frombuffer(data, np.uint8)[first:last]

    def extract(self, pattern: str, expected: str, untrimmed: Collection[str] = ()) -> Rows:
        """A column of text for each named group. Lines that do not match are rejected."""
        pieces = [self.text.slice(first, 4096) for first in range(0, len(self.text) + 1, 4096)]
        groups = pa.chunked_array(thread_map(lambda text: pc.extract_regex(text, pattern), pieces))
        cells = {field.name: pc.struct_field(groups, field.name) for field in groups.type}
        columns = {
            name: pd.Series(column, dtype=TEXT) if name in untrimmed else text_column(column)
            for name, column in cells.items()
        }
        rows = Rows(pd.DataFrame(columns), self.numbers)
        if groups.null_count:
            rows.reject(np.asarray(groups.is_null()), f"this is not {expected}")
        return rows


def text_column(cells: Any) -> pd.Series:
    """Trimmed text, missing where it is empty."""
    cells = pc.utf8_trim_whitespace(cells.cast(pa.large_string()))
    return pd.Series(pc.if_else(pc.equal(cells, ""), None, cells), dtype=TEXT)


def first_records(source: Source, count: int = 5) -> list[str]:
    """The first few lines that are neither blank nor comments."""
    return [line for line in source.first_lines[:400] if not SKIPPED.match(line)][:count]


def any_matches(lines: Sequence[str], pattern: str) -> bool:
    """Whether one of the lines begins with `pattern`, so that one bad row does not hide a format."""
    return any(re.match(pattern, line) for line in lines)
