"""Origin times, put together from whichever columns hold their parts."""

import re

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, InputError, Integers, Record, RowError
from etaskit.catalog._cells import TEXT, as_text, refuse
from etaskit.catalog._time import DAY, as_times, from_parts, parse_text, to_micros, to_utc
from etaskit.catalog.reading._clocks import clock_text, respelled
from etaskit.catalog.reading._counted import (
    EPOCH_MICROS,
    PER_DAY,
    counted_instants,
    settle_unit,
    stated_unit,
    year_starts,
)
from etaskit.catalog.reading._dates import with_century, year_first
from etaskit.catalog.reading._looks import without_midnight
from etaskit.catalog.reading._numbers import to_numbers
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import CLOCK_PARTS, month_number
from etaskit.catalog.reading._zones import without_zone_names, zone_of

_MINUTE = 60_000_000  # microseconds
_CLOCK_DIRECTIVE = "%[HIMSTXcs]"
_OFFSET = r"(?:Z|UTC|GMT|:\d\d(?:\.\d+)? ?[+-]\d\d(?::?\d\d)?)$"


def read_times(sheet: Sheet) -> Record:
    """The column ``time``, or ``t``, or both."""
    times = _Times(sheet).read()
    if "time" in times and len(sheet.table):
        micros = to_micros(pd.Series(times["time"]))
        if not (micros % _MINUTE).any():
            clock = sheet.used.keys() & {sheet.roles.get("time"), sheet.roles.get("hour")}
            sheet.cautions.append(
                "all times fall on the minute, so their seconds seem to be missing"
                if clock and (micros % DAY).any()
                else "all times fall at midnight, so their time of day seems to be missing"
            )
    return times


