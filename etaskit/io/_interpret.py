"""From a file's raw rows to a table with the catalog's columns."""

from typing import Any

import pandas as pd

from etaskit._errors import InputError, RowError, warn
from etaskit._types import Floats
from etaskit.catalog._columns import STANDARD, TEXTUAL, standardise
from etaskit.io._headers import ROLES, assign_roles, magnitude_scale, parse_header, requested_roles
from etaskit.io._numbers import to_numbers, uses_decimal_point
from etaskit.io._rows import FileError, Options, Rows
from etaskit.io._times import TimeColumns

DEPTH_UNITS = {"km": 1.0, "m": 1000.0, "-km": -1.0, "-m": -1000.0}
_METRES = ("m", "meters", "metres")


def interpret(rows: Rows, name: str, options: Options, skip: bool) -> pd.DataFrame:
    """Return the table of events. Bad rows are an error with their line, unless `skip`."""
    if rows.timezone is not None:
        options = options._replace(timezone=rows.timezone)
    headers = list(rows.table.columns)
    if rows.named:
        roles = {role: role for role in ROLES if role in headers}
        roles |= requested_roles(headers, options.columns)
    else:
        roles = assign_roles(headers, options.columns)
    while skip or not rows.rejected:
        try:
            events = standardise(_convert(rows.table, roles, options))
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


def _convert(table: pd.DataFrame, roles: dict[str, Any], options: Options) -> pd.DataFrame:
    times = TimeColumns(table, roles, options)
    columns = times.read()
    used = set(times.used)
    point = uses_decimal_point(table[roles["magnitude"]])
    for role in STANDARD[2:]:
        if (header := roles.get(role)) is None:
            continue
        used.add(header)
        if role in TEXTUAL:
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
