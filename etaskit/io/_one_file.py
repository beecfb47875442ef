"""Reading one file: finding its format, and advising on it if it will not read."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, warn, warn_of
from etaskit.catalog.internal import Doubt, Options, Unnamed, advised, as_frame
from etaskit.io._interpret import BadRows, interpret
from etaskit.io._rows import RecordedWindow, Rows
from etaskit.io._sources import Source
from etaskit.io.formats._foreign import refuse_foreign
from etaskit.io.formats._list import FORMATS
from etaskit.io.tables._fixed import read_positions
from etaskit.io.tables._header_row import has_header
from etaskit.io.tables._table import TABLE

_EAST_ASIAN = ("cp932", "gb18030", "big5", "cp949")


class File(NamedTuple):
    """What one file holds."""

    name: str
    events: pd.DataFrame
    reading: pd.DataFrame
    window: RecordedWindow | None
    cautions: list[str]


def read_file(source: Source, options: Options) -> File:
    """Errors and warnings begin with the file's name."""
    source = _decoded(source)
    return _with_advice(source.name, lambda tried: _read(source, tried), options)


def read_table(table: pd.DataFrame, options: Options) -> File:
    """The same for a table in memory."""
    frame = as_frame(table)
    if options.lists_columns:
        raise InputError(
            "a DataFrame has its own headers; give columns= as a dict, and no positions="
        )

    def read(tried: Options) -> File:
        rows = Rows(frame, np.arange(len(frame)), named=False, timezone=None, place="row")
        return _interpreted("the table", "table", rows, tried)

    return _with_advice("the table", read, options)


def _with_advice(name: str, read: Callable[[Options], File], options: Options) -> File:
    try:
        file = read(options)
    except Doubt as doubt:
        advice = advised(doubt, lambda tried: read(tried).events, options)
        raise InputError(f"{name}{',' if isinstance(doubt, BadRows) else ':'} {advice}") from None
    except InputError as error:
        if name in str(error):
            raise
        raise InputError(f"{name}: {error}") from None
    warn_of(f"{name}: {caution}" for caution in file.cautions)
    return file


def _read(source: Source, options: Options) -> File:
    if options.format is not None:
        reader = FORMATS[options.format]
    else:
        reader = (
            TABLE
            if options.lists_columns
            else next(f for f in FORMATS.values() if f.recognises(source))
        )
    if reader is TABLE:
        refuse_foreign(source)
    if options.positions is not None:
        return _interpreted(
            source.name, "fixed-width", read_positions(source, options.positions), options
        )
    rows = reader.read(source, options)
    try:
        return _interpreted(source.name, reader.name, rows, options)
    except Unnamed as doubt:
        if not rows.headless or options.columns:
            raise
        raise _for_no_header(doubt, rows) from None


def _interpreted(name: str, format: str, rows: Rows, options: Options) -> File:
    events, reading, cautions = interpret(rows, options)
    return File(name, events, reading.assign(format=format), rows.window, cautions)


def _for_no_header(doubt: Unnamed, rows: Rows) -> Doubt:
    problem = "no header row was found, and it is in no known format"
    timed = doubt.found.keys() & {"time", "date", "year", "decimal_year"}
    tabular = bool(timed) and len(rows.rejected) <= len(rows.table) / 10
    if tabular:
        roles = {header: repr(role) for role, header in doubt.found.items()}
        listed = ", ".join(roles.get(header, "?") for header in rows.table).rstrip(", ?")
        problem += "; ".join([f". By their values, its columns begin [{listed}]", *doubt.unsure])
    return Doubt(
        problem,
        *(doubt.guesses if tabular else [{"format": "obspy"}]),
        otherwise="name its columns in order with a list for columns=, using None for those that you do "
        "not need; or, if it is fixed-width, say where each lies with positions=",
    )


def _decoded(source: Source) -> Source:
    """In an East Asian encoding, if that is what makes its header readable."""
    if source.encoding is not None or "\N{REPLACEMENT CHARACTER}" not in "".join(
        source.first_lines[:20]
    ):
        return source
    if b"\0" not in source.head and not has_header(source):
        for encoding in _EAST_ASIAN:
            if has_header(other := source.decoded_as(encoding)):
                warn(f"{source.name} is read as {encoding}; encoding={encoding!r} settles it")
                return other
    return source
