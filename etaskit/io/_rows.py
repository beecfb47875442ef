"""What every format hands back: raw rows, and where in the file each came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Options
from etaskit.io._sources import Source


class RecordedWindow(NamedTuple):
    """The keywords that give a table of events its catalog's time axis and window."""

    origin: str | None
    start: float
    end: float

    @classmethod
    def of(cls, catalog: Catalog) -> Self:
        origin = None if catalog.origin is None else str(catalog.origin.to_datetime64())
        return cls(origin, catalog.start, catalog.end)


@dataclass
class Rows:
    """A file's table before its cells are interpreted.

    With `named`, the format has already given the standard names to its columns, and other names
    are not searched for aliases. With `exact`, the table is one that etaskit wrote.
    `rejected` holds the line and the problem of each bad row, and `wreckage` whatever cells those rows had.
    `window` is the one that the file records, if any.
    """

    table: pd.DataFrame
    lines: Integers
    named: bool = True
    exact: bool = False
    depth_unit: str | None = None
    timezone: str | None = "UTC"  # None if the format leaves it to the user
    rejected: list[tuple[int, str]] = field(default_factory=list)
    wreckage: list[pd.DataFrame] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    headless: bool = False  # whether the columns are only numbered
    window: RecordedWindow | None = None
    place: str = "line"

    def reject(self, rows: Any, problem: str) -> None:
        """Move the rows at these positions to `rejected`."""
        keep = np.ones(len(self.lines), bool)
        keep[rows] = False
        self.rejected += [(line, problem) for line in self.lines[~keep].tolist()]
        self.wreckage.append(self.table[~keep])
        self.table, self.lines = self.table[keep].reset_index(drop=True), self.lines[keep]


class Format(NamedTuple):
    """A file format. To add one, write a module that makes this, and list it in `formats/_list.py`."""

    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source, Options], Rows]


class FileError(InputError):
    """A problem with a file as a whole. `read_catalog` puts the file's name before it."""
