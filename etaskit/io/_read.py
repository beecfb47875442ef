"""`read_catalog`."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from etaskit._support.internal import InputError, checks, progress_bar, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import (
    ASSUMED_UTC,
    DEPTH_UNITS,
    TIME_UNITS,
    XY_UNITS,
    Options,
    as_read,
    axis_of,
    read_from,
    standardise,
    table_of,
    time_zone,
    trusted,
)
from etaskit.io._one_file import File, read_file, read_table
from etaskit.io._rows import RecordedWindow
from etaskit.io._sources import find_sources
from etaskit.io.formats._list import FORMATS


def read_catalog(
    path_or_paths: Any,
    *,
    format: str | None = None,
    columns: Mapping[Any, str | None] | Sequence[str | None] | None = None,
    positions: Mapping[str, Sequence[int]] | None = None,
    magnitudes: Sequence[Hashable] | None = None,
    timezone: str = ASSUMED_UTC,
    dayfirst: bool | None = None,
    time_unit: str | None = None,
    time_format: str | None = None,
    depth_unit: str | None = None,
    xy_unit: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    bad_rows: str = "error",
    progress: bool = True,
) -> Catalog:
    """Read one or more catalog files, recognising each one's format from its content.

    No option is needed unless a file is ambiguous, and then the error names the one to give.
    `Catalog.reading` shows what each column was taken for.

    Parameters
    ----------
    path_or_paths : path, glob, file object, a list of them, or a DataFrame
        Each file may be packed as gz, bz2, xz or zip, and may hold up to 2 GiB unpacked.
    format : str, optional
        Skip recognition and read this format, such as ``"csv"`` or ``"qtm"``.
    columns : dict or list, optional
        Headers and what they hold, as in ``{"ML": "magnitude", "Day": "date"}``, with None for a
        column to be left unused; or, for a file with no header, the names of its columns in order.
    positions : dict, optional
        For a fixed-width file: each column's name, and its first and last character, counted from 1
        as format manuals do. A third number gives the decimals that a missing point implies, as in
        ``{"year": (1, 4), "second": (13, 16, 2)}``.
    magnitudes : list, optional
        Magnitude columns in order of preference. Each fills the blanks left by those before it.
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
    xy_unit : {"km", "m"}, optional
        Unit of a table's x and y.
    encoding : str, optional
        Text encoding, for files that are not in Unicode.
    sheet : str, optional
        Which sheet of a workbook, if several hold catalogs.
    bad_rows : {"error", "skip"}
        Stop at a bad row and give its line, or leave such rows out with a warning that gives
        their largest magnitude.
    progress : bool
        Show a bar if reading several files lasts over a second.

    Returns
    -------
    Catalog

    Examples
    --------
    >>> import io, etaskit as ek
    >>> file = io.StringIO("Date;Time;Mag\\n25.12.2020;09:00:05+09:00;4,5")
    >>> str(ek.read_catalog(file).events["time"][0])
    '2020-12-25 00:00:05+00:00'
    """
    options = Options(
        format=format,
        columns=columns,
        positions=positions,
        magnitudes=magnitudes,
        timezone=timezone,
        dayfirst=dayfirst,
        time_unit=time_unit,
        time_format=time_format,
        depth_unit=depth_unit,
        xy_unit=xy_unit,
        encoding=encoding,
        sheet=sheet,
        bad_rows=bad_rows,
    )
    _check_options(options)
    if isinstance(path_or_paths, pd.DataFrame):
        table = read_table(path_or_paths, options)
        return read_from(as_read(table.events), (), table.reading)
    sources, files = list(find_sources(path_or_paths, encoding)), []
    if not sources:
        raise InputError("the list of files is empty")
    with progress_bar("Reading", len(sources), progress and len(sources) > 1, " files") as bar:
        for source in sources:
            files.append(read_file(source, options))
            bar.update()
    pa.default_memory_pool().release_unused()
    reading = pd.concat([file.reading for file in files]).drop_duplicates(ignore_index=True)
    return read_from(_joined(files), (os.path.basename(each.name) for each in sources), reading)


def _joined(files: list[File]) -> Catalog:
    """One catalog. If every file records the same origin, it keeps that."""
    if len(files) == 1:
        return as_read(files[0].events, *files[0].window or ())
    _warn_of_gaps(files)
    origins = {file.window.origin if file.window else None for file in files}
    catalog = as_read(standardise(_stacked(files)), origins.pop() if len(origins) == 1 else None)
    edges = [edge for file in files for edge in _edges(file.window, catalog)]
    edges += [catalog.start, catalog.end]
    return trusted(table_of(catalog), axis_of(catalog), min(edges), max(edges))


def _check_options(options: Options) -> None:
    time_zone(options.timezone)
    checks.choice("bad_rows", options.bad_rows, ("error", "skip"))
    for name, choices in (
        ("format", FORMATS),
        ("time_unit", TIME_UNITS),
        ("depth_unit", DEPTH_UNITS),
        ("xy_unit", XY_UNITS),
    ):
        if (value := getattr(options, name)) is not None:
            checks.choice(name, value, choices)
    for name, kind, wanted in (
        ("columns", Mapping | list | tuple, "a dict or a list of names"),
        ("positions", Mapping, "a dict such as {'year': (1, 4)}"),
        ("magnitudes", list | tuple, "a list of headers"),
        ("time_format", str, "a strftime pattern"),
    ):
        if (value := getattr(options, name)) is not None and not isinstance(value, kind):
            raise InputError(f"{name} must be {wanted}, got {value!r}")
    if options.dayfirst not in (None, True, False):
        raise InputError(f"dayfirst must be True or False, got {options.dayfirst!r}")
    if options.positions is not None and (
        options.format or isinstance(options.columns, list | tuple)
    ):
        raise InputError(
            "positions= describes the whole file, so give no format= and no list of columns"
        )


def _edges(window: RecordedWindow | None, catalog: Catalog) -> list[float]:
    """The ends of the window that one of several files recorded, on the joint time axis."""
    if not window:
        return []
    shift = axis_of(catalog).day(window.origin, "origin") if window.origin else 0.0
    return [shift + window.start, shift + window.end]


def _warn_of_gaps(files: list[File]) -> None:
    """A missing year would otherwise be taken for a year without earthquakes."""
    spans = [
        (table["time"].min(), table["time"].max(), len(table), name)
        for name, table, *_ in files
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


def _stacked(files: list[File]) -> pd.DataFrame:
    tables = [file.events for file in files]
    dated = ["time" in table for table in tables]
    if any(dated) and not all(dated):
        raise InputError(
            f"{files[dated.index(True)].name} has dates but {files[dated.index(False)].name} "
            "has only days, so they cannot be joined"
        )
    table = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    return table.drop(columns="t", errors="ignore") if all(dated) else table
