"""Parquet. Files that etaskit wrote carry the observation window in their metadata."""

import json
from typing import IO

import numpy as np
import pyarrow as pa

from etaskit._support.internal import InputError, unpacked_size
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Options, table_of
from etaskit.io._rows import FileError, Format, RecordedWindow, Rows
from etaskit.io._sources import MAX_BYTES, Source
from etaskit.io.formats._own_csv import check_version

VERSION = 1


def _read(source: Source, options: Options) -> Rows:
    import pyarrow.parquet

    data = source.read()
    try:
        if unpacked_size(data, MAX_BYTES) > MAX_BYTES:
            raise FileError("it unpacks to over 2 GiB, the limit for one file; split it up")
        stored = pyarrow.parquet.read_table(pa.BufferReader(data))
        window = json.loads((stored.schema.metadata or {}).get(b"etaskit", b"{}"))
        table = stored.to_pandas()
    except FileError:
        raise
    except (pa.ArrowException, OSError, LookupError, TypeError, ValueError) as error:
        raise FileError(f"it is not Parquet, or is damaged ({error})") from None
    table = table.reset_index(drop=not any(table.index.names))
    rows = Rows(table, np.arange(1, len(table) + 1), named=False, timezone=None, place="row")
    if window:
        check_version(window.get("version") if isinstance(window, dict) else window, VERSION)
        rows.window, rows.exact = RecordedWindow(*map(window.get, RecordedWindow._fields)), True
    return rows


def write(catalog: Catalog, stream: IO[bytes]) -> None:
    """Every column, and the window."""
    import pyarrow.parquet

    try:
        table = pa.Table.from_pandas(table_of(catalog), preserve_index=False)
    except pa.ArrowException as error:
        raise InputError(f"a column cannot be stored ({error}); give it one type") from None
    ours = {"etaskit": json.dumps({"version": VERSION, **RecordedWindow.of(catalog)._asdict()})}
    pyarrow.parquet.write_table(
        table.replace_schema_metadata(table.schema.metadata | ours), stream, compression="zstd"
    )


def is_ours(source: Source) -> bool:
    """Whether `write` wrote it."""
    import pyarrow.parquet

    try:
        schema = pyarrow.parquet.read_schema(pa.BufferReader(source.read()))
    except (pa.ArrowException, OSError):
        return False
    return b"etaskit" in (schema.metadata or {})


PARQUET = Format("parquet", lambda source: source.head.startswith(b"PAR1"), _read)
