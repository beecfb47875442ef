"""Coordinates and depths, in our units and with our signs."""

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, Record
from etaskit.catalog._cells import as_text, blanked, refuse
from etaskit.catalog.reading._headers import parse_header
from etaskit.catalog.reading._numbers import to_numbers, uses_decimal_point
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import SOUTH, WEST

DEPTH_UNITS = {"km": 1.0, "m": 1000.0, "-km": -1.0, "-m": -1000.0}
XY_UNITS = ("km", "m")
_PER_KM = DEPTH_UNITS | {
    "ft": 1 / 0.0003048,
    "-ft": -1 / 0.0003048,
    "mi": 1 / 1.609344,
    "-mi": -1 / 1.609344,
}
_SPELLINGS = {
    "m": "m",
    "meters": "m",
    "metres": "m",
    "ft": "ft",
    "feet": "ft",
    "mi": "mi",
    "miles": "mi",
}
_SIDES = {"latitude": ("north_south", "north", "south"), "longitude": ("east_west", "east", "west")}
_EQUATOR, _DEEPEST, _HIGHEST = 40_075, 800, 9  # km


def read_places(sheet: Sheet) -> Record:
    """Those of ``latitude``, ``longitude``, ``depth``, ``x`` and ``y`` that the table has."""
    point = uses_decimal_point(sheet.table[sheet.roles["magnitude"]])
    places = {
        role: to_numbers(_depths(sheet) if role == "depth" else sheet.take(role), role, point)
        for role in ("latitude", "longitude", "depth", "x", "y")
        if sheet.has(role)
    }
    for role in places.keys() & _SIDES.keys():
        places[role] = _signed_degrees(sheet, role, places[role])
    if "depth" in places:
        unit = _depth_unit(sheet, places["depth"])
        sheet.take("depth", unit.strip("-") + ", negative downward" * unit.startswith("-"))
        places["depth"] = places["depth"] / _PER_KM[unit] + 0.0
    plane: dict[str, Floats] = {role: places[role] for role in ("x", "y") if role in places}
    for role, unit in _xy_units(sheet, plane).items():
        sheet.take(role, unit)
        places[role] = places[role] / _PER_KM[unit]
    return places


def _depths(sheet: Sheet) -> pd.Series:
    """A word for a depth, such as "shallow", is no reason to lose the event."""
    column = sheet.take("depth")
    if column.dtype.kind in "fiu" or sheet.kind("depth") != "number":
        return column
    words = blanked(column).str.fullmatch(r"\D+", na=False)
    if words.any():
        sheet.cautions.append(
            f"{words.sum():,} depths are words, such as {column[words].iloc[0]!r}, and are left blank"
        )
    return column.mask(words)


def _signed_degrees(sheet: Sheet, role: str, values: Floats) -> Floats:
    (side, positive, negative), header = _SIDES[role], sheet.roles[role]
    sheet.take(role, f"degrees {positive}")
    if sheet.has(f"{role}_minutes"):
        minutes = to_numbers(sheet.take(f"{role}_minutes"), f"the {role}'s minutes")
        refuse(np.abs(minutes) > 60, minutes, f"the {role} has {{}} minutes")
        minus = as_text(sheet.table[header]).str.startswith("-", na=False).to_numpy(bool)
        size = np.abs(values) + np.abs(np.nan_to_num(minutes)) / 60
        values = np.where(minus | np.signbit(values) | (minutes < 0), -size, size)
    parsed = parse_header(header)
    named = set(parsed.words) & (WEST if role == "longitude" else SOUTH)
    reverse = bool(named) and not parsed.name.startswith(("lang", "laeng"))  # in German, O is east
    if reverse and named == {"o"}:
        sheet.cautions.append(f"the O in {header!r} is taken to mean west")
    if sheet.has(side) and sheet.kind(side) == "blank":
        sheet.cautions.append(
            f"{sheet.roles[side]!r} is blank, so every {role} is taken as {negative if reverse else positive}"
        )
    if sheet.has(side):
        letters = (
            as_text(sheet.take(side))
            .str.upper()
            .fillna((negative if reverse else positive)[0].upper())
        )
        known = letters.isin([positive[0].upper(), negative[0].upper()]).to_numpy(bool)
        refuse(~known, letters, f"{{}} is neither {positive} nor {negative}")
        return np.where((letters == negative[0].upper()).to_numpy(bool), -np.abs(values), values)
    if reverse and (values < 0).any():
        sheet.cautions.append(
            f"{header!r} has negative values, so its signs are kept: north and east are positive"
        )
    elif reverse and not {positive[0], positive} & set(parse_header(header).words):
        sheet.take(role, f"degrees {negative}")
        return -values
    return values


