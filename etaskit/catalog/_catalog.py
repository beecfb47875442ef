"""The catalog: a table of events and the window in which they were observed."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._display import Displayed, Summary
from etaskit._errors import InputError, RowError, warn
from etaskit._storage import storable
from etaskit._types import Booleans, Floats, Instant, Integers
from etaskit.catalog import _columns, _plotting, _time
from etaskit.catalog._event_types import is_blast, spell_event_types
from etaskit.catalog._regions import Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Absorbs rounding in thresholds such as 2.5 + 3 * 0.1, and in magnitudes stored as float32.
MAGNITUDE_TOLERANCE = 1e-6
_ROUNDING = 200  # microseconds that float days can lose over the whole calendar
_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


def at_least(magnitude: Floats, threshold: float | Floats) -> Booleans:
    """Which magnitudes reach `threshold`, allowing for rounding."""
    return magnitude >= threshold - MAGNITUDE_TOLERANCE


def require_catalog(value: Any, name: str = "catalog") -> Catalog:
    """Return `value`, if it is a catalog."""
    return _checks.instance(name, value, Catalog, "use ek.Catalog(table) or ek.read_catalog(path)")


@storable("Catalog")
class Catalog(Displayed):
    """Earthquakes in time order, with the window in which they were observed.

    A catalog never changes: `select` returns a new one, and `events` is a copy.

    Parameters
    ----------
    table : pandas.DataFrame or dict of columns
        Needs ``magnitude``, and ``time`` (dates; UTC unless they carry an offset) or ``t``
        (days). Also understood: ``latitude``, ``longitude``, ``depth`` (km, down), ``x``, ``y``
        (km), ``event_id``, ``magnitude_type`` and ``event_type``. Other columns ride along, and
        the index is ignored. Rows without a magnitude, and repeats of an event, are left out
        with a warning.
    start, end : days or dates, optional
        The observation window, by default from the first event to the last.
    origin : date, optional
        The instant of day 0. It defaults to `start` if that is a date, and otherwise to the
        midnight before the first event. With a table of ``t``, it gives the events dates.

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.Catalog({"time": ["2020-01-03", "2020-01-01"], "magnitude": [6.0, 4.0]})
    >>> catalog.events["t"].tolist(), len(catalog.select(min_magnitude=5))
    ([0.0, 2.0], 1)
    """

    _events: pd.DataFrame
    _origin: int | None  # microseconds since 1970
    _start: float
    _end: float

    def __init__(
        self,
        table: Any,
        *,
        start: Instant | None = None,
        end: Instant | None = None,
        origin: Instant | None = None,
    ) -> None:
        events = _columns.standardise(table)
        self._origin = _set_time_axis(events, origin, start)
        rows = _columns.usable_rows(events)
        clock = _time.to_micros(events["time"]) if "time" in events else events["t"].to_numpy()
        rows = rows[np.argsort(clock[rows], kind="stable")]
        standard = [name for name in _columns.STANDARD if name in events]
        names = standard + [name for name in events if name not in standard]
        self._events = pd.DataFrame(
            {name: events[name].array.take(rows) for name in names}, copy=False
        )
        _columns.warn_of_odd_depths(self._events)
        self._set_window(start, end)

    def _set_window(self, start: Instant | None, end: Instant | None) -> None:
        t = self._values("t")
        given = [self._day(v, n) for n, v in (("start", start), ("end", end)) if v is not None]
        extent = (t[0], t[-1]) if len(t) else (min(given, default=0.0), max(given, default=0.0))
        self._start = float(extent[0]) if start is None else given[0]
        self._end = float(extent[1]) if end is None else given[-1]
        if outside := np.count_nonzero((t < self._start) | (t > self._end)):
            raise InputError(
                f"{outside:,} events lie outside the window from day {self._start:g} to "
                f"{self._end:g}; to cut a catalog use Catalog(table).select(start=, end=)"
            )
        self._period(self._start, self._end)

    @classmethod
    def _trusted(
        cls, events: pd.DataFrame, origin: int | None, start: float, end: float
    ) -> Catalog:
        """Wrap a table that already follows every convention."""
        catalog = cls.__new__(cls)
        catalog._events, catalog._origin = events, origin
        catalog._start, catalog._end = float(start), float(end)
        return catalog

    def _on_same_axis(self, events: pd.DataFrame, start: float, end: float) -> Catalog:
        """Wrap new events in time order, and date them if this catalog is dated."""
        if self._origin is not None:
            events.insert(1, "time", self._timeline(events["t"].to_numpy())["time"])
        return self._trusted(events, self._origin, start, end)

    def _state(self) -> dict[str, Any]:
        return {"events": self._events, "origin": self.origin, "start": self.start, "end": self.end}

    @classmethod
    def _from_state(
        cls, events: pd.DataFrame, origin: pd.Timestamp | None, start: float, end: float
    ) -> Catalog:
        return cls._trusted(events, None if origin is None else _time.micros_of(origin), start, end)

    @property
    def events(self) -> pd.DataFrame:
        """The events, one to a row. Changing this table does not change the catalog."""
        return self._events.copy(deep=not _COPY_ON_WRITE)

    @property
    def origin(self) -> pd.Timestamp | None:
        """The UTC instant of day 0, or None if the catalog has no dates."""
        return None if self._origin is None else _time.as_timestamp(self._origin)

    @property
    def start(self) -> float:
        """The start of the observation window, in days."""
        return self._start

    @property
    def end(self) -> float:
        """The end of the observation window, in days."""
        return self._end

    def __len__(self) -> int:
        return len(self._events)

    def select(
        self,
        *,
        start: Instant | None = None,
        end: Instant | None = None,
        min_magnitude: float | None = None,
        max_magnitude: float | None = None,
        min_depth: float | None = None,
        max_depth: float | None = None,
        region: Region | None = None,
        event_type: str | Sequence[str] | None = None,
        drop_blasts: bool = False,
    ) -> Catalog:
        """Return the events that meet every condition, on the same time axis.

        Parameters
        ----------
        start, end : days or dates, optional
            Narrow the observation window. `start` is included; `end` is not, unless it is the
            catalog's own end, so consecutive periods share no event.
        min_magnitude, max_magnitude, min_depth, max_depth : float, optional
            Limits, all included. Depths are in km.
        region : Rectangle, Box, Circle or Polygon, optional
            Where the epicentres must lie.
        event_type : str or list of str, optional
            Types to keep, such as ``"earthquake"``.
        drop_blasts : bool
            Leave out events known to be blasts or explosions. Those of unknown type stay.
        """
        first, last = self._period(start, end)
        if first > self._end or last < self._start:
            raise InputError(
                f"the period {self._describe_period(first, last)} lies outside the catalog's "
                f"window, {self._describe_period(self._start, self._end)}"
            )
        keep = np.zeros(len(self), bool)
        keep[self._rows(first, last)] = True
        keep &= self._between("magnitude", min_magnitude, max_magnitude)
        keep &= self._between("depth", min_depth, max_depth)
        if region is not None:
            keep &= _checks.instance("region", region, Region, "such as ek.Rectangle").contains(
                self
            )
        if event_type is not None:
            wanted = spell_event_types(pd.Series(np.atleast_1d(event_type)))
            keep &= self._column("event_type").isin(wanted).to_numpy(bool)
        if drop_blasts and not self._has("event_type"):
            warn("the catalog has no event_type column, so any blasts in it remain")
        elif drop_blasts:
            keep &= ~is_blast(self._column("event_type")).to_numpy(bool)
        return self._take(np.flatnonzero(keep), max(first, self._start), min(last, self._end))

    def plot(self, ax: Axes | None = None, *, kind: str = "magnitude") -> Axes:
        """Draw ``"magnitude"`` against time, the ``"cumulative"`` count, or a ``"map"``."""
        return _plotting.KINDS[_checks.choice("kind", kind, _plotting.KINDS)](self._events, ax)

    def _between(self, name: str, low: float | None, high: float | None) -> Booleans:
        if low is None and high is None:
            return np.ones(len(self), bool)
        low = -np.inf if low is None else _checks.number(f"min_{name}", low, infinite=True)
        high = np.inf if high is None else _checks.number(f"max_{name}", high, infinite=True)
        if high < low:
            raise InputError(f"max_{name}={high:g} is below min_{name}={low:g}")
        return at_least(self._values(name), low) & at_least(-self._values(name), -high)

    def _take(
        self, rows: Integers, start: float | None = None, end: float | None = None
    ) -> Catalog:
        window = (self._start if start is None else start, self._end if end is None else end)
        return self._trusted(self._events.take(rows).reset_index(drop=True), self._origin, *window)

    def _keep(self, *names: str) -> Catalog:
        """The same events with fewer columns, as a task for a worker needs them."""
        origin = self._origin if "time" in names else None
        return self._trusted(self._events[list(names)], origin, self._start, self._end)

    @property
    def _located(self) -> tuple[str, ...]:
        """The names of the two coordinates, or nothing."""
        pairs = (("longitude", "latitude"), ("x", "y"))
        return next((names for names in pairs if self._has(*names)), ())

    def _essentials(self) -> Catalog:
        """Only the times, magnitudes and coordinates."""
        return self._keep("t", "magnitude", *filter(self._has, ("longitude", "latitude", "x", "y")))

    def _coordinates(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes, or x and y, which every event must have."""
        if not self._located:
            raise InputError("this needs locations: the columns longitude and latitude, or x and y")
        east, north = (self._values(name) for name in self._located)
        if missing := np.count_nonzero(np.isnan(east + north)):
            raise InputError(
                f"{missing:,} events have no location; select(region=...) leaves them out"
            )
        return east, north

    def _has(self, *names: str) -> bool:
        return all(name in self._events for name in names)

    def _column(self, name: str) -> pd.Series:
        if name not in self._events:
            raise InputError(f"this needs a {name} column; the catalog has {list(self._events)}")
        return self._events[name]

    def _values(self, name: str) -> Floats:
        return self._column(name).to_numpy()

    def _rows(self, start: float, end: float) -> slice:
        """The rows from `start` up to `end`, which is included only at the catalog's end."""
        t = self._values("t")
        stop = len(t) if end >= self._end else int(np.searchsorted(t, end))
        return slice(int(np.searchsorted(t, start)), stop)

    def _period(self, start: Instant | None, end: Instant | None) -> tuple[float, float]:
        first = self._start if start is None else self._day(start, "start")
        last = self._end if end is None else self._day(end, "end")
        if last < first:
            raise InputError(
                f"end must not be before start, but the period runs from "
                f"{self._describe_period(first, last)}"
            )
        return first, last

    def _day(self, instant: Instant, name: str) -> float:
        days = self._days(instant, name)
        if days.ndim:
            raise InputError(f"{name} must be one instant, got {instant!r:.60}")
        return float(days)

    def _days(self, instants: Any, name: str) -> Floats:
        """Days from the origin, for days or dates in an array of any shape."""
        dated = getattr(getattr(instants, "dtype", None), "kind", "") == "M"
        values = instants if dated else np.asarray(instants)
        if values.dtype.kind in "fiu":
            if not np.isfinite(values).all():
                raise InputError(f"{name} must be finite, got {instants!r:.60}")
            return values.astype(float)
        if self._origin is None:
            raise InputError(
                f"{name} must be in days, as the catalog has no dates: {instants!r:.60}"
            )
        return (_instants(values, name) - self._origin) / _time.DAY

    def _timeline(self, t: Floats) -> pd.DataFrame:
        """A table of ``t``, with ``time`` if the catalog is dated."""
        table = pd.DataFrame({"t": t})
        if self._origin is not None:
            table["time"] = _time.as_times(_time.after(self._origin, t))
        return table

    def _describe_period(self, start: float, end: float) -> str:
        days = f"day {start:g} to {end:g}"
        if self._origin is None or max(abs(start), abs(end)) > 1e7:
            return days
        micros = self._origin + np.rint(np.array([start, end]) * _time.DAY).astype(np.int64)
        first, last = np.char.replace(np.datetime_as_string(micros.view("M8[us]"), "s"), "T", " ")
        return f"{first} to {last} UTC ({days})"

    def _summary(self) -> Summary:
        events = self._events
        facts = {"window": self._describe_period(self._start, self._end)}
        for name in events.columns.intersection(_columns.NUMERIC[1:]):
            if events[name].notna().any():
                unit = " km" if name in ("depth", "x", "y") else ""
                facts[name] = f"{events[name].min():g} to {events[name].max():g}{unit}"
        if "event_type" in events and len(events):
            counts = events["event_type"].fillna("unknown").value_counts()
            facts["types"] = ", ".join(f"{n:,} {kind}" for kind, n in counts.head(6).items())
        facts["columns"] = ", ".join(map(str, events.columns))
        shown = events[events.columns.intersection(_columns.STANDARD)]
        preview = shown if len(shown) <= 6 else shown.iloc[[0, 1, 2, -3, -2, -1]]
        return Summary(f"Catalog of {len(self):,} events", facts, preview)


