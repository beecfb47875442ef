"""Origin times from the many ways that tables write them."""

import re
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, Integers, RowError, warn
from etaskit.catalog.internal import (
    CLOCK,
    COMPACT,
    DAY,
    TEXT,
    YEAR_FIRST,
    as_text,
    as_times,
    from_parts,
    parse_text,
    refuse,
    to_micros,
    to_utc,
)
from etaskit.io._rows import FileError, Options
from etaskit.io.tables._headers import CLOCK_PARTS, Roles, parse_header
from etaskit.io.tables._numbers import to_numbers

_PER_DAY = {"days": 1, "hours": 24, "seconds": 86400, "years": 1 / 365.25}
_EPOCH_MICROS = {"epoch-s": 1e6, "epoch-ms": 1e3, "epoch-us": 1.0, "epoch-ns": 1e-3}
_DAYS_TO_1970 = {"excel": 25569, "matlab": 719529, "mjd": 40587}
TIME_UNITS = (*_PER_DAY, "decimal-year", *_EPOCH_MICROS, *_DAYS_TO_1970)

_HEADER_UNITS = {
    "days": "d day days",
    "hours": "h hr hours",
    "seconds": "s sec seconds",
    "years": "yr year years",
    "epoch-ms": "ms",
    "matlab": "datenum",
    "mjd": "mjd",
    "decimal-year": "decimal decimalyear",
}
_UNIT_OF = {word: unit for unit, words in _HEADER_UNITS.items() for word in words.split()}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_LAST = r"^(?P<{}>\d{{1,2}})[-/.](?P<{}>\d{{1,2}})[-/.](?P<year>\d{{4}})"
_LOCAL = r"local|\b(?:utc|gmt) ?[+-] ?0?[1-9]|\b(?!last|best)[a-z]{1,3}[sd]t\b|\bcet\b"
Instants: TypeAlias = dict[str, Any]  # the columns t, time, or both


