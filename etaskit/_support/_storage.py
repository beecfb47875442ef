"""`save` and `load`: a zip archive of one JSON manifest and Parquet tables, with no pickle."""

import dataclasses
import io
import itertools
import json
import math
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from etaskit._support._errors import InputError
from etaskit._support._files import as_path, replacing
from etaskit._support._parquet import unpacked_size
from etaskit._support._types import PathLike, Record
from etaskit._support._version import __version__

FORMAT_VERSION = 2
MAX_UNPACKED_BYTES = 16 * 2**30
_MANIFEST = "manifest.json"
_CLASSES: dict[str, type] = {}
_FROM_FORMAT_1: dict[str, Callable[[Any], Any]] = {}

Stored = TypeVar("Stored", bound=type)


class DamagedFile(InputError):
    """A file is not what `save` writes."""


class Unsupported(InputError):
    """A file is sound, but too large or too new."""


def storable(
    name: str, *, from_format_1: Callable[[Any], Any] | None = None
) -> Callable[[Stored], Stored]:
    """Let a class be saved under `name`, which is part of the file format.

    A dataclass is stored by its fields, so a field added later needs a default. Any other class
    supplies ``_state()`` and ``_from_state(**state)``. `from_format_1` brings an object of that
    format up to date, where a default alone would not be right.
    """

    def register(cls: Stored) -> Stored:
        _CLASSES[name] = cls
        if from_format_1 is not None:
            _FROM_FORMAT_1[name] = from_format_1
        return cls

    return register


def save(result: Any, path: PathLike) -> None:
    """Save a catalog, model or result, or a list or dict of them, to one file.

    The file appears whole or not at all, and `load` opens it in every later release.

    Parameters
    ----------
    result : object
        What to save.
    path : path
        The file to write, by convention ending in ``.etaskit``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import etaskit as ek
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "fits.etaskit"
    >>> ek.save({"M3": ek.fit_etas(ek.datasets.example(), mc=3)}, path)
    >>> ek.load(path)["M3"].model.mc
    3.0
    """
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        manifest = {
            "format": "etaskit",
            "version": FORMAT_VERSION,
            "written_by": __version__,
            "content": _encode(result, archive),
        }
        archive.writestr(_MANIFEST, json.dumps(manifest, allow_nan=False), zipfile.ZIP_DEFLATED)


