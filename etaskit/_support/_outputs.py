"""Where a command may write: never over its input, and only over files that etaskit wrote."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from etaskit._support._errors import InputError, warn
from etaskit._support._files import replacing

LEDGER = ".etaskit-files"
_HEADING = "# What etaskit wrote here, by SHA-256. It replaces no other file.\n"


@dataclass(frozen=True, kw_only=True)
class Guard:
    """The files that a command reads, and whether the user lets it replace those of others."""

    inputs: Sequence[Path] = ()
    force: bool = False

    def is_input(self, path: Path) -> bool:
        """Under any name, through links too."""
        return path.exists() and any(path.samefile(each) for each in self.inputs)

    def check(self, path: Path, is_ours: Callable[[Path], bool]) -> None:
        """Refuse an output that would cost the user a file."""
        if self.is_input(path):
            raise InputError(f"{path} is an input, so it cannot be an output; name another")
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it exists and is not an ordinary file")
        if path.exists() and path.stat().st_size and not self.force and not is_ours(path):
            raise InputError(
                f"{path} exists, and is not known to be this command's own; "
                "name another output, or pass --force to replace it"
            )


class OutputFolder:
    """A folder with a ledger of the files that etaskit wrote in it. An edited one is the user's.

    A folder from before there were ledgers has none, and `unlisted` then names our files in it.
    """

    def __init__(self, path: Path, guard: Guard, unlisted: Callable[[Path], Iterable[str]]) -> None:
        if path.exists() and not path.is_dir():
            raise InputError(f"--output must be a folder, but {path} is a file")
        self.path, self._guard, self._ledger = path, guard, path / LEDGER
        guard.check(
            self._ledger, lambda path: path.read_text(errors="replace").startswith(_HEADING)
        )
        self._written: set[str] = set()
        if self._ledger.exists():
            lines = self._ledger.read_text(errors="replace").splitlines()[1:]
            self._ours = {line[66:]: line[:64] for line in lines}
        else:
            self._ours = {name: _digest(path / name) for name in unlisted(path)}

    def reserve(self, *names: str) -> None:
        """Refuse at once if any of these could not be written later."""
        for name in names:
            self._guard.check(self.path / name, self._is_ours)

    def write(self, name: str, writer: Callable[[Path], object]) -> None:
        """Have `writer` write a file, or warn if one of the user's is in its way."""
        try:
            self.reserve(name)
        except InputError as error:
            warn(str(error))
            return
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        writer(self.path / name)
        self._written.add(name)
        self._ours[name] = _digest(self.path / name)
        self._record()

    def remove_stale(self, *patterns: str) -> None:
        """Delete what an earlier run wrote and this one did not, as it would pass for this one's."""
        for path in [path for pattern in patterns for path in self.path.glob(pattern)]:
            name = path.relative_to(self.path).as_posix()
            if name not in self._written and self._is_ours(path) and not self._guard.is_input(path):
                path.unlink()
                del self._ours[name]
        self._record()

    def _is_ours(self, path: Path) -> bool:
        known = self._ours.get(path.relative_to(self.path).as_posix())
        return known is not None and path.is_file() and known == _digest(path)

    def _record(self) -> None:
        with replacing(self._ledger) as temporary:
            lines = (f"{digest}  {name}\n" for name, digest in self._ours.items())
            temporary.write_text(_HEADING + "".join(lines), errors="replace")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
