"""Rows with more cells than the header has names, or with fewer.

Extra cells at the end are ordinary. One in the middle would shift the rest into the wrong columns, so
a row passes only if its cells are of the kinds that the regular rows have.
"""

import enum
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from etaskit.catalog.internal import parse_header

EXTRA = "extra cells"
Row: TypeAlias = tuple[int, list[str]]  # a line number and its cells


class Ragged(enum.Enum):
    """Which irregular rows are taken."""

    REFUSED = enum.auto()
    IF_ALIKE = enum.auto()
    LISTED = enum.auto()  # the names are those of the first columns, so every row may be longer


class Fitted(NamedTuple):
    """Numbered rows of the right length, and the `misfits` as they were."""

    rows: list[Row]
    misfits: list[Row]
    names: list[str]
    cautions: list[str]


def fit_rows(
    rows: list[Row], names: Sequence[str], delimiter: str, ragged: Ragged, ended: bool
) -> Fitted:
    """Gather extra cells in one column, and fill out short rows. `ended` if the last line is whole."""
    width = len(names)
    named = max(
        (k + 1 for k, name in enumerate(names) if not name.startswith("unnamed")), default=0
    )
    needed = max((k + 1 for k, name in enumerate(names) if parse_header(name).role), default=width)
    full = [cells for _, cells in rows if len(cells) >= width]
    # Where spaces part the cells, the words of a last column of text are no cells of their own.
    words = (
        delimiter == " "
        and needed < width
        and all(_kind(c[width - 1]) == "text" for c in full[:200])
    )
    regular = [cells for cells in full if not "".join(cells[width:]).strip()]
    examples = full if words or ragged is Ragged.LISTED else regular
    kinds = (
        [_kinds(examples, k, delimiter) for k in range(needed)]
        if examples and ragged is not Ragged.REFUSED
        else None
    )

    kept, misfits, spares = [], [], []
    for number, cells in rows:
        spare = delimiter.join(cells[width:]).strip(delimiter + " ")
        if spare or len(cells) < named:
            whole = len(cells) >= needed and bool(spare or ended or number != rows[-1][0])
            if not (
                whole and kinds and all(_kind(c) in k for c, k in zip(cells, kinds, strict=False))
            ):
                misfits.append((number, cells))
                continue
        if words and spare:
            cells, spare = [*cells[: width - 1], f"{cells[width - 1]} {spare}"], ""
        kept.append((number, cells[:width] + [""] * (width - len(cells))))
        spares.append(spare)
    long = [number for (number, _), spare in zip(kept, spares, strict=True) if spare]
    if not long:
        return Fitted(kept, misfits, list(names), [])
    caution = (
        f"{len(long):,} rows have more cells than there are names, the first on line {long[0]}; "
        f"the rest of each is in the column {EXTRA!r}"
    )
    kept = [(number, [*cells, spare]) for (number, cells), spare in zip(kept, spares, strict=True)]
    return Fitted(kept, misfits, [*names, EXTRA], [caution])


def _kinds(examples: list[list[str]], column: int, delimiter: str) -> set[str]:
    """The kinds of cell that a column may have. Only a decimal comma makes whole numbers of decimals."""
    kinds = {_kind(cells[column]) for cells in examples[:: len(examples) // 2000 + 1]} | {"blank"}
    if "whole" in kinds or ("decimal" in kinds and delimiter != ","):
        kinds |= {"whole", "decimal"}
    return kinds


def _kind(cell: str) -> str:
    cell = cell.strip()
    if re.fullmatch(r"[-+]?\d+", cell):
        return "whole"
    if re.fullmatch(r"(?i)[-+]?\d*[.,]?\d+\.?(e[-+]?\d+)?", cell):
        return "decimal"
    return "blank" if cell.lower() in ("", "nan", "na") else "text"
