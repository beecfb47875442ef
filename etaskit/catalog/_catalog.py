"""The catalog: a table of events and the window in which they were observed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Booleans,
    ColumnError,
    Displayed,
    Floats,
    InputError,
    Instant,
    Integers,
    Record,
    Summary,
    checks,
    storable,
    warn,
)
from etaskit.catalog import _columns, _plotting, _time
from etaskit.catalog._axis import TimeAxis, set_time_axis
from etaskit.catalog._event_types import is_blast, spell_event_types
from etaskit.catalog._indexing import chosen_rows
from etaskit.catalog._regions import Region, require_region
from etaskit.catalog._window import ObservedWindow, Period
from etaskit.catalog.reading._frames import understand_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Absorbs rounding in thresholds such as 2.5 + 3 * 0.1, and in magnitudes stored as float32.
MAGNITUDE_TOLERANCE = 1e-6
_COPY_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3


def at_least(magnitude: Floats, threshold: float | Floats) -> Booleans:
    """Which magnitudes reach `threshold`, allowing for rounding."""
    return magnitude >= threshold - MAGNITUDE_TOLERANCE


def require_catalog(value: Any, name: str = "catalog") -> Catalog:
    """Return `value`, if it is a catalog."""
    return checks.instance(name, value, Catalog, "use ek.Catalog(table) or ek.read_catalog(path)")


@storable("Catalog")
class Catalog(Displayed):
    """Earthquakes in time order, with the window in which they were observed.

    A catalog never changes: `select` returns a new one, and `events` is a copy.
    ``catalog["magnitude"]`` gives one column, and ``"depth" in catalog`` says whether it has one.
    ``catalog[mask]`` and ``catalog[:10]`` give catalogs. One of consecutive events has its window
    narrowed to them; any other keeps the whole window.

    Parameters
    ----------
    table : pandas.DataFrame or dict of columns
        Needs ``magnitude``, and ``time`` (dates; UTC unless they carry an offset) or ``t``
        (days). Also understood: ``latitude``, ``longitude``, ``depth`` (km, down), ``x``, ``y``
        (km), ``event_id``, ``magnitude_type`` and ``event_type``. Other headers are understood as
        `read_catalog` understands a file's. Columns with no role ride along, and
        the index is ignored. Rows without a magnitude, events that their agency withdrew, and
        repeats of an event are left out, with a warning.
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
    _window: ObservedWindow

    _files: tuple[str, ...] = ()  # see `files_of`
    _reading: pd.DataFrame | None = None

    def __init__(
        self,
        table: Any,
        *,
        start: Instant | None = None,
        end: Instant | None = None,
        origin: Instant | None = None,
    ) -> None:
        events, self._reading = understand_frame(_columns.as_frame(table))
        self._fill(events, start, end, origin, keep_withdrawn=False)

    def _fill(
        self,
        events: pd.DataFrame,
        start: Instant | None,
        end: Instant | None,
        origin: Instant | None,
        keep_withdrawn: bool,
    ) -> None:
        axis = set_time_axis(events, origin, start)
        rows = _columns.usable_rows(events, keep_withdrawn)
        clock = _time.to_micros(events["time"]) if "time" in events else events["t"].to_numpy()
        rows = rows[np.argsort(clock[rows], kind="stable")]
        standard = [name for name in _columns.STANDARD if name in events]
        names = standard + [name for name in events if name not in standard]
        self._events = pd.DataFrame(
            {name: events[name].array.take(rows) for name in names}, copy=False
        )
        _columns.warn_of_odd_depths(self._events)
        self._window = self._checked_window(axis, start, end)

    def _checked_window(
        self, axis: TimeAxis, start: Instant | None, end: Instant | None
    ) -> ObservedWindow:
        t = self["t"].to_numpy()
        given = [axis.day(v, n) for n, v in (("start", start), ("end", end)) if v is not None]
        extent = (t[0], t[-1]) if len(t) else (min(given, default=0.0), max(given, default=0.0))
        first = float(extent[0]) if start is None else given[0]
        last = float(extent[1]) if end is None else given[-1]
        if outside := np.count_nonzero((t < first) | (t > last)):
            raise InputError(
                f"{outside:,} events lie outside the window from day {first:g} to "
                f"{last:g}; to cut a catalog use Catalog(table).select(start=, end=)"
            )
        window = ObservedWindow(axis, first, last)
        window.period()  # refuses an end before the start
        for name, given_day in (("start", start), ("end", end)):
            if given_day is not None:  # warns if it looks like a year
                ObservedWindow(axis, *map(float, extent)).day(given_day, name)
        return window

    def _state(self) -> Record:
        return {"events": self._events, "origin": self.origin, "start": self.start, "end": self.end}

    @classmethod
    def _from_state(
        cls, events: pd.DataFrame, origin: pd.Timestamp | None, start: float, end: float
    ) -> Catalog:
        return trusted(events, TimeAxis.from_origin(origin), start, end)

    def __setstate__(self, state: Record) -> None:
        self._events = state["_events"]
        self._window = state.get("_window") or ObservedWindow(  # as release 0.1 pickled it
            TimeAxis(state["_origin"]), state["_start"], state["_end"]
        )

    @property
    def events(self) -> pd.DataFrame:
        """The events, one to a row. Changing this table does not change the catalog."""
        return self._events.copy(deep=not _COPY_ON_WRITE)

    @property
    def origin(self) -> pd.Timestamp | None:
        """The UTC instant of day 0, or None if the catalog has no dates."""
        return self._window.axis.origin

    @property
    def start(self) -> float:
        """The start of the observation window, in days."""
        return self._window.start

    @property
    def end(self) -> float:
        """The end of the observation window, in days."""
        return self._window.end

    @property
    def reading(self) -> pd.DataFrame | None:
        """What each column of the file or table was read as, in which unit or time zone.

        Columns that were ``"unused"`` ride along in `events`. It is None if nothing had to be
        interpreted, and it is not saved with the catalog.
        """
        return None if self._reading is None else self._reading.copy()

    def __len__(self) -> int:
        return len(self._events)

    def __contains__(self, name: object) -> bool:
        return name in self._events.columns

    def __getitem__(self, key: Any) -> Any:
        """A column, a table of several columns, or a catalog of some rows."""
        if isinstance(key, list) and key and all(isinstance(name, str) for name in key):
            return pd.DataFrame({name: self._column(name) for name in key})
        if isinstance(key, str) or (np.isscalar(key) and key in self):
            return self._column(key)
        rows, period = chosen_rows(key, self._events["t"].to_numpy(), Period(self.start, self.end))
        return self._part(rows, self._window.narrowed(period))

    def __setitem__(self, key: Any, value: Any) -> None:
        raise InputError(
            "a catalog never changes; make a new one with ek.Catalog(catalog.events.assign(...), "
            "origin=catalog.origin, start=catalog.start, end=catalog.end)"
        )

    if not TYPE_CHECKING:  # or type checkers would accept any attribute

        def __getattr__(self, name: str) -> None:
            hint = ""
            if name in vars(self).get("_events", ()):
                hint = f"; use catalog[{name!r}]"
            elif not name.startswith("_") and hasattr(pd.DataFrame, name):
                hint = f"; its table has, so use catalog.events.{name}"
            raise AttributeError(f"a Catalog has no attribute {name!r}{hint}", name=name, obj=self)

    def _column(self, name: Any) -> pd.Series:
        if name not in self:
            raise ColumnError(f"this needs a {name} column; the catalog has {list(self._events)}")
        return self._events[name] if _COPY_ON_WRITE else self._events[name].copy()

    def _part(self, rows: Integers, window: ObservedWindow) -> Catalog:
        events = self._events.take(rows).reset_index(drop=True)
        return read_from(
            trusted(events, window.axis, window.start, window.end), self._files, self._reading
        )

    def head(self, n: int = 5) -> pd.DataFrame:
        """The first events, as a table.

        Parameters
        ----------
        n : int
            How many.

        Returns
        -------
        pandas.DataFrame
        """
        return self._events.head(checks.count("n", n, at_least=-(2**53))).copy()

    def describe(self) -> pd.DataFrame:
        """The count, mean, spread and quartiles of each column of numbers or dates.

        Returns
        -------
        pandas.DataFrame
        """
        return self._events.describe(include=["number", "datetimetz"])

    __iter__ = None  # or Python would iterate by asking for the columns 0, 1, 2 and so on

    def __array__(self, dtype: object = None, copy: object = None) -> np.ndarray:
        """To numpy, a catalog is one object, and not a sequence."""
        holder = np.empty((), object)
        holder[()] = self
        return holder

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

        Returns
        -------
        Catalog

        Examples
        --------
        >>> import etaskit as ek
        >>> len(ek.datasets.example().select(start="2012", end="2013", min_magnitude=6.5))
        1
        """
        period = self._window.period(start, end)
        window = self._window.narrowed(period)
        keep = np.zeros(len(self), bool)
        keep[self._window.rows(self["t"].to_numpy(), period)] = True
        keep &= self._between("magnitude", min_magnitude, max_magnitude)
        keep &= self._between("depth", min_depth, max_depth)
        if region is not None:
            keep &= require_region(region).contains(self)
        if event_type is not None:
            wanted = spell_event_types(pd.Series(np.atleast_1d(event_type)))
            keep &= self["event_type"].isin(wanted).to_numpy(bool)
        if drop_blasts and "event_type" not in self:
            warn("the catalog has no event_type column, so any blasts in it remain")
        elif drop_blasts:
            keep &= ~is_blast(self["event_type"]).to_numpy(bool)
        return self._part(np.flatnonzero(keep), window)

    def plot(self, ax: Axes | None = None, *, kind: str = "magnitude", faults: Any = None) -> Axes:
        """Draw ``"magnitude"`` against time, the ``"cumulative"`` count, or a ``"map"``.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        kind : str
            Which of these to draw.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        if checks.choice("kind", kind, ("magnitude", "cumulative", "map")) == "map":
            return _plotting.epicentres(self._events, ax, faults)
        draw = _plotting.magnitude_time if kind == "magnitude" else _plotting.cumulative
        return draw(self._events, ax)

    def _between(self, name: str, low: float | None, high: float | None) -> Booleans:
        if low is None and high is None:
            return np.ones(len(self), bool)
        low = -np.inf if low is None else checks.number(f"min_{name}", low, infinite=True)
        high = np.inf if high is None else checks.number(f"max_{name}", high, infinite=True)
        if high < low:
            raise InputError(f"max_{name}={high:g} is below min_{name}={low:g}")
        values = self[name].to_numpy()
        return at_least(values, low) & at_least(-values, -high)

    def _summary(self) -> Summary:
        events = self._events
        facts = {"window": str(self._window)}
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


