"""`save` and `load`: a zip archive of one JSON manifest and Parquet tables, with no pickle."""

import dataclasses
import io
import json
import math
import zipfile
import zlib
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from etaskit._support._errors import InputError
from etaskit._support._files import as_path, replacing
from etaskit._support._types import PathLike, Record
from etaskit._support._version import __version__

FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 16 * 2**30
_MANIFEST = "manifest.json"
_CLASSES: dict[str, type] = {}

Stored = TypeVar("Stored", bound=type)


def storable(name: str) -> Callable[[Stored], Stored]:
    """Let a class be saved under `name`, which is part of the file format.

    A dataclass is stored by its fields, so a field added later needs a default. Any other class
    supplies ``_state()`` and ``_from_state(**state)``.
    """

    def register(cls: Stored) -> Stored:
        _CLASSES[name] = cls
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
    """
    try:
        with zipfile.ZipFile(as_path(path)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError("it unpacks to more than the limit of 16 GiB")
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["version"] > FORMAT_VERSION:
                raise InputError(
                    f"it has format version {manifest['version']}, and this release reads up to "
                    f"{FORMAT_VERSION}; upgrade etaskit"
                )
            return _decode(manifest["content"], archive)
    except (InputError, OSError) as error:
        raise InputError(f"cannot load {path}: {getattr(error, 'strerror', '') or error}") from None
    except (zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"cannot load {path}: it is damaged, or was not written by ek.save ({error}); "
            "for a catalog file use ek.read_catalog"
        ) from error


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
        flat = pd.DataFrame({"values": value.ravel()})
        return {"array": [_write_table(flat, archive), value.shape]}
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


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    if not isinstance(node, dict):
        return node

    def table(name: str) -> pd.DataFrame:
        return pd.read_parquet(io.BytesIO(archive.read(name)))

    match next(iter(node.items()), None):
        case "float", text:
            return float(text)
        case "timestamp", text:
            return pd.Timestamp(np.datetime64(text), tz="UTC")
        case "table", name:
            return table(name)
        case "series", [name, label]:
            return table(name)["values"].rename(label)
        case "array", [name, shape]:
            return table(name)["values"].to_numpy().reshape(shape)
        case "list", items:
            return [_decode(item, archive) for item in items]
        case "tuple", items:
            return tuple(_decode(item, archive) for item in items)
        case "dict", pairs:
            return {_decode(key, archive): _decode(item, archive) for key, item in pairs}
        case "object", [name, dict(state)] if name in _CLASSES:
            build = getattr(_CLASSES[name], "_from_state", _CLASSES[name])
            return build(**{key: _decode(item, archive) for key, item in state.items()})
    raise InputError(f"it holds something this release does not know, {node!r:.60}; upgrade")
