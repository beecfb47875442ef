"""Excel workbooks. A sheet is turned into text, and then read as any other table."""

import csv
import datetime
import io
import itertools
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from etaskit._support.internal import EtaskitError
from etaskit.catalog.internal import Doubt, Options
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables import _table
from etaskit.io.tables._header_row import HEADER_SEARCH, has_header

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def _cell(value: Any) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return "" if value is None else str(value)


def _as_source(rows: Iterable[Iterable[Any]], name: str) -> Source:
    cells = [[_cell(value) for value in row] for row in rows]
    width = max(map(len, cells), default=0)
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(row + [""] * (width - len(row)) for row in cells)
    return Source.of_text(name, text.getvalue())


def read_sheets(
    sheets: Mapping[str, Callable[[], Iterable[Any]]], name: str, options: Options
) -> Rows:
    """The one sheet that holds a catalog. Each is given as a function that lists its rows."""
    if not sheets:
        raise FileError("it has no sheets")
    if options.sheet is not None and options.sheet not in sheets:
        raise FileError(f"sheet={options.sheet!r} is not one of its sheets, {list(sheets)}")
    tops = {title: itertools.islice(rows(), HEADER_SEARCH) for title, rows in sheets.items()}
    catalogs = (
        [options.sheet]
        if options.sheet is not None
        else [title for title, top in tops.items() if has_header(_as_source(top, title))]
    )
    if len(catalogs) > 1:
        raise Doubt(
            f"the sheets {catalogs} each hold a catalog",
            *({"sheet": title} for title in catalogs),
            otherwise="choose one with sheet=",
        )
    rows = _table.read(_as_source(sheets[next(iter(catalogs or sheets))](), name), options)
    rows.place = "row"
    return rows


def _workbook(data: bytes) -> Any:
    """Web servers often write styles that openpyxl refuses. Without them, dates are bare numbers."""
    import openpyxl

    try:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except (TypeError, ValueError):
        plain = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(plain, "w") as new:
            for name in set(old.namelist()) - {"xl/styles.xml"}:
                new.writestr(name, old.read(name))
        return openpyxl.load_workbook(plain, read_only=True, data_only=True)


def _read(source: Source, options: Options) -> Rows:
    if source.head.startswith(_OLD_EXCEL):
        raise FileError("it is in Excel's old binary format, or locked; save it as .xlsx or .csv")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
            sheets = _workbook(source.read()).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs record them wrongly, which would cut rows off
            cells = {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in sheets}
            return read_sheets(cells, source.name, options)
    except EtaskitError:
        raise
    except Exception as error:  # openpyxl raises many kinds
        raise FileError(f"it is not an .xlsx workbook, or is damaged ({error})") from error


EXCEL = Format("xlsx", lambda source: source.head.startswith((b"PK\x03\x04", _OLD_EXCEL)), _read)