def trusted(events: pd.DataFrame, axis: TimeAxis, start: float, end: float) -> Catalog:
    """Wrap a table that already follows every convention, with no checks and no copy."""
    catalog = Catalog.__new__(Catalog)
    vars(catalog).update(_events=events, _window=ObservedWindow(axis, float(start), float(end)))
    return catalog


def files_of(catalog: Catalog) -> tuple[str, ...]:
    """The names of the files that the catalog, or one that it was selected from, was read from."""
    return catalog._files  # noqa: SLF001


def read_from(catalog: Catalog, files: Iterable[str], reading: pd.DataFrame | None) -> Catalog:
    """Note on a catalog that was just made where it came from."""
    vars(catalog).update(_files=tuple(files), _reading=reading)
    return catalog


def as_read(
    events: pd.DataFrame,
    origin: Instant | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Catalog:
    """A catalog of events that were standardised.

    One with a window is etaskit's own, and comes back whole even if it has withdrawn events.
    """
    catalog = Catalog.__new__(Catalog)
    catalog._fill(events, start, end, origin, keep_withdrawn=start is not None)  # noqa: SLF001
    return catalog


def table_of(catalog: Catalog) -> pd.DataFrame:
    """The catalog's own table, which must not be changed. Before pandas 3, `events` copies it."""
    return catalog._events  # noqa: SLF001


def window_of(catalog: Catalog) -> ObservedWindow:
    """The time that the catalog covers."""
    return catalog._window  # noqa: SLF001


def axis_of(catalog: Catalog) -> TimeAxis:
    """What the catalog's days count from."""
    return window_of(catalog).axis


def catalog_of(item: object, name: str = "each of the catalogs") -> Catalog:
    """A catalog, or the one that a simulator's run or a local catalog holds."""
    return require_catalog(getattr(item, "catalog", item), name)