class _Times:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.pattern = sheet, sheet.options.time_format

    def read(self) -> Record:
        has = self.sheet.has
        if has("t") and (has("time") or has("date")):
            return {"t": self._numbers("t", "days")} | self._dated()
        if has("t") and not has("year", "month", "day", "hour"):
            return self._single("t")
        return self._dated()

    def _dated(self) -> Record:
        sheet, has = self.sheet, self.sheet.has
        calendar = has("year", "month", "day") or has("year", "day_of_year")
        if has("time") and (self._is_whole_time() or not (calendar or has("date"))):
            return self._single("time")
        if calendar and (has("hour") or not (has("time") or has("date") or has("decimal_year"))):
            return self._localised(self._calendar() + self._clock_parts())
        if has("date"):
            return (
                self._with_clock(self._date_text())
                if has("time") or has("hour") or has("minute")
                else self._single("date")
            )
        if calendar and has("time"):
            dates = self._calendar()
            if (days := self._days_that_match(dates)) is not None:
                sheet.used = {sheet.roles["time"]: ("t", "days")}
                return {"t": days}
            return self._with_clock(_iso(dates))
        if has("decimal_year") or (has("year") and not has("month")):
            years = self._numbers("decimal_year" if has("decimal_year") else "year")
            return self._counted(years, "decimal-year")
        raise Doubt(
            f"the columns {[sheet.roles[part] for part in CLOCK_PARTS if has(part)]} do not make a date",
            otherwise="name the rest with columns=; the role of days since a start is t",
        )

    def _is_whole_time(self) -> bool:
        look = self.sheet.look(self.sheet.roles["time"])
        in_a_sheet = look.matches(r"(1899|1900|1970)-(12-3.|01-01).*")  # a clock with a sham date
        return (look.kind == "datetime" and not in_a_sheet) or look.matches(r"\d{10,}(\.\d*)?")

    def _numbers(self, role: str, unit: str = "") -> Floats:
        column = self.sheet.take(role, unit)
        return column.to_numpy() if column.dtype == np.int64 else to_numbers(column, role)

    def _calendar(self) -> Integers:
        """Midnight on the dates in the columns year, and month and day or day of the year."""
        year = self._numbers("year")
        year = np.floor(year) if year.dtype.kind == "f" else year
        if len(year) and ((year >= 0) & (year < 100)).all():
            year = with_century(year, self.sheet.cautions)
        if not self.sheet.has("month", "day"):
            day, first = self._numbers("day_of_year"), year_starts(year)
            valid = (day >= 1) & (day * DAY <= year_starts(year + 1) - first) & (day % 1 == 0)
            refuse(~valid, day, "no day {} that year")
            return first + (day.astype(int) - 1) * DAY
        month, day = self._month(), self._numbers("day")
        vague = (year > 0) & (np.isnan(day) | (day == 0))
        if vague.any():
            month, day = np.where(vague & ~(month > 0), 1, month), np.where(vague, 1, day)
            self.sheet.cautions.append(
                f"{vague.sum():,} events have no day, and are put on the first of "
                "their month or year"
            )
        return from_parts([year, month, day, 0, 0, 0])

    def _month(self) -> Floats:
        column = self.sheet.take("month")
        if column.dtype.kind in "fiu" or self.sheet.kind("month") != "text":
            return self._numbers("month")
        numbers = column.map({name: month_number(name) for name in column.dropna().unique()})
        refuse((numbers.isna() & column.notna()).to_numpy(), column, "{} is no month")
        return numbers.to_numpy(float, na_value=np.nan)

    def _clock_parts(self) -> Integers:
        """Microseconds since midnight, from those of hour, minute and second that the table has."""
        for part, before in (("minute", "hour"), ("second", "minute")):
            if self.sheet.has(part) and not self.sheet.has(before):
                raise Doubt(
                    f"{self.sheet.roles[part]!r} holds the {part}, but no column is known as the {before}",
                    otherwise="name it with columns=",
                )
        parts = [
            self._numbers(part) if self.sheet.has(part) else np.zeros(1, int)
            for part in CLOCK_PARTS[3:]
        ]
        if self.sheet.has("second", "millisecond"):
            parts[2] = parts[2] + np.nan_to_num(self._numbers("millisecond")) / 1000
        parts = [
            np.where(part == -1, np.nan, part) if (part == -1).any() else part for part in parts
        ]
        self._note_blank_clocks(np.isnan(parts[0]) | np.isnan(parts[1]) | np.isnan(parts[2]))
        return from_parts([1970, 1, 1, *map(np.nan_to_num, parts)])

    def _note_blank_clocks(self, blank: Booleans) -> None:
        if blank.any():
            self.sheet.cautions.append(
                f"{blank.sum():,} events lack part or all of their time of day, which is taken as 0"
            )

    def _days_that_match(self, dates: Integers) -> Floats | None:
        """The time column, if it counts days in step with the dates beside it."""
        if self.sheet.kind("time") != "number":
            return None
        days = to_numbers(self.sheet.table[self.sheet.roles["time"]], "time")
        in_step = np.ptp(dates) > 2 * DAY and np.ptp(days - dates / DAY) < 1.01
        return days if in_step or self.sheet.options.time_unit == "days" else None

    def _date_text(self) -> pd.Series:
        text = without_midnight(as_text(self.sheet.take("date")).str.strip())
        if self._is_count("date"):
            values = to_numbers(text, "the date")
            if (unit := settle_unit(self.sheet, "date", values)) not in PER_DAY:
                return _iso(counted_instants(values, unit))
        return text

    def _is_count(self, role: str) -> bool:
        """Whether a column's numbers count time, and are not the digits of a date."""
        header, options = self.sheet.roles[role], self.sheet.options
        look = self.sheet.look(header)
        if options.time_format is not None or len(look.numbers) <= len(look.text) / 2:
            return False
        if (
            role == "t"
            or stated_unit(header)
            or (
                options.time_unit
                and (
                    role == "time" or options.time_unit not in PER_DAY or not self.sheet.has("time")
                )
            )
        ):
            return True
        return look.kind == "number" and not (
            (
                role == "date"
                and look.matches(r"\d\d[0-3]\d[0-3]\d|\d{6}")
                and not look.within(693_962, 767_011)
            )
            or (role == "date" and look.matches(r"\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"))
        )

    def _with_clock(self, dates: pd.Series) -> Record:
        sheet = self.sheet
        if re.search(_CLOCK_DIRECTIVE, self.pattern or ""):
            parts = [clock_text(sheet)] if sheet.has("time") else []
            wanted = CLOCK_PARTS[3:] if not parts else ()
            parts += [as_text(sheet.take(part)) for part in wanted if sheet.has(part)]
            return self._from_text(dates.astype(TEXT).str.cat(parts, sep=" "))
        dates = self._year_first(dates)
        if not sheet.has("time"):
            return self._localised(parse_text(dates) + self._clock_parts())
        unit = sheet.options.time_unit or stated_unit(sheet.roles["time"])
        if sheet.kind("time") == "number" and unit in PER_DAY:
            days = self._numbers("time", f"{unit} since midnight") / PER_DAY[unit]
            refuse(
                ~((days >= 0) & (days <= 1)), days * PER_DAY[unit], f"{{}} {unit} is no time of day"
            )
            return self._localised(parse_text(dates) + np.rint(days * DAY).astype(np.int64))
        clock = clock_text(sheet)
        self._note_blank_clocks(clock.isna().to_numpy())
        return self._from_iso((dates + " " + clock).fillna(dates))

    def _single(self, role: str) -> Record:
        sheet = self.sheet
        column = sheet.take(role)
        if column.dtype.kind == "M":
            zoned = getattr(column.dtype, "tz", None) is not None
            return {"time": as_times(to_micros(column, zone_of(sheet, zoned)))}
        if role == "t" and column.empty:
            return {"t": np.zeros(0)}
        if not self._is_count(role):
            return self._from_text(as_text(column).str.strip())
        values = to_numbers(column, "the time")
        unit = settle_unit(sheet, role, values)
        sheet.used[sheet.roles[role]] = "t" if unit in PER_DAY else role, unit
        return self._counted(values, unit)

    def _counted(self, values: Floats, unit: str) -> Record:
        refuse(np.isnan(values), values, "the time is {}")
        if unit in PER_DAY:
            return {"t": values / PER_DAY[unit]}
        micros = counted_instants(values, unit)
        return {"time": as_times(micros)} if unit in EPOCH_MICROS else self._localised(micros)

    def _from_text(self, text: pd.Series) -> Record:
        if re.search(_CLOCK_DIRECTIVE, self.pattern or ""):
            times = self._by_pattern(text)
            micros = to_micros(times, zone_of(self.sheet, times.dt.tz is not None))
            return {"time": as_times(micros + self._seconds(micros))}
        return self._from_iso(self._year_first(text))

    def _year_first(self, text: pd.Series) -> pd.Series:
        """By a pattern that describes only the date, a clock time after that stays as it is."""
        if self.pattern is None:
            return year_first(text, self.sheet)
        words = len(self.pattern.split())
        parts = text.str.extract(rf"^((?:\S+\s+){{{words - 1}}}\S+?)((?:\s+|T)\d.*)?$").astype(TEXT)
        return _iso(to_micros(self._by_pattern(parts[0].fillna(text)))) + parts[1].fillna("")

    def _by_pattern(self, text: pd.Series) -> pd.Series:
        """A fraction of a second may be there or not, whichever the pattern says."""
        pattern = str(self.pattern)
        other = (
            pattern.replace("%S.%f", "%S")
            if "%S.%f" in pattern or "%f" in pattern
            else pattern.replace("%S", "%S.%f")
        )
        try:
            times, rest = (
                pd.to_datetime(text, format=each, errors="coerce", utc="%z" in pattern).dt.as_unit(
                    "us"
                )
                for each in (pattern, other)
            )
        except (ValueError, re.error) as error:
            raise InputError(f"time_format={pattern!r} is not valid: {error}") from None
        times = times.fillna(rest)
        refuse(times.isna().to_numpy(), text, f"the time {{}} does not match {pattern!r}")
        if "%y" in pattern:
            shift = with_century(times.dt.year.to_numpy() % 100, []) - times.dt.year
            times = times.mask(shift < 0, times - pd.DateOffset(years=100))
        return times

    def _from_iso(self, text: pd.Series) -> Record:
        zoned = all(cells.str.contains(_OFFSET, na=False).all() for cells in (text.head(1), text))
        text, named = (text, None) if zoned else without_zone_names(text)
        zone = zone_of(self.sheet, zoned and len(text) > 0, named)
        try:
            micros = parse_text(text, zone)
        except RowError:
            micros = parse_text(respelled(text), zone)
        return {"time": as_times(micros + self._seconds(micros))}

    def _seconds(self, micros: Integers) -> Integers | int:
        """The column of seconds, beside times that stop at the minute."""
        if not self.sheet.has("second", "time") or (micros % _MINUTE).any():
            return 0
        return from_parts([1970, 1, 1, 0, 0, np.nan_to_num(self._numbers("second"))])

    def _localised(self, micros: Integers) -> Record:
        return {"time": as_times(to_utc(micros, zone_of(self.sheet)))}


def _iso(micros: Integers) -> pd.Series:
    return pd.Series(micros.view("M8[us]").astype("M8[D]").astype(str), dtype=TEXT)
