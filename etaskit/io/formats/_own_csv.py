"""The CSV that etaskit writes: plain CSV below comments that hold the window and column types."""

import io
import json
import re
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from etaskit._support.internal import InputError, inert, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import TEXT, Options, table_of
from etaskit.io._rows import FileError, Format, RecordedWindow, Rows
from etaskit.io._sources import Source
from etaskit.io.tables import _table

VERSION = 2  # adds the number of events, by which a file that was cut short is known
_SETTING = r'"?# (etaskit-catalog|origin|start|end|events|types): (.*?)[",;\t ]*$'


def check_version(version: object, latest: int) -> None:
    """Refuse a file from a later release."""
    if str(version) not in map(str, range(1, latest + 1)):
        raise FileError(
            f"it has format version {version}, and this release reads up to {latest}; upgrade"
        )


def _type_name(column: pd.Series) -> str:
    if column.dtype.kind in "fiubMm" or column.dtype == TEXT:
        return "text" if column.dtype == TEXT else str(column.dtype)
    values = column.cat.categories if column.dtype == "category" else column
    if pd.api.types.infer_dtype(values) in ("string", "empty"):
        return str(column.dtype)
    raise InputError(
        f"the column {column.name!r} holds values that CSV cannot give back; "
        "convert it with .astype(str), or write Parquet"
    )


def write(catalog: Catalog, stream: IO[bytes]) -> None:
    """Every column, to the last bit, and the window."""
    events = table_of(catalog)
    types = json.dumps([_type_name(events[name]) for name in events])
    settings = {
        "etaskit-catalog": VERSION,
        **RecordedWindow.of(catalog)._asdict(),
        "events": len(events),
        "types": types,
    }
    stream.write("".join(f"# {k}: {v}\n" for k, v in settings.items() if v is not None).encode())
    pyarrow.csv.write_csv(pa.Table.from_pandas(inert(events), preserve_index=False), stream)


def _settings(source: Source) -> dict[str, str]:
    found = (re.match(_SETTING, line) for line in source.first_lines[:6])
    return {each[1]: each[2] for each in found if each}


def _restored(cells: Any, kind: str) -> pd.Series:
    if kind == "category":  # of the type that this pandas gives text by default
        return pd.Series(_restored(cells, "object").tolist(), dtype="category")
    dtype = pd.api.types.pandas_dtype(TEXT if kind == "text" else kind)
    if dtype.kind in "OUT":
        return pd.Series(cells, dtype=TEXT).str.removeprefix("'").astype(dtype)
    stored = pa.array(pd.Series([], dtype=dtype)).type
    typed = (cells.cast(pa.int64()) if dtype.kind == "m" else cells).cast(stored)
    return (
        pd.Series(pd.arrays.ArrowExtensionArray(typed)).astype(dtype)
        if hasattr(dtype, "__from_arrow__")
        else typed.to_pandas().astype(dtype)
    )


def _exact_table(data: bytes, comments: int, types: list[str]) -> pd.DataFrame:
    names = [str(index) for index in range(len(types))]
    cells = pyarrow.csv.read_csv(
        io.BytesIO(data.split(b"\n", comments)[-1]),
        pyarrow.csv.ReadOptions(column_names=names),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.large_string()),
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
    pairs = zip(cells.columns, types, strict=True)
    return pd.DataFrame(
        {c[0].as_py().removeprefix("'"): _restored(c[1:], kind) for c, kind in pairs}
    )


def _read(source: Source, options: Options) -> Rows:
    settings = _settings(source)
    check_version(settings.get("etaskit-catalog"), VERSION)
    try:
        window = RecordedWindow(
            settings.get("origin"), float(settings["start"]), float(settings["end"])
        )
    except (KeyError, ValueError):
        raise FileError(
            "its start and end lines are damaged; delete the comments at its top"
        ) from None
    text = source.text()
    try:
        table = _exact_table(text, len(settings), json.loads(settings["types"]))
        rows = Rows(table, np.arange(len(table)) + len(settings) + 2, exact=True)
    except (
        pa.ArrowException,
        AttributeError,
        LookupError,
        NotImplementedError,
        TypeError,
        ValueError,
    ):
        rows = _table.read(source, options)  # it has been edited, perhaps in a spreadsheet
    rows.window = _checked_window(source.name, window, rows, settings.get("events"), text)
    return rows


def _checked_window(
    name: str, window: RecordedWindow, rows: Rows, count: str | None, text: bytes
) -> RecordedWindow:
    """The window, less its end if the file seems to have lost that."""
    found = len(rows.table) + len(rows.rejected)
    t = np.sort(
        pd.to_numeric(rows.table.get("t", pd.Series()), errors="coerce").dropna().to_numpy(float)
    )
    last = float(t[-1]) if len(t) else window.start
    missing = count is not None and count.isdigit() and found < int(count)
    if not text.endswith((b"\n", b"\r")):
        if missing:
            raise FileError(
                f"it is cut short, in the middle of event {found:,} of {int(count or 0):,}"
            )
        warn(f"{name} ends without a line break, so its last value may be cut short")
    if missing:
        warn(
            f"{name} has {found:,} of the {int(count or 0):,} events that were written, so it was cut "
            f"short or edited; its window now ends at its last event, on day {last:g}"
        )
        return window._replace(end=last)
    if count is None and len(t) >= 20 and window.end - last > 5 * np.diff(t[-101:]).max():
        warn(
            f"{name} has no event in the last {window.end - last:g} days of its window; if the file "
            "was cut short, select(end=) those days away, or they will count as quiet"
        )
    return window


OWN_CSV = Format("etaskit", lambda source: "etaskit-catalog" in _settings(source), _read)
