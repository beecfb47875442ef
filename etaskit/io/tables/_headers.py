"""What a column's header says: its role in a catalog, and its unit."""

import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

from etaskit._support.internal import warn
from etaskit.io._rows import FileError

CLOCK_PARTS = ("year", "month", "day", "hour", "minute", "second")
TIME_ROLES = ("time", "date", "t", "decimal_year", "day_of_year", *CLOCK_PARTS)

_ALIASES = {
    "time": "datetime origintime otime ot timestring timestamp eventtime utc utctime utcdatetime "
    "utcdate origindatetime eventdatetime dateandtime isotime epoch epochtime unixtime unix "
    "unixtimestamp posixtime localtime hhmmss hhmmssss clock origin datenum mjd",
    "date": "origindate eventdate yyyymmdd yyymmdd localdate",
    "t": "days tday tdays timedays elapseddays",
    "decimal_year": "decimalyear decyear decyr dyear yeardecimal fractionalyear decimalyears",
    "day_of_year": "dayofyear doy jday julianday julday yday",
    "year": "yr yyyy yy",
    "month": "mo mon mm",
    "day": "da dy dd",
    "hour": "hr hh ho",
    "minute": "min mi mn",
    "second": "sec se ss sc secs seconds ssss",
    "magnitude": "mag m magnitudo magnitud preferredmagnitude prefmag magnitudevalue",
    "latitude": "lat evla latr eventlatitude latitudine latitud",
    "longitude": "lon long lng evlo lonr eventlongitude longitudine longitud",
    "depth": "dep evdp depr focaldepth eventdepth hypocentraldepth",
    "x": "",
    "y": "",
    "event_id": "eventid id evid eqid publicid cuspid",
    "magnitude_type": "magnitudetype magtype mtype typeofmagnitude",
    "event_type": "eventtype type etype et evtype",
}
ROLES = tuple(_ALIASES)
_SCALES = ("mw", "mww", "ml", "mlv", "mb", "ms", "md", "mj", "mjma", "mcoda", "momentmagnitude")
_ROLE_OF = {alias: role for role, text in _ALIASES.items() for alias in (role, *text.split())}
_ROLE_OF |= dict.fromkeys(_SCALES, "magnitude")
_LEAST_LIKELY = ("id", "type", "m", "origin", "et", *_SCALES)  # yield to any other candidate

_BRACKETS = re.compile(r"^(.+?)\s*[(\[](.*)[)\]]$")
_SUFFIX = re.compile(
    r"^(.+?)(?:[\s_/.,-]+(?:in[\s_])?|(?=°))"
    r"(km|m|meters|metres|deg|degrees?|°?[nesw]|°|utc|gmt|ut|local|jst|d|days?|s|sec|seconds|"
    rf"ms|us|ns|h|hours|yr|years?|{'|'.join(_SCALES)})$"
)
Roles: TypeAlias = dict[str, Hashable]  # the header of the column that plays each role


def parse_header(header: Any) -> tuple[str, str]:
    """Split a header into a plain lower-case name and its unit, such as ``("depth", "km")``."""
    text = unicodedata.normalize("NFKC", str(header)).lower().strip().lstrip("#% ")
    whole = re.sub(r"[\W_]", "", text)
    found = _BRACKETS.match(text) or _SUFFIX.match(text)
    if found is None or whole in _ROLE_OF:
        return whole, ""
    name, unit = parse_header(found[1])
    return name, unit or found[2].strip()


def role_of(header: Any) -> str | None:
    """The role that a header usually has."""
    return _ROLE_OF.get(parse_header(header)[0])


def magnitude_scale(header: Any) -> str | None:
    """The magnitude type that a header such as ``Mw`` or ``Magnitude (ML)`` names."""
    scale = next((part for part in parse_header(header) if part in _SCALES), None)
    found = re.search(scale, str(header), re.IGNORECASE) if scale else None
    return "Mw" if scale == "momentmagnitude" else found[0] if found else None


def requested_roles(headers: Sequence[Any], columns: Any) -> Roles:
    """The header for each role that `columns=` assigns."""
    if not isinstance(columns, Mapping):
        return {}
    exact = {header: header for header in headers}
    known = {str(header).strip().lower(): header for header in headers} | exact
    roles: Roles = {}
    for header, role in columns.items():
        if header in ROLES and (role not in ROLES or (header not in known and role in known)):
            header, role = role, header  # given the other way round, which is as clear
        if role not in ROLES:
            raise FileError(f"columns= maps {header!r} to {role!r}, which is not one of {ROLES}")
        found = known.get(header, known.get(str(header).strip().lower()))
        if found is None:
            raise FileError(f"columns= names {header!r}, but the columns are {list(headers)}")
        if role in roles:
            raise FileError(f"columns= maps both {roles[role]!r} and {found!r} to {role!r}")
        roles[role] = found
    return roles


def assign_roles(headers: Sequence[Any], columns: Any) -> Roles:
    """The header that fills each role, by request or else by its name."""
    roles = requested_roles(headers, columns)
    settled = set(roles) | (
        {"t", "time"} if roles.keys() & {"t", "time", "decimal_year"} else set()
    )
    candidates: dict[str, list[Any]] = {}
    for header in headers:
        role = role_of(header)
        if parse_header(header)[0] == "mm" and "hour" in candidates:
            role = "minute"
        if role is not None and role not in settled and header not in roles.values():
            candidates.setdefault(role, []).append(header)
    roles |= {role: _choose(role, options) for role, options in candidates.items()}
    for role, present in (("magnitude", "magnitude" in roles), ("time", roles.keys() & TIME_ROLES)):
        if not present:
            raise FileError(
                f"none of the columns {list(headers)[:30]} is known as the {role}; "
                f"name it with columns={{'its header': {role!r}}}"
            )
    return roles


def _choose(role: str, options: list[Any]) -> Any:
    likely = [header for header in options if parse_header(header)[0] not in _LEAST_LIKELY]
    likely = likely or [header for header in options if parse_header(header)[0] == "m"] or options
    universal = [h for h in likely if re.search("utc|gmt", str(h).lower())]
    exact = [h for h in likely if h == role and role not in ("magnitude", "latitude", "longitude")]
    best = universal or exact or likely
    remedy = f"columns={{{best[0]!r}: {role!r}}}"
    if len(best) > 1:
        raise FileError(f"the columns {best} could each be the {role}; choose one with {remedy}")
    if role == "magnitude" and len(options) > 1:
        warn(
            f"of the columns {options}, {best[0]!r} is taken as the magnitude; {remedy} settles it"
        )
    return best[0]
