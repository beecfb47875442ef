"""The options of reading, and the error that proposes a change to them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from etaskit._support.internal import InputError, Record


class _Assumed(str):
    """Equal to the text, but known to be a default."""


ASSUMED_UTC = _Assumed("UTC")


class Options(NamedTuple):
    """The keywords of `read_catalog`."""

    format: str | None = None
    columns: Mapping[Hashable, str | None] | Sequence[str | None] | None = None
    positions: Mapping[str, Sequence[int]] | None = None
    magnitudes: Sequence[Hashable] | None = None
    timezone: str = ASSUMED_UTC
    dayfirst: bool | None = None
    time_unit: str | None = None
    time_format: str | None = None
    depth_unit: str | None = None
    xy_unit: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    bad_rows: str = "error"

    @property
    def lists_columns(self) -> bool:
        """Whether the user has said what every column is."""
        return self.positions is not None or isinstance(self.columns, list | tuple)


class Doubt(InputError):
    """A table cannot be read as it stands.

    Each of the `guesses` is a change of options that may settle it. They are tried before any is
    advised. `otherwise` says what to do if none works, and holds nothing that could be copied.
    """

    lead, afterword = "Pass", ""  # the words before the advice, and after it

    def __init__(self, problem: str, *guesses: Record, otherwise: str = "") -> None:
        super().__init__(problem)
        self.problem, self.guesses, self.otherwise = problem, guesses, otherwise
