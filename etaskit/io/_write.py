"""`write_catalog`."""

import bz2
import functools
import gzip
import io
import lzma
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from etaskit._support.internal import EtaskitError, InputError, PathLike, as_path, checks, replacing
from etaskit.catalog import Catalog
from etaskit.catalog.internal import require_catalog
from etaskit.io._read import read_catalog
from etaskit.io._sources import find_sources
from etaskit.io.formats import _csep, _own_csv, _parquet, _quakeml, _zmap

WRITERS: dict[str, Callable[[Catalog, IO[bytes]], None]] = {
    "csv": _own_csv.write,
    "parquet": _parquet.write,
    "csep": _csep.write,
    "zmap": _zmap.write,
    "quakeml": _quakeml.write,
}
_SUFFIXES = {f".{name}": name for name in WRITERS} | {".xml": "quakeml", ".qml": "quakeml"}
_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda stream: gzip.GzipFile("", "wb", 6, stream),
    ".bz2": functools.partial(bz2.BZ2File, mode="wb"),
    ".xz": functools.partial(lzma.LZMAFile, mode="wb"),
}


def write_catalog(catalog: Catalog, path: PathLike, *, format: str | None = None) -> None:
    """Write a catalog to a file, which appears whole or not at all.

    Parameters
    ----------
    catalog : Catalog
        The events.
    path : path
        Ending it in ``.gz``, ``.bz2`` or ``.xz`` packs the file.
    format : {"csv", "parquet", "csep", "zmap", "quakeml"}, optional
        By default the one that the name ends in, with ``.xml`` for QuakeML. CSV and Parquet give
        the catalog back exactly, with its window. The others keep only the columns they define,
        and need dates and epicentres.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import etaskit as ek
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "large.csv"
    >>> ek.write_catalog(ek.datasets.example().select(min_magnitude=6.5), path)
    >>> len(ek.read_catalog(path))
    1
    """
    require_catalog(catalog)
    write = WRITERS[output_format(path, format)]
    pack = _PACKERS.get(as_path(path).suffix.lower(), lambda stream: stream)
    with replacing(path) as temporary, temporary.open("wb") as file, pack(file) as stream:
        write(catalog, stream)


def output_format(path: PathLike, format: str | None) -> str:
    """The format that was asked for, or else the one that the name implies."""
    if format is not None:
        return checks.choice("format", format, WRITERS)
    suffixes = [
        suffix.lower() for suffix in as_path(path).suffixes if suffix.lower() not in _PACKERS
    ]
    if not suffixes or suffixes[-1] not in _SUFFIXES:
        raise InputError(
            f"the name {path} does not say which format to write; end it in one of "
            f"{', '.join(_SUFFIXES)}, or name the format"
        )
    return _SUFFIXES[suffixes[-1]]


def was_written(path: Path) -> bool:
    """Whether `write_catalog` wrote this file, in the format that its name implies."""
    kind = output_format(path, None)
    try:
        (source,) = find_sources(path, None)
        if kind == "csv":
            return source.head.startswith(b"# etaskit-catalog: ")
        if kind == "quakeml":
            return b'<eventParameters publicID="smi:local/etaskit">' in source.head[:512]
        if kind == "parquet":
            return _parquet.is_ours(source)
        again = io.BytesIO()  # these have no mark, but only our own come back byte for byte
        with warnings.catch_warnings(action="ignore"):
            WRITERS[kind](read_catalog(path, format=kind, progress=False), again)
        return again.getvalue() == source.read()
    except (EtaskitError, ValueError):
        return False
