"""Excel's XML workbooks of 2003, which some agencies' web pages give out with the suffix ``.xls``."""

from xml.etree import ElementTree

from etaskit.catalog.internal import Options
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source
from etaskit.io.formats._excel import read_sheets
from etaskit.io.formats._quakeml import refuse_doctype

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_WIDEST = 16_384  # columns


def _cells(row: ElementTree.Element) -> list[str]:
    """A cell that follows blank ones says where it belongs."""
    cells: list[str] = []
    for cell in row.iterfind("{*}Cell"):
        place = min(int(cell.get(f"{{{_NAMESPACE}}}Index", 0)), _WIDEST)
        cells += [""] * (place - 1 - len(cells)) + [cell.findtext("{*}Data", "")]
    return cells


def _read(source: Source, options: Options) -> Rows:
    refuse_doctype(source)
    try:
        sheets = {
            sheet.get(f"{{{_NAMESPACE}}}Name", ""): [
                _cells(row) for row in sheet.iterfind(".//{*}Row")
            ]
            for sheet in ElementTree.fromstring(source.read()).iterfind("{*}Worksheet")
        }
    except (ElementTree.ParseError, ValueError) as error:
        raise FileError(f"it is a damaged workbook ({error})") from None
    return read_sheets({name: rows.__iter__ for name, rows in sheets.items()}, source.name, options)


SPREADSHEET_XML = Format(
    "spreadsheet-xml",
    lambda s: b"<Workbook" in s.head[:2000] and _NAMESPACE.encode() in s.head[:2000],
    _read,
)
