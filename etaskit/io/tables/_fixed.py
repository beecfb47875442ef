"""Fixed-width records, cut where a format's manual or the user says."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from etaskit._support.internal import InputError
from etaskit.catalog.internal import TEXT, lenient_numbers, role_of, unmeasured
from etaskit.io._rows import Rows
from etaskit.io._sources import Source
from etaskit.io.tables._delimited import numbers_if_possible
from etaskit.io.tables._header_row import find_header
from etaskit.io.tables._lines import Lines, text_column

Positions: TypeAlias = Mapping[str, Sequence[int]]  # first, last, and perhaps the implied decimals
_TEXT = ("time", "date", "event_id", "magnitude_type", "event_type", "latitude", "longitude")
_PADDED = {"date": (6, 8), "time": (4,)}  # widths at which a blank between digits stands for a zero


def cut(lines: Lines, positions: Positions) -> Rows:
    """A column for each name. Positions count from 1, and include both ends."""
    table = {}
    for name, (first, last, *decimals) in positions.items():
        cells, role = pc.utf8_slice_codeunits(lines.text, first - 1, last), role_of(name)
        if last - first + 1 in _PADDED.get(role or "", ()):
            digits = pc.match_substring_regex(cells, r"^[ \d]*\d$")
            cells = pc.if_else(digits, pc.replace_substring(cells, " ", "0"), cells)
        column = text_column(cells)
        if decimals:
            column = column.where(
                ~column.str.fullmatch(r"[-+]?\d+", na=False), column + f"e-{decimals[0]}"
            )
        table[name] = column if role in _TEXT and not decimals else numbers_if_possible(column)
    return Rows(pd.DataFrame(table), lines.numbers)


def cut_matching(lines: Lines, pattern: str, positions: Positions, expected: str) -> Rows:
    """The same, rejecting the lines that do not match `pattern`."""
    good = lines.match(pattern)
    rows = cut(lines.where(good), positions)
    rows.rejected = [(line, f"this is not {expected}") for line in lines.numbers[~good].tolist()]
    return rows


def first_known(table: pd.DataFrame, choices: Sequence[tuple[str, Any]]) -> pd.DataFrame:
    """Add the magnitude, from the first column that has one other than 0. Each comes with its type."""
    values, types = np.full(len(table), np.nan), pd.Series(None, table.index, TEXT)
    for name, kind in choices:
        more = lenient_numbers(table[name])
        fills = np.isnan(values) & ~unmeasured(more) & (more != 0)
        values, types = np.where(fills, more, values), types.mask(fills, kind)
    return table.assign(magnitude=values, magnitude_type=types)


def read_positions(source: Source, positions: Positions) -> Rows:
    """With the user's positions. A header, and lines with no digit, are passed over."""
    for name, place in positions.items():
        whole = isinstance(place, list | tuple) and all(
            isinstance(n, numbers.Integral) for n in place
        )
        if not (
            isinstance(name, str)
            and whole
            and len(place) in (2, 3)
            and 1 <= place[0] <= place[1] <= 10**6
            and place[-1] >= 0
        ):
            raise InputError(
                f"positions= gives {name!r} as {place!r}; each name needs its first and last character, "
                "counted from 1, and may have the number of implied decimals"
            )
    records = Lines.read(source).records()
    index, _ = find_header(source.first_lines, None)
    rows = cut(
        records.where(
            records.match(r"\d") & (records.numbers > (-1 if index is None else index + 1))
        ),
        positions,
    )
    rows.named, rows.timezone = False, None
    return rows
