"""From whatever the user passed to named byte streams: paths, globs, archives and encodings."""

import bz2
import codecs
import functools
import glob
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, Self

from etaskit._support.internal import InputError, as_path, warn

MAX_BYTES = 2 * 2**30
_HEAD = 2**17
_MAX_NESTING = 3
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UNREADABLE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)

Opener = Callable[[ExitStack], IO[bytes]]


class Source:
    """One file's content, already unpacked. It can be opened any number of times."""

    def __init__(
        self, name: str, opener: Opener, encoding: str | None, size: int | None = None
    ) -> None:
        self.name, self.opener, self.given_encoding, self._size = name, opener, encoding, size
        with self.open() as stream:
            self.head = stream.read(_HEAD)

    @classmethod
    def of_text(cls, name: str, text: str) -> Self:
        data = text.encode(errors="replace")
        return cls(name, lambda _: io.BytesIO(data), "utf-8", len(data))

    def decoded_as(self, encoding: str) -> "Source":
        return Source(self.name, self.opener, encoding, self._size)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                yield self.opener(stack)
        except _UNREADABLE as error:
            reason = getattr(error, "strerror", None) or f"it is damaged or incomplete ({error})"
            raise InputError(f"cannot read {self.name}: {reason}") from error

    def read(self) -> bytes:
        """All the bytes."""
        buffer, size = io.BytesIO(), self._size or 0
        with self.open() as stream:
            while size <= MAX_BYTES and (chunk := stream.read(2**22)):
                buffer.write(chunk)
                size = buffer.tell()
        if size > MAX_BYTES:
            raise InputError(f"{self.name} holds over 2 GiB, the limit for one file; split it up")
        return buffer.getvalue()

    @functools.cached_property
    def first_lines(self) -> list[str]:
        """The first lines, decoded leniently, for recognising the format."""
        text = self.head.decode(self.encoding or "utf-8", "replace").replace(
            "\N{NO-BREAK SPACE}", " "
        )
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        return lines[:-1] if len(self.head) == _HEAD and len(lines) > 1 else lines

    @property
    def encoding(self) -> str | None:
        """The encoding that the file marks or the user gave, if any."""
        for mark, name in _BYTE_ORDER_MARKS.items():
            if self.head.startswith(mark):
                return name
        if self.given_encoding is None and len(self.head) > 3:
            for first, name in enumerate(("utf-16-be", "utf-16-le")):
                if (
                    self.head[first::2].count(0)
                    > len(self.head) / 4
                    > self.head[1 - first :: 2].count(0)
                ):
                    return name
        return self.given_encoding

    def text(self) -> bytes:
        """All the content as UTF-8."""
        data = self.read()
        if self.encoding is None and data.isascii():
            return data
        try:
            return data.decode(self.encoding or "utf-8").encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if self.encoding is not None:
                raise InputError(
                    f"{self.name}, line {line}: the text is not valid {self.encoding}; "
                    "pass the right encoding="
                ) from None
        warn(
            f"{self.name}, line {line}: the text is not UTF-8 and was read as Windows-1252; "
            "if names look wrong, pass encoding="
        )
        return data.decode("cp1252", "replace").encode()


def find_sources(given: Any, encoding: str | None) -> Iterator[Source]:
    """Expand a path, glob, folder, file object, or a list of them."""
    if encoding is not None:
        try:
            b"a".decode(encoding, "ignore")
        except (LookupError, TypeError, UnicodeError):
            raise InputError(f"encoding {encoding!r} is unknown; try 'cp1252' or 'cp932'") from None
    if isinstance(given, str | os.PathLike):
        for path in matching_paths(given):
            yield from _unpacked(Source(path, _file(path), encoding, os.path.getsize(path)))
    elif hasattr(given, "read"):
        data = given.read(MAX_BYTES + 1)
        name = str(getattr(given, "name", "the file object"))
        if isinstance(data, str):
            yield Source.of_text(name, data)
        else:
            yield from _unpacked(Source(name, lambda _: io.BytesIO(data), encoding, len(data)))
    elif (
        isinstance(given, Iterable) and not isinstance(given, bytes) and not hasattr(given, "iloc")
    ):
        for item in given:
            yield from find_sources(item, encoding)
    else:
        raise InputError(
            f"expected a path, a glob, a file object or a list of them, got {type(given).__name__};"
            " for a table in memory use ek.Catalog(table)"
        )


def matching_paths(given: Any) -> list[str]:
    """The files that a name or glob stands for."""
    path = str(as_path(given))
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; to read its files, pass {os.path.join(path, '*')!r}")
    if os.path.isfile(path):
        return [path]
    if os.path.exists(path):
        raise InputError(f"{path} is not an ordinary file; open it and pass the file object")
    if matches := sorted(filter(os.path.isfile, glob.glob(path, recursive=True))):
        return matches
    advice = "; download it first" if "://" in str(given) else ""
    raise InputError(f"no file is named or matches {str(given)!r:.200}{advice}")


def _file(path: str) -> Opener:
    return lambda stack: stack.enter_context(open(path, "rb"))


def _unpacked(source: Source, depth: int = 0) -> Iterator[Source]:
    """The files inside `source`, or itself if it is not packed."""
    if depth > _MAX_NESTING:
        raise InputError(f"{source.name} is packed more than {_MAX_NESTING} times over; unpack it")
    for magic, unpack in _UNPACKERS.items():
        if source.head.startswith(magic):
            opener = functools.partial(_decompressed, source, unpack)
            yield from _unpacked(Source(source.name, opener, source.given_encoding), depth + 1)
            return
    members = _zip_members(source) if source.head.startswith(b"PK\x03\x04") else []
    if not members:
        yield source
    for member in members:
        opener = functools.partial(_extracted, source, member.filename)
        inner = Source(
            f"{source.name}/{member.filename}", opener, source.given_encoding, member.file_size
        )
        yield from _unpacked(inner, depth + 1)


def _decompressed(
    source: Source, unpack: Callable[[IO[bytes]], Any], stack: ExitStack
) -> IO[bytes]:
    return stack.enter_context(unpack(source.opener(stack)))


def _extracted(source: Source, member: str, stack: ExitStack) -> IO[bytes]:
    return stack.enter_context(
        stack.enter_context(zipfile.ZipFile(source.opener(stack))).open(member)
    )


def _zip_members(source: Source) -> list[zipfile.ZipInfo]:
    """The data files of an archive; none if it is a document, such as a workbook."""
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    if sum(member.file_size for member in members) > 4 * MAX_BYTES:
        raise InputError(f"{source.name} unpacks to over 8 GiB, the limit for one archive")
    names = {member.filename for member in members}
    if "manifest.json" in names:
        raise InputError(f"{source.name} was written by ek.save; open it with ek.load")
    if names & {"[Content_Types].xml", "mimetype"}:
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise InputError(
                f"{source.name} unpacks to over 2 GiB, the limit for one file; split it up"
            )
        return []
    if all(name == "events.csv" or name.startswith("picks_") for name in names):  # ObsPy's .csz
        return [member for member in members if member.filename == "events.csv"]
    clutter = (".", "readme", "license", "licence")
    return [
        member
        for member in sorted(members, key=lambda member: member.filename)
        if not member.is_dir() and not os.path.basename(member.filename).lower().startswith(clutter)
    ]
