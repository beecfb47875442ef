"""Errors and warnings."""

import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = str(Path(__file__).parents[1])


class EtaskitError(Exception):
    """Base class of every error that etaskit raises."""


class EtaskitWarning(UserWarning):
    """Base class of every warning that etaskit gives."""


class InputError(EtaskitError, ValueError):
    """An argument, table or file cannot be used as given."""


class ColumnError(InputError, KeyError):
    """A catalog lacks a column."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put it in quotes


class RowError(InputError):
    """Some rows of a table are bad. Readers turn their positions into line numbers."""

    def __init__(self, rows: list[int], problem: str) -> None:
        super().__init__(rows, problem)
        self.rows = rows
        self.problem = problem

    def __str__(self) -> str:
        others = f" ({len(self.rows):,} rows are affected)" if len(self.rows) > 1 else ""
        return f"row {self.rows[0]} of the table: {self.problem}{others}"


def warn(message: str) -> None:
    """Give an `EtaskitWarning` that points at the caller's own line, not at ours."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, EtaskitWarning, stacklevel=level)


def warn_of(cautions: Iterable[str]) -> None:
    """Give each caution as a warning."""
    for caution in cautions:
        warn(caution)
