"""Text tables whose cells may be blank or hold spaces, so that only alignment parts them."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from etaskit.io._headers import role_of


def split_aligned(header: str, lines: Sequence[str]) -> list[list[str]] | None:
    """The cells of the header and of each line, or None if no reading fits every line."""
    header = re.sub(r"^(\s*)[#%]", r"\1 ", header)
    rows = [line.rstrip().expandtabs() for line in (header, *lines)]
    for cells in (_joining_dates(rows), _at_gutters(rows), _at_wide_gaps(rows)):
        if cells and len(cells[0]) > 1 and all(len(row) == len(cells[0]) for row in cells):
            return cells
    return None


def _joining_dates(rows: list[str]) -> list[list[str]]:
    """Split at spaces, but for the one between a date and its clock time."""
    return [re.findall(r"\d+[-/.]\d+[-/.]\d+ \d\d?:\S+|\S+(?: [(\[]\S+)?", row) for row in rows]


def _at_wide_gaps(rows: list[str]) -> list[list[str]]:
    return [re.split(r"\s{2,}", row.strip()) for row in rows]


def _at_gutters(rows: list[str]) -> list[list[str]] | None:
    """Split where every line has a space. A piece with no header joins its nearest neighbour."""
    width = max(map(len, rows))
    if width > 2000:
        return None
    inked = np.zeros(width + 2, bool)
    for first in range(0, len(rows), 10_000):
        block = np.array(rows[first : first + 10_000], f"U{width}").view(np.uint32)
        inked[1:-1] |= (block.reshape(-1, width) > 32).any(axis=0)
    pieces = np.flatnonzero(np.diff(inked)).reshape(-1, 2).tolist()
    cuts = [0]
    for (start, end), (next_start, next_end) in itertools.pairwise(pieces):
        left, right = rows[0][cuts[-1] : end].strip(), rows[0][next_start:next_end].strip()
        wide = next_start - end > 1
        one_name = not wide and (right[:1] in "([" or role_of(f"{left} {right}") is not None)
        empty = not any(row[next_start:next_end].strip() for row in rows[1:200])
        if (left and right and not one_name and (wide or not empty)) or (
            wide and (right or not start)
        ):
            cuts.append(next_start)
    edges = list(itertools.pairwise([*cuts, width]))
    cells = [[row[start:end].strip() for start, end in edges] for row in rows]
    merged = any(
        role_of(name) is None and any(map(role_of, name.split())) and "  " in name
        for name in cells[0]
    )
    return None if merged or sum(role_of(name) is not None for name in cells[0]) < 2 else cells
