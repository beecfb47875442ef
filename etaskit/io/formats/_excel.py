"""Excel workbooks. A sheet is turned into text, and then read as any other table."""

import csv
import datetime
import io
import itertools
import warnings
from collections.abc import Iterable
from typing import Any

from etaskit._support.internal import EtaskitError
from etaskit.io._rows import FileError, Format, Options, Rows
from etaskit.io._sources import Source
from etaskit.io.tables import _table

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


def _chosen_sheet(workbook: Any, options: Options) -> Any:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs record them wrongly, which would cut rows off
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise FileError(f"sheet={options.sheet!r} is not one of its sheets, {list(sheets)}")
        return sheets[options.sheet]
    tops = {name: itertools.islice(s.values, _table.HEADER_SEARCH) for name, s in sheets.items()}
    catalogs = [name for name, top in tops.items() if _table.has_header(_as_source(top, name))]
    if len(catalogs) > 1:
        raise FileError(
            f"the sheets {catalogs} each hold a catalog; choose with sheet={catalogs[0]!r}"
        )
    return sheets[catalogs[0]] if catalogs else workbook.worksheets[0]


def _read(source: Source, options: Options) -> Rows:
    import openpyxl

    if source.head.startswith(_OLD_EXCEL):
        raise FileError("it is in Excel's old binary format, or locked; save it as .xlsx or .csv")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
            workbook = openpyxl.load_workbook(
                io.BytesIO(source.read()), read_only=True, data_only=True
            )
            text = _as_source(_chosen_sheet(workbook, options).values, source.name)
    except EtaskitError:
        raise
    except Exception as error:  # openpyxl raises many kinds
        raise FileError(f"it is not an .xlsx workbook, or is damaged ({error})") from error
    rows = _table.read(text, options)
    rows.place = "row"
    return rows


EXCEL = Format("xlsx", lambda source: source.head.startswith((b"PK\x03\x04", _OLD_EXCEL)), _read)