class TimeColumns:
    """Finds the origin times among the columns that have a time role."""

    def __init__(self, table: pd.DataFrame, roles: Roles, options: Options) -> None:
        self._table, self._roles, self._options = table, roles, options
        self.used: list[Any] = []

    def read(self) -> Instants:
        """The column ``time``, or ``t``, or both."""
        roles, result = self._roles, {}
        if "t" in roles and (roles.keys() & {"time", "date"}):
            result["t"] = self._numbers("t")
        elif "t" in roles and not {"year", "month", "day", "hour"} <= roles.keys():
            return self.single("t")
        return result | self._dated()

    def _dated(self) -> Instants:
        roles = self._roles
        calendar = {"year", "month", "day"} <= roles.keys() or {
            "year",
            "day_of_year",
        } <= roles.keys()
        if calendar and "hour" in roles and not self._has_full_dates("time"):
            return self._localised(self._from_parts())
        if "time" in roles and (self._has_full_dates("time") or not (calendar or "date" in roles)):
            return self.single("time")
        if "date" in roles:
            return (
                self._with_clock(self._date_text())
                if roles.keys() & {"time", "hour"}
                else self.single("date")
            )
        if calendar and "time" in roles:
            dates = self._from_parts()
            if (days := self._days_that_match(dates)) is not None:
                self.used = [roles["time"]]
                return {"t": days}
            return self._with_clock(pd.Series(dates.view("M8[us]").astype("M8[D]").astype(str)))
        if "decimal_year" in roles or ("year" in roles and "month" not in roles and not calendar):
            years = self._numbers("decimal_year" if "decimal_year" in roles else "year")
            return self._from_numbers(years, "decimal-year")
        if calendar:
            return self._localised(self._from_parts())
        raise FileError(
            f"the columns {[roles[part] for part in CLOCK_PARTS if part in roles]} do not make a "
            "date; for days since a start, use columns={'its header': 't'}"
        )

    def _take(self, role: str) -> pd.Series:
        self.used.append(self._roles[role])
        return self._table[self._roles[role]]

    def _numbers(self, role: str) -> Floats:
        column = self._take(role)
        return column.to_numpy() if column.dtype == np.int64 else to_numbers(column, role)

    def _has_full_dates(self, role: str) -> bool:
        if role not in self._roles:
            return False
        column = self._table[self._roles[role]]
        sample = column.head(100).dropna().astype(str)
        return sample.str.contains(r"\d[-/.]\w+[-/.]\d+[T\s]+\d|^\d{8}T?\d{4}").mean() > 0.5

    def _from_parts(self) -> Integers:
        """Clock readings from year to second columns; missing finer parts are zero."""
        parts = [
            self._numbers(part) if part in self._roles else np.zeros(1) for part in CLOCK_PARTS
        ]
        if len(parts[0]) and (parts[0] < 100).all():
            raise FileError(
                "the years have two digits, so their century is unknown; write all four"
            )
        parts[0] = np.floor(parts[0]) if parts[0].dtype.kind == "f" else parts[0]
        if "month" in self._roles and "day" in self._roles:
            return from_parts(parts)
        day = self._numbers("day_of_year")
        length = _year_starts(parts[0] + 1) - _year_starts(parts[0])
        refuse(~((day >= 1) & (day * DAY <= length) & (day % 1 == 0)), day, "no day {} that year")
        return from_parts([parts[0], 1, 1, *parts[3:]]) + (day.astype(int) - 1) * DAY

    def _days_that_match(self, dates: Integers) -> Floats | None:
        """The time column, if it counts days in step with the dates beside it."""
        column = self._table[self._roles["time"]]
        if not _is_numeric(column):
            return None
        days = to_numbers(column, "time")
        in_step = len(days) and np.ptp(dates) > 2 * DAY and np.ptp(days - dates / DAY) < 1.01
        return days if in_step or self._options.time_unit == "days" else None

    def _date_text(self) -> pd.Series:
        text = as_text(self._take("date"))
        if _is_numeric(text) and not _is_compact(text) and self._options.time_format is None:
            days = TimeColumns(
                self._table, self._roles, self._options._replace(timezone="UTC")
            ).single("date")
            if "time" in days:
                return pd.Series(days["time"].tz_localize(None).to_numpy("M8[D]").astype(str))
        return text.str.replace(r"[T ]00:00(:00(\.0*)?)?$", "", regex=True)

    def _with_clock(self, dates: pd.Series) -> Instants:
        if "time" not in self._roles:
            clock = [self._numbers(part) if part in self._roles else 0 for part in CLOCK_PARTS[3:]]
            midnight = parse_text(*self._normalised(dates, "UTC"))
            return self._localised(midnight + from_parts([1970, 1, 1, *clock]))
        column = self._take("time")
        clock_text = as_text(column)
        if _is_numeric(column):
            digits = clock_text.str.extract(r"^(\d*)(.*)$")
            width = digits[0].str.len()
            if self._options.time_format is None and not (
                width.max() in (5, 6) or (width == 4).all()
            ):
                raise FileError(
                    f"the clock times, such as {clock_text.iloc[0]!r}, are not hhmmss; "
                    "pass time_format= for the date, a space, and the time"
                )
            clock_text = digits[0].str.zfill(6 if width.max() > 4 else 4) + digits[1]
        return self._from_text(dates.astype(TEXT) + " " + clock_text.astype(TEXT))

    def single(self, role: str) -> Instants:
        column = self._take(role)
        if column.dtype.kind == "M":
            return {"time": as_times(to_micros(column, self._zone()))}
        if role == "t" and column.empty:
            return {"t": np.zeros(0)}
        if self._options.time_format is not None or not _is_numeric(column):
            return self._from_text(as_text(column))
        words = parse_header(self._roles[role])
        unit = self._options.time_unit or _UNIT_OF.get(
            words[1].replace(" ", ""), _UNIT_OF.get(words[0])
        )
        if unit is None and role != "t" and _is_compact(as_text(column)):
            return self._from_text(as_text(column))
        values = to_numbers(column, "the time")
        if self._options.time_unit is None:
            unit = _settle_unit(
                values, unit or ("days" if role == "t" else None), self._roles[role]
            )
        return self._from_numbers(values, str(unit))

    def _from_numbers(self, values: Floats, unit: str) -> Instants:
        refuse(np.isnan(values), values, "the time is {}")
        if unit in _PER_DAY:
            return {"t": values / _PER_DAY[unit]}
        if unit == "decimal-year":
            first, last = _year_starts(np.floor(values)), _year_starts(np.floor(values) + 1)
            return self._localised(first + np.rint(values % 1 * (last - first)).astype(np.int64))
        with np.errstate(over="ignore"):
            micros = values * _EPOCH_MICROS.get(unit, DAY) - _DAYS_TO_1970.get(unit, 0) * DAY
        refuse(~((micros > -6.2e16) & (micros < 2.5e17)), values, f"{{}} is no date in {unit}")
        if unit in _EPOCH_MICROS:
            return {"time": as_times(np.rint(micros).astype(np.int64))}
        return self._localised(np.rint(micros / 1000).astype(np.int64) * 1000)

    def _from_text(self, text: pd.Series) -> Instants:
        if (pattern := self._options.time_format) is None:
            zone = "UTC" if _all_have_offsets(text) else self._zone()
            return {"time": as_times(parse_text(*self._normalised(text, zone)))}
        try:
            times = pd.to_datetime(text, format=pattern, errors="coerce", utc="%z" in pattern)
        except (ValueError, re.error) as error:
            raise FileError(f"time_format={pattern!r} is not valid: {error}") from None
        refuse(times.isna().to_numpy(), text, f"the time {{}} does not match {pattern!r}")
        return {"time": as_times(to_micros(times, self._zone()))}

    def _normalised(self, text: pd.Series, zone: str) -> tuple[pd.Series, str, list[str]]:
        """The arguments of `parse_text`, with month names and the order of day and month settled."""
        patterns = [YEAR_FIRST, COMPACT]
        if text.str.match(r"\s*\d{4}-\d", na=True).all():
            return text, zone, patterns
        text = _numbered_months(text)
        if text.head(100).str.match(r"\d\d?[-/.]\d\d?[-/.]\d\d(\s|$)", na=False).mean() > 0.5:
            raise FileError(
                f"dates such as {text.iloc[0]!r} have two-digit years, which leaves their order "
                "unknown; pass time_format=, such as '%d/%m/%y %H:%M:%S'"
            )
        dates = text[text.str.match(r"\d\d?[-/.]\d\d?[-/.]\d{4}", na=False)]
        if len(dates):
            dayfirst = self._options.dayfirst
            dayfirst = _day_comes_first(dates) if dayfirst is None else dayfirst
            order = ("day", "month") if dayfirst else ("month", "day")
            patterns.insert(0, _YEAR_LAST.format(*order) + CLOCK)
        return text, zone, patterns

    def _localised(self, micros: Integers) -> Instants:
        return {"time": as_times(to_utc(micros, self._zone()))}

    def _zone(self) -> str:
        headers = " ".join(map(str, self.used)).lower().replace("_", " ")
        if re.search(_LOCAL, headers):
            if self._options.timezone == "UTC":
                raise FileError(
                    f"the header {self.used[-1]!r} says that times are local; "
                    "pass timezone=, such as 'Asia/Tokyo' or '+09:00'"
                )
        elif re.search("utc|gmt", headers):
            return "UTC"
        return self._options.timezone