def _stated_unit(sheet: Sheet, role: str) -> str | None:
    unit = parse_header(sheet.roles[role]).unit
    return "km" if unit.startswith("k") else _SPELLINGS.get(unit)


def _depth_unit(sheet: Sheet, depth: Floats) -> str:
    """The unit that the user or the header gives, unless no earthquake could be that deep or high."""
    if sheet.options.depth_unit is not None:
        return sheet.options.depth_unit
    stated, known = _stated_unit(sheet, "depth"), depth[np.isfinite(depth)]
    if not len(known):
        return stated or "km"
    low, middle, high = np.quantile(
        known[:: len(known) // 10_000 + 1], [0.1, 0.5, 0.9], method="nearest"
    )
    unit = stated or ("m" if abs(middle) > _DEEPEST else "km")
    upward = (
        high <= 0
        and (middle < -_HIGHEST * _PER_KM[unit] or parse_header(sheet.roles["depth"]).name == "z")
        and low < 0
    )
    if upward or unit != (stated or "km"):
        unit = "-" * bool(upward) + unit
        how = " and ".join(
            ["in metres"] * (stated is None and "km" not in unit)
            + ["negative downward"] * bool(upward)
        )
        sheet.cautions.append(
            f"depths such as {middle:g} are read as {how}; depth_unit={unit!r} settles it"
        )
    return unit


def _xy_units(sheet: Sheet, plane: dict[str, Floats]) -> dict[str, str]:
    if sheet.options.xy_unit is not None:
        return dict.fromkeys(plane, sheet.options.xy_unit)
    stated = {role: _stated_unit(sheet, role) for role in plane}
    reach = max((np.nanmax(np.abs(values), initial=0) for values in plane.values()), default=0)
    unit = next(filter(None, stated.values()), None)
    if unit is None and reach > _EQUATOR:
        unit = "m"
        sheet.cautions.append(
            f"x and y reach {reach:g}, so they are read as metres; xy_unit='m' settles it"
        )
    elif unit is None and (
        reach > 1000
        or (plane and sheet.used.get(sheet.roles.get("depth"), ("", ""))[1].startswith("m"))
    ):
        sheet.cautions.append(
            f"x and y reach {reach:g}, and are read as km; if they are metres, pass xy_unit='m'"
        )
    elif (
        unit is None and len(plane) == 2 and not sheet.has("latitude") and _look_like_degrees(sheet)
    ):
        names = {sheet.roles["x"]: "longitude", sheet.roles["y"]: "latitude"}
        sheet.cautions.append(f"x and y are read as km; if they are degrees, pass columns={names}")
    return {role: stated[role] or unit or "km" for role in plane}


def _look_like_degrees(sheet: Sheet) -> bool:
    """Whether they fit the globe, and lie too far from zero to be measured from a local origin."""
    x, y = (sheet.look(sheet.roles[role]) for role in ("x", "y"))
    return (
        x.within(-180, 360)
        and y.within(-90, 90)
        and x.decimals > 1
        and all(np.abs(look.numbers).min() > np.ptp(look.numbers) for look in (x, y))
    )
