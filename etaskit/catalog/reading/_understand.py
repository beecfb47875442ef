"""From someone's table to one with the catalog's columns, and an account of every column."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import pandas as pd

from etaskit.catalog._cells import as_text
from etaskit.catalog._columns import STANDARD, TEXTUAL, standardise
from etaskit.catalog.reading._contents import require_every_role
from etaskit.catalog.reading._headers import parse_header
from etaskit.catalog.reading._magnitudes import assign_preferred, read_magnitudes
from etaskit.catalog.reading._options import Options
from etaskit.catalog.reading._places import read_places
from etaskit.catalog.reading._roles import assign_by_name, assign_requested, assign_standard
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._times import read_times

_ROUNDED = r"\d[.,]\d+[Ee]\+\d+"  # a long id that a spreadsheet took for a number


class Understood(NamedTuple):
    """The `events` are checked, but not yet sorted. See `Catalog.reading`."""

    events: pd.DataFrame
    reading: pd.DataFrame
    cautions: list[str]


def sheet_of(
    table: pd.DataFrame, options: Options, named: bool = False
) -> tuple[Sheet, list[Hashable]]:
    """The table with its roles, and the magnitudes that are asked for. With `named`, it has our names."""
    sheet = Sheet(table, options)
    assign_requested(sheet)
    assign_preferred(sheet)
    (assign_standard if named else assign_by_name)(sheet)
    return sheet, assign_preferred(sheet)


def understand(table: pd.DataFrame, options: Options, named: bool = False) -> Understood:
    """Read a table. It warns of nothing, so that it can be tried."""
    sheet, preferred = sheet_of(table, options, named)
    if not named:
        require_every_role(sheet)
    columns = read_times(sheet) | read_magnitudes(sheet, preferred) | read_places(sheet)
    for role in TEXTUAL:
        if sheet.has(role) and role not in columns:
            columns[role] = _ids(sheet.take(role)) if role == "event_id" else sheet.take(role)
    for header in table.columns:
        if header not in sheet.used or (len(preferred) > 1 and header in preferred):
            name = f"{header}_original" if header in STANDARD else header
            columns[f"{name}_" if name != header and name in table else name] = table[header]
    _note_unused_places(sheet)
    events = standardise(pd.DataFrame(columns, copy=False))
    return Understood(events, account(table, sheet.used), sheet.cautions)


def account(table: pd.DataFrame, used: Mapping[Hashable, tuple[str, str]]) -> pd.DataFrame:
    """A row for each column: what it was read as, and in which unit or zone."""
    rows = [(str(header), *used.get(header, ("unused", ""))) for header in table.columns]
    return pd.DataFrame(rows, columns=["column", "read_as", "unit"])


def _note_unused_places(sheet: Sheet) -> None:
    if sheet.has("latitude") != sheet.has("longitude"):
        sheet.cautions.append("only one of the latitude and the longitude was found")
    for header in sheet.free():
        role = parse_header(header).role
        if (
            role in ("latitude", "longitude", "depth")
            and not sheet.has(role)
            and sheet.look(header).kind == "text"
            and len(str(header)) > 2
        ):
            sheet.cautions.append(
                f"{header!r} is named like the {role}, but holds text, and is left unused"
            )


def _ids(column: pd.Series) -> pd.Series:
    """Without the .0 that a spreadsheet adds, and missing where one was rounded or many are 0."""
    ids = as_text(column)
    whole = (
        ids.head(1).str.endswith(".0", na=False).any()
        and ids.str.fullmatch(r"\d+\.0", na=True).all()
    )
    ids = ids.str.removesuffix(".0") if whole else ids
    none = ids.isin(["0", "-1"])
    if ids.head(100).str.fullmatch(_ROUNDED, na=False).any():
        return ids.mask(ids.str.fullmatch(_ROUNDED, na=False))
    return ids.mask(none) if none.sum() > 2 else ids
