"""The time axis: the one place that turns dates into days, and days on one axis into days on another."""

import numbers
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Instant, Integers, RowError, warn
from etaskit.catalog import _time

_ROUNDING = 200  # microseconds that float days can lose over the whole calendar


@dataclass(frozen=True)
class TimeAxis:
    """Days from an instant `zero`, in microseconds since 1970; or days with no dates, if it is None."""

    zero: int | None = None

    @classmethod
    def from_origin(cls, origin: Instant | None) -> Self:
        """The axis whose day 0 is this date."""
        if origin is None:
            return cls()
        if isinstance(origin, pd.Timestamp) and origin.tz is not None:
            return cls(_time.micros_of(origin))
        if isinstance(origin, numbers.Real) or np.ndim(np.asarray(origin, dtype=object)):
            raise InputError(f"origin must be a date, such as '2008-01-01'; got {origin!r:.60}")
        return cls(int(_micros(np.asarray(origin), "origin")))

    @property
    def origin(self) -> pd.Timestamp | None:
        """The UTC instant of day 0."""
        return None if self.zero is None else _time.as_timestamp(self.zero)

    def day(self, instant: Instant, name: str) -> float:
        """The day of one instant, given as the argument `name`."""
        days = self.days(instant, name)
        if days.ndim:
            raise InputError(f"{name} must be one instant, got {instant!r:.60}")
        return float(days)

    def days(self, instants: Any, name: str) -> Floats:
        """Days from the origin, for days or dates in an array of any shape."""
        dated = getattr(getattr(instants, "dtype", None), "kind", "") == "M"
        try:
            values = instants if dated else np.asarray(instants)
        except ValueError:
            raise InputError(f"{name} must be days or dates, got {instants!r:.60}") from None
        if values.dtype.kind in "fiu":
            if not np.isfinite(values).all():
                raise InputError(f"{name} must be finite, got {instants!r:.60}")
            return values.astype(float)
        if self.zero is None:
            raise InputError(
                f"{name} must be in days, as the catalog has no dates: {instants!r:.60}"
            )
        return (_micros(values, name) - self.zero) / _time.DAY

    def shift_from(self, other: Self) -> float:
        """What to add to days on the `other` axis. It is 0 unless both have dates."""
        if self.zero is None or other.zero is None:
            return 0.0
        return (other.zero - self.zero) / _time.DAY

    def timeline(self, t: Floats) -> pd.DataFrame:
        """A table of ``t``, with ``time`` if the axis has dates."""
        table = pd.DataFrame({"t": t})
        if self.zero is not None:
            table["time"] = _time.as_times(_time.after(self.zero, t))
        return table

    def describe_day(self, day: float) -> str:
        """An instant in words."""
        if self.zero is None or abs(day) > 1e7:
            return f"day {day:g}"
        return f"{self._clock(day)} UTC"

    def _clock(self, day: float) -> str:
        micros = np.datetime64((self.zero or 0) + round(day * _time.DAY), "us")
        return str(np.datetime_as_string(micros, "s")).replace("T", " ")

    def describe(self, start: float, end: float) -> str:
        """A period in words."""
        days = f"day {start:g} to {end:g}"
        if self.zero is None or max(abs(start), abs(end)) > 1e7:
            return days
        return f"{self._clock(start)} to {self._clock(end)} UTC ({days})"


def _micros(values: Any, name: str) -> Integers:
    """Microseconds since 1970 for dates given as an argument, where a year or month will do."""
    column = pd.Series(values if np.ndim(values) == 1 else np.ravel(values))
    if column.dtype.kind != "M":
        column = column.astype(str).str.replace(r"^(\d{4})$", r"\1-01", regex=True)
        column = column.str.replace(r"^(\d{4}-\d\d)$", r"\1-01", regex=True)
    try:
        return _time.to_micros(column).reshape(np.shape(values))
    except RowError as error:
        raise InputError(f"{name}: {error.problem}") from None


def set_time_axis(events: pd.DataFrame, origin: Instant | None, start: Instant | None) -> TimeAxis:
    """Choose the origin, and fill in whichever of ``t`` and ``time`` is missing."""
    zero = TimeAxis.from_origin(origin).zero
    if "time" not in events:
        if zero is not None:
            events["time"] = _time.as_times(_time.after(zero, events["t"].to_numpy()))
        return TimeAxis(zero)
    micros = _time.to_micros(events["time"])
    if "t" in events and len(events):
        implied = _implied_origin(micros, events["t"].to_numpy())
        if implied is not None and (zero is None or abs(zero - implied) < _ROUNDING):
            return TimeAxis(implied if zero is None else zero)
        if zero is None:
            warn("the t column does not match the time column, so it was recomputed from time")
    if zero is None and start is not None and not isinstance(start, numbers.Real):
        zero = int(_micros(np.asarray(start), "start"))
    if zero is None:
        zero = int(micros.min()) // _time.DAY * _time.DAY if len(micros) else 0
    events["t"] = (micros - zero) / _time.DAY
    return TimeAxis(zero)


def _implied_origin(micros: Integers, t: Floats) -> int | None:
    """The origin on which both columns agree, as in a table that came from a catalog."""
    if not (np.abs(t) < 4e6).all():
        return None
    origins = micros - np.rint(t * _time.DAY).astype(np.int64)
    ordered = (np.diff(t[np.lexsort((t, micros))]) >= 0).all()
    return int(origins[np.abs(t).argmin()]) if np.ptp(origins) < _ROUNDING and ordered else None