def _instants(values: Any, name: str) -> Integers:
    """Microseconds since 1970 for dates given as an argument, where a year or month will do."""
    column = pd.Series(values if np.ndim(values) == 1 else np.ravel(values))
    if column.dtype.kind != "M":
        column = column.astype(str).str.replace(r"^(\d{4})$", r"\1-01", regex=True)
        column = column.str.replace(r"^(\d{4}-\d\d)$", r"\1-01", regex=True)
    try:
        return _time.to_micros(column).reshape(np.shape(values))
    except RowError as error:
        raise InputError(f"{name}: {error.problem}") from None


def _set_time_axis(events: pd.DataFrame, origin: Any, start: Any) -> int | None:
    """Choose the origin, and fill in whichever of ``t`` and ``time`` is missing."""
    if isinstance(origin, numbers.Real):
        raise InputError(f"origin must be a date, such as '2008-01-01'; got {origin!r}")
    zero = None if origin is None else int(_instants(np.asarray(origin), "origin"))
    if "time" not in events:
        if zero is not None:
            events["time"] = _time.as_times(_time.after(zero, events["t"].to_numpy()))
        return zero
    micros = _time.to_micros(events["time"])
    if "t" in events and len(events):
        implied = _implied_origin(micros, events["t"].to_numpy())
        if implied is not None and (zero is None or abs(zero - implied) < _ROUNDING):
            return implied if zero is None else zero
        if zero is None:
            warn("the t column does not match the time column, so it was recomputed from time")
    if zero is None and start is not None and not isinstance(start, numbers.Real):
        zero = int(_instants(np.asarray(start), "start"))
    if zero is None:
        zero = int(micros.min()) // _time.DAY * _time.DAY if len(micros) else 0
    events["t"] = (micros - zero) / _time.DAY
    return zero


def _implied_origin(micros: Integers, t: Floats) -> int | None:
    """The origin on which both columns agree, as in a table that came from a catalog."""
    if not (np.abs(t) < 4e6).all():
        return None
    origins = micros - np.rint(t * _time.DAY).astype(np.int64)
    ordered = (np.diff(t[np.lexsort((t, micros))]) >= 0).all()
    return int(origins[np.abs(t).argmin()]) if np.ptp(origins) < _ROUNDING and ordered else None