def load(path: PathLike) -> Any:
    """Open a file written by `save`. No code in the file is ever run.

    Parameters
    ----------
    path : path
        The file to read. It may unpack to at most 16 GiB.

    Returns
    -------
    object
        What was saved.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import etaskit as ek
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "catalog.etaskit"
    >>> ek.save(ek.datasets.example()[:100], path)
    >>> len(ek.load(path))
    100
    """
    file = as_path(path)
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise Unsupported("it unpacks to more than the limit of 16 GiB")
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["version"] > FORMAT_VERSION:
                raise Unsupported(
                    f"it has format version {manifest['version']}, and this release reads up to "
                    f"{FORMAT_VERSION}; upgrade etaskit"
                )
            return _Reader(archive, manifest["version"]).decode(manifest["content"])
    except (Unsupported, FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot load {path}: {getattr(error, 'strerror', '') or error}") from None
    except MemoryError:
        raise
    except (
        Exception
    ) as error:  # damage can surface in zipfile, zlib, json, pyarrow or a class's checks
        raise DamagedFile(
            f"cannot load {path}: it is damaged, or was not written by ek.save ({error}); "
            "for a catalog file use ek.read_catalog"
        ) from error


def was_saved(path: Path, *kinds: str) -> bool:
    """Whether `save` wrote this file, and it holds one result of any of these `kinds`."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_MANIFEST) as manifest:
            head = manifest.read(256).decode()
    except Exception:  # whatever is wrong with it, it is not known to be ours
        return False
    return head.startswith('{"format": "etaskit"') and any(
        f'"content": {{"object": ["{kind}"' in head for kind in kinds
    )


def set_aside_if_saved(path: Path) -> Path | None:
    """Rename a file that cannot be loaded, if it is what is left of one that `save` wrote."""
    with path.open("rb") as file:
        head = file.read(2**16)
        file.seek(max(path.stat().st_size - 2**16, 0))
        ends = head + file.read()
    if (
        len(head) > 64
        and ends.strip(b"\0")
        and b"tables/0.parquet" not in ends
        and _MANIFEST.encode() not in ends
    ):
        return None
    if 0 < len(head) <= 64 and not b"PK\x03\x04".startswith(head[:4]):
        return None
    names = (path.with_name(f"{path.name}.damaged{number or ''}") for number in itertools.count())
    return path.rename(next(name for name in names if not name.exists()))


def _encode(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, pd.Timestamp):
        return {"timestamp": str(value.to_datetime64())}
    if isinstance(value, pd.DataFrame):
        return {"table": _write_table(value, archive)}
    if isinstance(value, pd.Series):
        return {"series": [_write_table(value.to_frame("values"), archive), value.name]}
    if isinstance(value, np.ndarray):
        return {"array": [_write_array(value.ravel(), archive), value.shape]}
    if isinstance(value, list | tuple):
        kind = "list" if isinstance(value, list) else "tuple"
        return {kind: [_encode(item, archive) for item in value]}
    if isinstance(value, Mapping):
        return {"dict": [[_encode(k, archive), _encode(v, archive)] for k, v in value.items()]}
    for name, cls in _CLASSES.items():
        if type(value) is cls and (state := state_of(value)) is not None:
            return {"object": [name, {key: _encode(item, archive) for key, item in state.items()}]}
    raise InputError(f"ek.save stores etaskit's own results and tables, not a {type(value)}")


def state_of(value: Any) -> Record | None:
    """What makes up a dataclass, or an object that supplies its own state; None for any other."""
    if (own := getattr(value, "_state", None)) is not None:
        return own()
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return None


def _write_table(table: pd.DataFrame, archive: zipfile.ZipFile) -> str:
    name = f"tables/{len(archive.filelist)}.parquet"
    try:
        archive.writestr(name, table.to_parquet(compression="zstd"))
    except (ValueError, TypeError, NotImplementedError) as error:
        raise InputError(
            f"a column cannot be stored ({error}); give it one type, such as with .astype(str)"
        ) from error
    return name


def _write_array(values: np.ndarray, archive: zipfile.ZipFile) -> str:
    """As a table of one column. A scan has thousands, and without pandas each takes a fifth of the time."""
    import pyarrow.parquet

    if values.dtype.kind not in "fiub":
        return _write_table(pd.DataFrame({"values": values}), archive)
    name, sink = f"tables/{len(archive.filelist)}.parquet", pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(
        pyarrow.table({"values": values}), sink, compression="zstd", use_dictionary=False
    )
    archive.writestr(name, sink.getvalue().to_pybytes())
    return name


class _Reader:
    """Turns the nodes of a manifest back into objects."""

    def __init__(self, archive: zipfile.ZipFile, version: int) -> None:
        self._archive, self._room = archive, MAX_UNPACKED_BYTES
        self._upgrades = _FROM_FORMAT_1 if version == 1 else {}

    def decode(self, node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        match next(iter(node.items()), None):
            case "float", text:
                return float(text)
            case "timestamp", text:
                return pd.Timestamp(np.datetime64(text), tz="UTC")
            case "table", name:
                return self._table(name)
            case "series", [name, label]:
                return self._table(name)["values"].rename(label)
            case "array", [name, shape]:
                return self._table(name)["values"].to_numpy().reshape(shape)
            case "list", items:
                return [self.decode(item) for item in items]
            case "tuple", items:
                return tuple(self.decode(item) for item in items)
            case "dict", pairs:
                return {self.decode(key): self.decode(item) for key, item in pairs}
            case "object", [name, dict(state)] if name in _CLASSES:
                build = getattr(_CLASSES[name], "_from_state", _CLASSES[name])
                value = build(**{key: self.decode(item) for key, item in state.items()})
                return self._upgrades[name](value) if name in self._upgrades else value
        raise Unsupported(f"it holds something this release does not know, {node!r:.60}; upgrade")

    def _table(self, name: str) -> pd.DataFrame:
        data = self._archive.read(name)
        self._room -= unpacked_size(data, self._room)
        if self._room < 0:
            raise Unsupported("it unpacks to more than the limit of 16 GiB")
        return pd.read_parquet(io.BytesIO(data))
