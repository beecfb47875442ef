"""The time zone of a table's clock."""

import re
from collections.abc import Hashable

import pandas as pd

from etaskit.catalog.reading._headers import parse_header
from etaskit.catalog.reading._options import ASSUMED_UTC, Doubt
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import VERNACULAR, ZONES

_JAPANESE = "[\u3040-\u30ff]|[経発]"  # kana, and characters that Chinese writes otherwise
_PATTERN_OR_UNIT = (
    r"\b([ymdhst]+|sec\w*|days?|years?|yr|decimal|iso|epoch|matlab|mjd|datenum|origin)\b"
)
_HAN = "[\u4e00-\u9fff]"


def zone_of(sheet: Sheet, in_cells: bool = False, named: str | None = None) -> str:
    """The zone of the columns used so far, which is noted beside them.

    `in_cells` if each cell has its offset; `named` is an abbreviation that the cells end with.
    """
    zone = "UTC" if in_cells else _zone(sheet, named)
    note = "zone in each cell" if in_cells else "UTC, assumed" if zone is ASSUMED_UTC else zone
    for header, (role, unit) in sheet.used.items():
        if role != "t":
            sheet.used[header] = role, f"{unit}, {note}" if unit else note
    return zone


def _zone(sheet: Sheet, named: str | None) -> str:
    given = sheet.options.timezone
    stated = {parse_header(header).zone: header for header in sheet.used}
    if named is not None:
        stated = {ZONES.get(named.lower(), "local"): named}
    local = [zone for zone in stated if zone not in (None, "UTC")]
    if "UTC" in stated and not local:
        return "UTC"
    if local and given == "UTC":
        if local[0] == "local" or "UTC" in stated:
            raise Doubt(
                f"{stated[local[0]]!r} says that times are local",
                otherwise="give their zone with timezone=, as a name like Europe/Rome "
                "or an offset like +01:00",
            )
        return str(local[0])
    if given is ASSUMED_UTC and re.search(_HAN, " ".join(map(str, sheet.used))):
        japanese = re.search(_JAPANESE, " ".join(map(str, sheet.table.columns)))
        language, zone = ("Japanese", "+09:00") if japanese else ("Chinese", "+08:00")
        problem = (
            f"no zone is stated, and catalogs with {language} headers are usually in local time"
        )
        if not sheet.requested & sheet.used.keys():
            raise Doubt(
                f"{problem} (if this one is not, set the zone to UTC)",
                {"timezone": zone},
                otherwise="give it with timezone=",
            )
        sheet.cautions.append(f"{problem}; times are read as UTC unless you pass timezone={zone!r}")
    elif given is ASSUMED_UTC and (sign := _sign_of_local_time(sheet)):
        sheet.cautions.append(
            f"no zone is known from {sign!r}, so times are read as UTC; if they are local, give timezone="
        )
    return given


def _sign_of_local_time(sheet: Sheet) -> Hashable | None:
    """A clock's header that is not in English or has a name in brackets, or a column of zones."""
    for header in sheet.used:
        parsed = parse_header(header)
        unknown = re.search(r"[^\W\d_]{2}", re.sub(_PATTERN_OR_UNIT, "", parsed.remark))
        if parsed.name in VERNACULAR or unknown:
            return header
    zones = (h for h in sheet.table if re.fullmatch("(?i)tz|time.?zone", str(h)))
    return next(
        (h for h in zones if sheet.look(h).kind == "text" and not sheet.look(h).matches("UTC|GMT")),
        None,
    )


def without_zone_names(text: pd.Series) -> tuple[pd.Series, str | None]:
    """Times less a closing abbreviation such as JST, and the first of those."""
    pattern = r" +\(?((?:[A-Z]{1,3}[SD]T|[CEW]ET|WIB|BJT))\)?$"
    found = re.search(pattern, str(text.iloc[0])) if len(text) else None
    return (text.str.replace(pattern, "", regex=True), found[1]) if found else (text, None)
