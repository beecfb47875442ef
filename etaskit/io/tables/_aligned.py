"""Text tables whose cells may be blank or hold spaces, so that only alignment parts them."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from etaskit.catalog.internal import role_of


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


def _pieces(rows: list[str]) -> list[list[int]]:
    """The runs of positions at which some line is not blank."""
    width = max(map(len, rows))
    inked = np.zeros(width + 2, bool)
    for first in range(0, len(rows), 10_000):
        block = np.array(rows[first : first + 10_000], f"U{width}").view(np.uint32)
        inked[1:-1] |= (block.reshape(-1, width) > 32).any(axis=0)
    return np.flatnonzero(np.diff(inked)).reshape(-1, 2).tolist()


def _at_gutters(rows: list[str]) -> list[list[str]] | None:
    """Split between each two names at the widest gap that all lines share."""
    if max(map(len, rows)) > 2000:
        return None
    header, pieces = rows[0], _pieces(rows)
    gaps = [0] + [right[0] - left[1] for left, right in itertools.pairwise(pieces)]
    named = [index for index, (start, end) in enumerate(pieces) if header[start:end].strip()]
    cuts = [0]
    for left, right in itertools.pairwise([0, *named]):
        if left == right:
            continue
        widest = max(range(left + 1, right + 1), key=gaps.__getitem__)
        before, after = (
            header[cuts[-1] : pieces[left][1]].strip(),
            header[slice(*pieces[right])].strip(),
        )
        filled = all(
            any(row[slice(*pieces[i])].strip() for row in rows[1:200]) for i in (left, right)
        )
        one_name = not before or not filled or after[0] in "([" or role_of(f"{before} {after}")
        if gaps[widest] > 1 or not one_name:
            cuts.append(pieces[widest][0])
    edges = list(itertools.pairwise([*cuts, None]))
    cells = [[row[start:end].strip() for start, end in edges] for row in rows]
    fused = any(
        not role_of(name) and any(map(role_of, name.split())) and "  " in name for name in cells[0]
    )
    return None if fused or sum(role_of(name) is not None for name in cells[0]) < 2 else cells
