"""`read_catalog`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from etaskit._support.internal import InputError, checks, progress_bar, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import as_stored, axis_of, read_from, table_of, time_zone, trusted
from etaskit.io._rows import FileError, Options, RecordedWindow
from etaskit.io._sources import Source, find_sources
from etaskit.io.formats._list import FORMATS
from etaskit.io.tables._interpret import DEPTH_UNITS, interpret
from etaskit.io.tables._times import TIME_UNITS


def read_catalog(
    path_or_paths: Any,
    *,
    format: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    timezone: str = "UTC",
    dayfirst: bool | None = None,
    time_unit: str | None = None,
    time_format: str | None = None,
    depth_unit: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    bad_rows: str = "error",
    progress: bool = True,
) -> Catalog:
    """Read one or more catalog files, recognising each one's format from its content.

    No option is needed unless a file is ambiguous, and then the error names the one to give.

    Parameters
    ----------
    path_or_paths : path, glob, file object, or a list of them
        Each may be packed as gz, bz2, xz or zip, and may hold up to 2 GiB unpacked.
    format : str, optional
        Skip recognition and read this format, such as ``"csv"`` or ``"qtm"``.
    columns : dict or list, optional
        Headers and what they hold, as in ``{"ML": "magnitude"}``; or, for a file with no header,
        the names of all its columns in order.
    timezone : str
        Zone of times that carry no offset, such as ``"Asia/Tokyo"`` or ``"+09:00"``. It does not
        apply where the format or the header states the zone.
    dayfirst : bool, optional
        Whether ``01/02/2020`` is 1 February, where no date in the file shows it.
    time_unit : str, optional
        What numeric times count: ``"days"``, ``"hours"``, ``"seconds"`` or ``"years"`` from any
        start; or the dates ``"decimal-year"``, ``"epoch-s"``, ``"epoch-ms"``, ``"epoch-us"``,
        ``"epoch-ns"``, ``"excel"``, ``"matlab"`` or ``"mjd"``.
    time_format : str, optional
        A `strftime` pattern for unusual times. Date and time columns are joined by a space.
    depth_unit : {"km", "m", "-km", "-m"}, optional
        Unit of a table's depths; the minus sign means that they are negative downward.
    encoding : str, optional
        Text encoding, for files that are not in Unicode.
    sheet : str, optional
        Which sheet of a workbook, if several hold catalogs.
    bad_rows : {"error", "skip"}
        Stop at a bad row and give its line, or leave such rows out with a warning.
    progress : bool
        Show a bar if reading several files lasts over a second.

    Examples
    --------
    >>> import io, etaskit as ek
    >>> file = io.StringIO("Date;Time;Mag\\n25.12.2020;09:00+09:00;4,5")
    >>> str(ek.read_catalog(file).events["time"][0])
    '2020-12-25 00:00:00+00:00'
    """
    options = Options(columns, timezone, dayfirst, time_unit, time_format, depth_unit, sheet)
    _check_options(options, format)
    skip = checks.choice("bad_rows", bad_rows, ("error", "skip")) == "skip"
    sources = list(find_sources(path_or_paths, encoding))
    if not sources:
        raise InputError("the list of files is empty")
    tables, windows = [], []
    with progress_bar("Reading", len(sources), progress and len(sources) > 1, " files") as bar:
        for source in sources:
            table, window = _read_one(source, format, options, skip)
            tables.append(table)
            windows.append(window)
            bar.update()
    pa.default_memory_pool().release_unused()
    return read_from(
        _joined(tables, windows, sources), (os.path.basename(each.name) for each in sources)
    )


def _joined(
    tables: list[pd.DataFrame], windows: list[RecordedWindow | None], sources: list[Source]
) -> Catalog:
    """One catalog. If every file records the same origin, it keeps that."""
    if len(tables) == 1:
        return as_stored(tables.pop(), *windows[0]) if windows[0] else Catalog(tables.pop())
    _warn_of_gaps(tables, sources)
    origins = {window.origin if window else None for window in windows}
    catalog = Catalog(
        _stacked(tables, sources), origin=origins.pop() if len(origins) == 1 else None
    )
    edges = [edge for window in windows for edge in _edges(window, catalog)] + [
        catalog.start,
        catalog.end,
    ]
    return trusted(table_of(catalog), axis_of(catalog), min(edges), max(edges))


def _check_options(options: Options, format: str | None) -> None:
    time_zone(options.timezone)
    for name, value, choices in (
        ("format", format, FORMATS),
        ("time_unit", options.time_unit, TIME_UNITS),
        ("depth_unit", options.depth_unit, DEPTH_UNITS),
    ):
        if value is not None:
            checks.choice(name, value, choices)
    if options.columns is not None and not isinstance(options.columns, Mapping | list | tuple):
        raise InputError(f"columns must be a dict or a list of names, got {options.columns!r}")
    if options.dayfirst not in (None, True, False):
        raise InputError(f"dayfirst must be True or False, got {options.dayfirst!r}")


def _read_one(
    source: Source, format: str | None, options: Options, skip: bool
) -> tuple[pd.DataFrame, RecordedWindow | None]:
    if format is None and isinstance(options.columns, list | tuple):
        format = "csv"
    reader = (
        FORMATS[format] if format else next(f for f in FORMATS.values() if f.recognises(source))
    )
    try:
        rows = reader.read(source, options)
        return interpret(rows, source.name, options, skip), rows.window
    except FileError as error:
        raise InputError(f"{source.name}: {error}") from None


def _edges(window: RecordedWindow | None, catalog: Catalog) -> list[float]:
    """The ends of the window that one of several files recorded, on the joint time axis."""
    if not window:
        return []
    shift = axis_of(catalog).day(window.origin, "origin") if window.origin else 0.0
    return [shift + window.start, shift + window.end]


def _warn_of_gaps(tables: list[pd.DataFrame], sources: list[Source]) -> None:
    """A missing year would otherwise be taken for a year without earthquakes."""
    spans = [
        (table["time"].min(), table["time"].max(), len(table), source.name)
        for table, source in zip(tables, sources, strict=True)
        if "time" in table and len(table) > 1
    ]
    if not spans:
        return
    spans.sort()
    reached, gaps = spans[0][1], []
    for first, last, size, name in spans[1:]:
        if (first - reached).days > max(7, 100 * ((last - first).days + 1) / size):
            gaps.append(f"{reached.date()} to {first.date()}, before {name}")
        reached = max(reached, last)
    if gaps:
        warn(f"gaps between the files will count as quiet time: {'; '.join(gaps[:5])}")


def _stacked(tables: list[pd.DataFrame], sources: list[Source]) -> pd.DataFrame:
    dated = ["time" in table for table in tables]
    if any(dated) and not all(dated):
        raise InputError(
            f"{sources[dated.index(True)].name} has dates but {sources[dated.index(False)].name} "
            "has only days, so they cannot be joined"
        )
    table = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    return table.drop(columns="t", errors="ignore") if all(dated) else table
