"""Which column plays which role: as the user asks, or else by its name, borne out by its cells."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from etaskit._support.internal import InputError
from etaskit.catalog._columns import unmeasured
from etaskit.catalog.reading._headers import EXACT, HINTED, VAGUE, parse_header, role_of
from etaskit.catalog.reading._looks import Look
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import CLOCK_PARTS, ROLES, TIME_ROLES

# What a one- or two-letter header means after another part of a time, as in "Y M D H M S".
_NEXT_PART = {
    "year": ("month", "m mm"),
    "month": ("day", "d"),
    "day": ("hour", "h"),
    "date": ("hour", "h"),
    "hour": ("minute", "m mm"),
    "minute": ("second", "s"),
    "second": ("millisecond", "ms"),
}
RANGES = {
    "year": (1, 2200),
    "month": (0, 12),
    "day": (0, 31),
    "hour": (0, 24),
    "minute": (0, 60),
    "second": (0, 61),
    "millisecond": (0, 999),
    "latitude": (-90, 90),
    "longitude": (-360, 360),
    "latitude_minutes": (0, 60),
    "longitude_minutes": (0, 60),
    "depth": (-8e5, 8e5),  # perhaps in metres, or negative
}
_SIDES = {"north_south": ("latitude", "[NS]"), "east_west": ("longitude", "[EW]")}
_LABELS = ("event_id", "magnitude_type", "event_type")
_MAGNITUDE_TYPE = r"(?i)m[a-z_()]{0,6}"


def header_named(name: Hashable, headers: Sequence[Hashable], option: str) -> Hashable:
    """The header that the user means, in whatever case."""
    known = {str(h).strip().lower(): h for h in headers} | {h: h for h in headers}
    found = (
        known.get(name, known.get(str(name).strip().lower()))
        if isinstance(name, Hashable)
        else None
    )
    if found is None:
        raise InputError(f"{option}= names {name!r}, but the columns are {list(headers)}")
    return found


def assign_requested(sheet: Sheet) -> None:
    """Give out the roles that ``columns=`` names."""
    columns, headers = sheet.options.columns, list(sheet.table.columns)
    known = {str(header).strip().lower() for header in headers} | set(headers)
    for header, role in columns.items() if isinstance(columns, Mapping) else ():
        if role is None:
            sheet.ignored.add(header_named(header, headers, "columns"))
            continue
        if not isinstance(role, str):
            raise InputError(f"columns= maps {header!r} to {role!r}, which is not one of {ROLES}")
        if header in ROLES and (role not in ROLES or (header not in known and role in known)):
            header, role = role, str(header)  # given the other way round, which is as clear
        if role not in ROLES:
            raise InputError(f"columns= maps {header!r} to {role!r}, which is not one of {ROLES}")
        found = header_named(header, headers, "columns")
        role = _by_content(sheet, found, role)
        if role in sheet.roles:
            raise InputError(f"columns= maps both {sheet.roles[role]!r} and {found!r} to {role!r}")
        sheet.roles[role] = found
        sheet.requested.add(found)


def assign_standard(sheet: Sheet) -> None:
    """For a format that has given its columns our names."""
    sheet.roles |= {
        name: name for name in sheet.free() if name in ROLES and name not in sheet.roles
    }


def assign_by_name(sheet: Sheet) -> None:
    """Give out the roles that are left. The magnitudes are only gathered."""
    candidates = _candidates(sheet)
    sheet.magnitudes = [
        h
        for h in candidates.pop("magnitude", {})
        if _fits(sheet.look(h), "magnitude") or parse_header(h).rank == EXACT
    ]
    if all(parse_header(header).rank == HINTED for header in sheet.magnitudes):
        sheet.magnitudes = []  # too much rests on this to take it from a hint
    _keep_universal_times(sheet, candidates)
    for role in sorted(candidates, key=ROLES.index):
        ranks = candidates[role]
        if role in sheet.roles or not ranks or _is_settled(sheet, role, min(ranks.values())):
            continue
        if (header := _choose(sheet, role, ranks)) is not None:
            sheet.roles[role] = header
    for role, (coordinate, letters) in _SIDES.items():
        last = sheet.roles.get(f"{coordinate}_minutes", sheet.roles.get(coordinate))
        after = None if last is None else sheet.beside(last)
        if role not in sheet.roles and after in sheet.free() and sheet.look(after).matches(letters):
            sheet.roles[role] = after


def _candidates(sheet: Sheet) -> dict[str, dict[Hashable, int]]:
    """For each role, the rank of each header that may have it."""
    found: dict[str, dict[Hashable, int]] = {}
    given, free = {header: role for role, header in sheet.roles.items()}, sheet.free()
    role: str | None = None
    for header in sheet.table.columns:
        parsed, (following, names) = parse_header(header), _NEXT_PART.get(role or "", ("", ""))
        role, rank = given.get(header, parsed.role), parsed.rank
        if header not in free:
            continue
        if parsed.name in names.split() and _fits(sheet.look(header), following):
            role, rank = following, EXACT
        elif (
            parsed.name == "y"
            and parse_header(sheet.beside(header)).name in ("m", "mm", "mo")
            and not sheet.look(header).decimals
        ):
            role = "year"
        elif parsed.name == "mm" and "hour" in found:
            role = "minute"
        if role is not None:
            role = _by_content(sheet, header, role)
        if role == "event_type":
            role = _type_of_what(sheet.look(header))
        if role is not None and (
            rank < VAGUE or role == "magnitude" or _fits(sheet.look(header), role)
        ):
            found.setdefault(role, {})[header] = rank
    return found


def _by_content(sheet: Sheet, header: Hashable, role: str) -> str:
    """A "time" may hold only dates, and an "hour" the whole clock."""
    if role not in ("time", "date", "hour", "day"):
        return role
    look = sheet.look(header)
    if look.kind == "date" and (role != "time" or sheet.options.time_unit is None):
        return "date"
    if look.kind in ("datetime", "clock") and (role != "date" or look.kind == "datetime"):
        return "time"
    return "time" if role == "hour" and look.kind == "number" and look.numbers.mean() > 60 else role


def _type_of_what(look: Look) -> str | None:
    if look.matches(_MAGNITUDE_TYPE):
        return "magnitude_type"  # "Type" beside "Magnitude"
    return None if look.kind == "number" else "event_type"  # numbers are codes of someone's own


def _fits(look: Look, role: str) -> bool:
    """Whether the cells could play the role."""
    if role == "magnitude":  # a few bad cells must not pass the choice to another column
        small = (np.abs(look.numbers) < 10) | unmeasured(look.numbers)
        return (
            look.kind == "blank"
            or small.sum() >= len(look.text) / 2
            or look.matches(r"(?i)m[a-z_]{0,4} ?-?\d.*")
        )
    if role in ("time", "date"):
        return look.kind in ("datetime", "date", "clock")
    if role in ("latitude", "longitude") and look.matches(r"-?\d+ ?[°º].*"):
        return True
    if role in RANGES:
        whole = role not in CLOCK_PARTS[:5] or not look.decimals
        return look.within(*RANGES[role]) and whole
    return role in _LABELS and look.kind != "blank"


def _keep_universal_times(sheet: Sheet, candidates: dict[str, dict[Hashable, int]]) -> None:
    """Where both local and UTC times are given, drop the local ones."""
    zones = {h: parse_header(h).zone for role in TIME_ROLES for h in candidates.get(role, {})}
    asked = {parse_header(sheet.roles[role]).zone for role in TIME_ROLES if role in sheet.roles}
    preference = [*asked, "UTC", None]
    for role in candidates.keys() & set(TIME_ROLES):
        ranks = candidates[role]
        sure = {h: rank for h, rank in ranks.items() if rank < HINTED} or ranks
        zone = next((z for z in preference if z in map(zones.get, sure)), "another")
        if zone != "another":
            candidates[role] = {h: rank for h, rank in sure.items() if zones[h] == zone}
        elif "UTC" in (asked or zones.values()):
            candidates[role] = {}


def _is_settled(sheet: Sheet, role: str, rank: int) -> bool:
    """Whether the role should stay empty, as other columns do its work."""
    asked = {each for each, header in sheet.roles.items() if header in sheet.requested}
    if role in ("t", "time") and asked & {"t", "time", "decimal_year"}:
        return True
    if rank < HINTED:
        return False
    if role in ("latitude", "longitude"):
        return sheet.has("x", "y")
    if role in ("time", "date") and any(role_of(header) == "t" for header in sheet.table):
        return True
    if role == "date":
        return sheet.kind("time") == "datetime"
    return role in ("event_id", "event_type", "x", "y", "t")


def _choose(sheet: Sheet, role: str, ranks: dict[Hashable, int]) -> Hashable | None:
    def merit(header: Hashable) -> tuple[object, ...]:
        look, words = sheet.look(header), parse_header(header).words
        return (
            look.kind == "blank",
            ranks[header] == HINTED,
            role == "time" and look.kind != "datetime",
            ranks[header],
            sheet.table[header].isna().sum() * (ranks[header] == HINTED),
            header != role or role in ("latitude", "longitude"),
            role == "depth" and not {"msl", "sea"} & set(words),
        )

    best = (
        list(ranks) if len(ranks) == 1 else [h for h in ranks if merit(h) == min(map(merit, ranks))]
    )
    alike = all(sheet.table[best[0]].equals(sheet.table[other]) for other in best[1:])
    if not alike and role not in _LABELS:
        raise Doubt(
            f"the columns {best} could each be the {role}",
            *({"columns": {header: role}} for header in best[:3]),
            otherwise="choose one with columns=",
        )
    if not alike:
        beside = [h for h in best if {sheet.beside(h), sheet.beside(h, -1)} & set(sheet.magnitudes)]
        return best[0] if role != "magnitude_type" else beside[0] if len(beside) == 1 else None
    if ranks[best[0]] == HINTED and role not in _LABELS:
        sheet.cautions.append(
            f"{best[0]!r} is taken as the {role}, by its name and its values; "
            f"columns={ {best[0]: role} } settles it, and None in place of {role!r} leaves it unused"
        )
    return best[0]
