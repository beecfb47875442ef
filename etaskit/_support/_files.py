"""Writing files safely: all or nothing, and with text that spreadsheets cannot run."""

import contextlib
import os
import re
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from etaskit._support._errors import EtaskitError, InputError
from etaskit._support._types import PathLike

_FORMULA_START = r"^([=+\-@\t\r'])"


def as_path(path: PathLike) -> Path:
    """Return `path` as a `Path`, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, got {type(path).__name__}")
    return Path(os.path.expanduser(path))


def read_text(path: PathLike) -> str:
    """A whole text file of up to 1 GiB, in UTF-8 or, by its mark, UTF-16."""
    try:
        if as_path(path).stat().st_size > 2**30:
            raise InputError(f"{path} is over the limit of 1 GiB")
        data = as_path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` only if the block succeeds."""
    target = as_path(path).resolve()
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it exists and is not an ordinary file")
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.{target.name[-100:]}")
    try:
        if target.exists():
            if not os.access(target, os.W_OK):
                raise InputError(f"cannot write {path}: it is protected from writing")
            temporary.touch(0o600)  # what replaces a private file is private from its first byte
        yield temporary
        if target.exists():
            _copy_rights(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise EtaskitError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)


def _copy_rights(old: Path, new: Path) -> None:
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (status.st_uid, -1):  # only root may keep the owner, but anyone the group
            with contextlib.suppress(OSError):
                os.chown(new, owner, status.st_gid)
                break
    new.chmod(stat.S_IMODE(status.st_mode))


def inert(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before any text or header that a spreadsheet would run as a formula.

    Text that starts with an apostrophe gets one too, so that removing one undoes this exactly.
    """

    def quote(text: pd.Series) -> pd.Series:
        return text.astype("string").str.replace(_FORMULA_START, r"'\1", regex=True)

    result = table.copy(deep=False)
    for name in table.columns:
        if table[name].dtype.kind in "OUT":
            result[name] = quote(table[name])
    result.columns = pd.Index(quote(pd.Series(table.columns)))
    return result


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a result table as CSV, without its index."""
    import pyarrow.csv

    with replacing(path) as temporary:
        pyarrow.csv.write_csv(
            pyarrow.Table.from_pandas(inert(table), preserve_index=False), temporary
        )


def live(text: object) -> object:
    """Undo `inert` for one cell."""
    return (
        text[1:]
        if isinstance(text, str) and text[:1] == "'" and re.match(_FORMULA_START, text[1:])
        else text
    )


def write_bytes(content: bytes, path: PathLike) -> None:
    """Write a file whole or not at all."""
    with replacing(path) as temporary:
        temporary.write_bytes(content)
