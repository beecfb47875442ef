"""The CSV that etaskit writes: plain CSV below comments that hold the window and column types."""

import io
import json
import re
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from etaskit._support.internal import InputError, inert
from etaskit.catalog import Catalog
from etaskit.catalog.internal import TEXT, table_of
from etaskit.io._rows import FileError, Format, Options, RecordedWindow, Rows
from etaskit.io._sources import Source
from etaskit.io.tables import _table

VERSION = 1
_SETTING = r'"?# (etaskit-catalog|origin|start|end|types): (.*?)[",;\t ]*$'


def check_version(version: Any) -> None:
    """Refuse a file from a later release."""
    if str(version) != str(VERSION):
        raise FileError(
            f"it has format version {version}, and this release reads {VERSION}; upgrade"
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
    settings = {"etaskit-catalog": VERSION, **RecordedWindow.of(catalog)._asdict(), "types": types}
    stream.write("".join(f"# {k}: {v}\n" for k, v in settings.items() if v is not None).encode())
    pyarrow.csv.write_csv(pa.Table.from_pandas(inert(events), preserve_index=False), stream)


def _settings(source: Source) -> dict[str, str]:
    found = (re.match(_SETTING, line) for line in source.first_lines[:5])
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
    check_version(settings.get("etaskit-catalog"))
    try:
        window = RecordedWindow(
            settings.get("origin"), float(settings["start"]), float(settings["end"])
        )
    except (KeyError, ValueError):
        raise FileError(
            "its start and end lines are damaged; delete the comments at its top"
        ) from None
    try:
        table = _exact_table(source.text(), len(settings), json.loads(settings["types"]))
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
    rows.window = window
    return rows


OWN_CSV = Format("etaskit", lambda source: "etaskit-catalog" in _settings(source), _read)
