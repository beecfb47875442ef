"""Times that are written as one number: days, epochs and decimal years."""

import re
from collections.abc import Hashable

import numpy as np

from etaskit._support.internal import Floats, Integers, RowError
from etaskit.catalog._cells import refuse
from etaskit.catalog._time import DAY, from_parts
from etaskit.catalog.reading._headers import parse_header
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._sheet import Sheet

PER_DAY = {"days": 1, "hours": 24, "seconds": 86400, "years": 1 / 365.25}
EPOCH_MICROS = {"epoch-s": 1e6, "epoch-ms": 1e3, "epoch-us": 1.0, "epoch-ns": 1e-3}
_DAYS_TO_1970 = {"excel": 25569, "matlab": 719529, "mjd": 40587}
TIME_UNITS = (*PER_DAY, "decimal-year", *EPOCH_MICROS, *_DAYS_TO_1970)

_HEADER_UNITS = {
    "days": "d day days",
    "hours": "h hr hours",
    "seconds": "s sec seconds",
    "years": "yr year years",
    "epoch-ms": "ms",
    "matlab": "datenum matlab",
    "mjd": "mjd",
    "decimal-year": "decimal decimalyear",
}
_UNIT_OF = {word: unit for unit, words in _HEADER_UNITS.items() for word in words.split()}


def stated_unit(header: Hashable) -> str | None:
    """The unit of time that a header gives."""
    parsed = parse_header(header)
    return next((_UNIT_OF[word] for word in (*parsed.words, parsed.name) if word in _UNIT_OF), None)


def settle_unit(sheet: Sheet, role: str, values: Floats) -> str:
    """The unit of numeric times, from the user, the header and the size of the numbers."""
    if sheet.options.time_unit is not None:
        return sheet.options.time_unit
    header = sheet.roles[role]
    stated = stated_unit(header) or ("days" if role == "t" else None)
    known = np.abs(values[np.isfinite(values)])
    low, high = np.quantile(known, [0.1, 1]) if len(known) else (0, 0)
    guess = "decimal-year" if low > 1000 and high < 2100 else None
    for unit, micros in EPOCH_MICROS.items():
        if low * micros > 2e13 and high * micros < 4.2e15:  # from late 1970 to 2100
            guess = unit
    if guess in EPOCH_MICROS and re.search("(?i)epoch|unix|posix|stamp", str(header)):
        return str(guess)
    if (stated, guess) == ("years", "decimal-year"):
        return "decimal-year"
    if stated is not None and (stated, guess) != ("seconds", "epoch-s"):
        return stated
    if guess is None:
        raise Doubt(
            f"the column {header!r} holds bare numbers, such as {sheet.look(header).example}, "
            "whose unit is unknown",
            *[{"time_unit": "matlab"}] * bool(low > 693_962 and high < 767_011),  # 1900 to 2100
            otherwise=f"say what they count with time_unit=, one of {', '.join(TIME_UNITS)}",
        )
    sheet.cautions.append(
        f"the numbers in {header!r} are read as {guess}; time_unit={guess!r} settles it"
    )
    return guess


def counted_instants(values: Floats, unit: str) -> Integers:
    """Microseconds since 1970, for a unit that gives dates."""
    if unit == "decimal-year":
        first, last = year_starts(np.floor(values)), year_starts(np.floor(values) + 1)
        return first + np.rint(values % 1 * (last - first)).astype(np.int64)
    with np.errstate(over="ignore"):
        micros = values * EPOCH_MICROS.get(unit, DAY) - _DAYS_TO_1970.get(unit, 0) * DAY
    refuse(~((micros > -6.2e16) & (micros < 2.5e17)), values, f"{{}} is no date in {unit}")
    step = 1 if unit in EPOCH_MICROS else 1000  # a count of days holds no more
    return np.rint(micros / step).astype(np.int64) * step


def year_starts(years: Floats) -> Integers:
    """Microseconds since 1970 at the start of each year."""
    try:
        return from_parts([years, 1, 1, 0, 0, 0])
    except RowError as error:
        raise RowError(error.rows, "the year is missing or out of range") from None