def _is_numeric(column: pd.Series) -> bool:
    sample = column.dropna().head(100).astype(str)
    return column.dtype.kind in "fiu" or bool(
        sample.str.fullmatch(r"[-+]?\d*[.,]?\d*([eE][-+]?\d+)?").mean() > 0.5
    )


def _all_have_offsets(text: pd.Series) -> bool:
    offset = r"(?:Z|:\d\d(?:\.\d+)? ?[+-]\d\d(?::?\d\d)?)$"
    return all(cells.str.contains(offset, na=False).all() for cells in (text.head(1), text))


def _is_compact(text: pd.Series) -> bool:
    """Whether the digits are yyyymmdd, yyyymmddhhmm or yyyymmddhhmmss."""
    date = r"(1\d|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])"
    return bool(
        text.str.fullmatch(date + r"([0-2]\d[0-6]\d([0-6]\d([.,]\d*)?)?)?", na=False).mean() > 0.9
    )


def _year_starts(years: Floats) -> Integers:
    try:
        return from_parts([years, 1, 1, 0, 0, 0])
    except RowError as error:
        raise RowError(error.rows, "the year is missing or out of range") from None


def _settle_unit(values: Floats, stated: str | None, header: Any) -> str:
    """The unit of numeric times, from the header and the size of the numbers."""
    known = np.abs(values[np.isfinite(values)])
    low, high = np.quantile(known, [0.1, 1]) if len(known) else (0, 0)
    guess = "decimal-year" if low > 1000 and high < 2100 else None
    for unit, micros in _EPOCH_MICROS.items():
        if low * micros > 2e13 and high * micros < 4.2e15:  # from late 1970 to 2100
            guess = unit
    name = "".join(parse_header(header))
    if guess in _EPOCH_MICROS and re.search("epoch|unix|posix|stamp", name):
        return str(guess)
    if (stated, guess) == ("years", "decimal-year"):
        return "decimal-year"
    if stated is not None and (stated, guess) != ("seconds", "epoch-s"):
        return stated
    if guess is None:
        raise FileError(
            f"the column {header!r} holds bare numbers, such as {values[0]:.12g}, whose unit is "
            f"unknown; pass time_unit='days', or another of {', '.join(TIME_UNITS[1:])}"
        )
    warn(f"the numbers in {header!r} are read as {guess}; time_unit={guess!r} settles it")
    return guess


def _numbered_months(text: pd.Series) -> pd.Series:
    """Rewrite dates such as ``5 Jan 2020`` and ``January 5, 2020`` with the year first."""
    if not text.str.contains("(?i)" + "|".join(_MONTHS), na=False).any():
        return text
    text = text.str.replace(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+", "", regex=True)
    for number, month in enumerate(_MONTHS, 1):
        name = rf"{month}[a-z]*\.?"
        for pattern, order in (
            (rf"(\d\d?)[-/. ]*{name}[-/, ]*(\d{{4}})", rf"\2-{number}-\1"),
            (rf"{name}[-/ ]*(\d\d?)[-/, ]+(\d{{4}})", rf"\2-{number}-\1"),
            (rf"(\d{{4}})[-/ ]*{name}[-/ ]*(\d\d?)", rf"\1-{number}-\2"),
        ):
            text = text.str.replace("(?i)^" + pattern, order, regex=True)
    return text


def _day_comes_first(dates: pd.Series) -> bool:
    first, second = dates.str.extract(r"^(\d+)\D(\d+)").astype(int).to_numpy().T
    evidence = ((first > 12).any(), (second > 12).any())
    if evidence[0] != evidence[1]:
        return bool(evidence[0])
    if (first == second).all() or (not evidence[0] and dates.str.match(r"\d+\.").all()):
        return True
    raise FileError(
        f"dates such as {dates[first != second].iloc[0]!r} could have the day or the month first; "
        "pass dayfirst=True or dayfirst=False"
    )
