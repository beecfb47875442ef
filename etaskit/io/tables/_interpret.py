"""From a file's raw rows to a table with the catalog's columns."""

from typing import Any

import pandas as pd

from etaskit._support.internal import Floats, InputError, RowError, warn
from etaskit.catalog.internal import STANDARD, TEXTUAL, as_text, standardise
from etaskit.io._rows import FileError, Options, Rows
from etaskit.io.tables._headers import (
    ROLES,
    Roles,
    assign_roles,
    magnitude_scale,
    parse_header,
    requested_roles,
)
from etaskit.io.tables._numbers import to_numbers, uses_decimal_point
from etaskit.io.tables._times import TimeColumns

DEPTH_UNITS = {"km": 1.0, "m": 1000.0, "-km": -1.0, "-m": -1000.0}
_METRES = ("m", "meters", "metres")


def interpret(rows: Rows, name: str, options: Options, skip: bool) -> pd.DataFrame:
    """Return the table of events. Bad rows are an error with their line, unless `skip`."""
    options = options._replace(
        timezone=rows.timezone or options.timezone, depth_unit=options.depth_unit or rows.depth_unit
    )
    roles = {} if rows.exact else _roles(rows, options)
    while skip or not rows.rejected:
        try:
            events = standardise(rows.table if rows.exact else _convert(rows.table, roles, options))
        except RowError as error:
            rows.reject(error.rows, error.problem)
            continue
        if not rows.rejected:
            return events
        if not len(events):
            break
        line, problem = rows.rejected[0]
        warn(
            f"{name}: skipped {len(rows.rejected):,} bad rows, such as {rows.place} {line}: {problem}"
        )
        return events
    line, problem = rows.rejected[0]
    others = f"; {len(rows.rejected):,} rows are bad" if len(rows.rejected) > 1 else ""
    remedy = "" if skip else ". Correct it, or pass bad_rows='skip'"
    raise InputError(f"{name}, {rows.place} {line}: {problem}{others}{remedy}")


def _roles(rows: Rows, options: Options) -> Roles:
    table = rows.table
    requested = requested_roles(list(table), options.columns)
    if rows.named:
        return {role: role for role in ROLES if role in table} | requested
    roles = assign_roles(list(table), options.columns)
    if "event_type" in roles and "event_type" not in requested:
        kinds = pd.Series(table[roles["event_type"]].dropna().unique()).astype(str)
        if (
            len(kinds)
            and kinds.str.fullmatch(r"(?i)m[a-z_]{0,4}").all()
            and "magnitude_type" not in roles
        ):
            roles["magnitude_type"] = roles.pop("event_type")  # "Type" beside "Magnitude"
        elif len(kinds) and kinds.str.fullmatch(r"[-\d.]+").all():
            del roles["event_type"]  # codes of someone's own
    return roles


def _convert(table: pd.DataFrame, roles: Roles, options: Options) -> pd.DataFrame:
    times = TimeColumns(table, roles, options)
    columns = times.read()
    used = set(times.used)
    point = uses_decimal_point(table[roles["magnitude"]])
    for role in STANDARD[2:]:
        if (header := roles.get(role)) is None:
            continue
        used.add(header)
        if role == "event_id" and table[header].dtype.kind not in "fiu":
            columns[role] = _without_point(as_text(table[header]))
        elif role in TEXTUAL:
            columns[role] = table[header]
        else:
            columns[role] = _in_our_units(
                to_numbers(table[header], role, point), role, header, options
            )
    if "magnitude_type" not in columns and (scale := magnitude_scale(roles["magnitude"])):
        columns["magnitude_type"] = scale
    for header in table.columns:
        if header not in used:
            name = f"{header}_original" if header in STANDARD else header
            columns[name + "_" * (name != header and name in table)] = table[header]
    return pd.DataFrame(columns, copy=False)


def _without_point(ids: pd.Series) -> pd.Series:
    """Undo a spreadsheet's habit of writing the id 123 as 123.0."""
    whole = (
        ids.head(1).str.endswith(".0", na=False).any()
        and ids.str.fullmatch(r"\d+\.0", na=True).all()
    )
    return ids.str.removesuffix(".0") if whole else ids


def _in_our_units(values: Floats, role: str, header: Any, options: Options) -> Floats:
    unit = parse_header(header)[1]
    if role == "depth" and options.depth_unit is not None:
        return values / DEPTH_UNITS[options.depth_unit] + 0.0
    if role in ("depth", "x", "y") and unit in ("ft", "feet", "mi", "miles"):
        raise FileError(f"{header!r} is in {unit}; convert it to km or m")
    if role in ("depth", "x", "y") and unit in _METRES:
        return values / 1000
    reversed_sides = {"latitude": ("s", "south"), "longitude": ("w", "west")}.get(role, ())
    if unit.removeprefix("deg").strip("° ") in reversed_sides:
        if not (values < 0).any():
            return -values
        warn(f"{header!r} has negative values, so its signs are kept: north and east are positive")
    return values
