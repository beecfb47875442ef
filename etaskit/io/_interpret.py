"""From a file's raw rows to its events, and what to do about the bad ones."""

import numpy as np
import pandas as pd

from etaskit._support.internal import RowError
from etaskit.catalog.internal import (
    TEXT,
    Doubt,
    Options,
    Understood,
    account,
    lenient_numbers,
    standardise,
    understand,
    unmeasured,
)
from etaskit.io._rows import Rows

_LARGE = 0.5  # magnitude units below the largest, within which no event is advised away
_FEW = 0.1  # of the rows; if more are bad, the file has been misunderstood


class BadRows(Doubt):
    """Its message begins with the place of the first."""

    lead = "Correct the file, or pass"


def interpret(rows: Rows, options: Options) -> Understood:
    """The events of a table. Bad rows are a `Doubt`, unless they are to be skipped."""
    options = options._replace(
        timezone=rows.timezone or options.timezone, depth_unit=options.depth_unit or rows.depth_unit
    )
    good = _without_bad_rows(rows, options)
    if not rows.rejected:
        assert good is not None
        return good._replace(cautions=rows.cautions + good.cautions)
    (line, problem), count = rows.rejected[0], len(rows.rejected)
    first = f"{rows.place} {line}: {problem}"
    lost = np.nan if good is None else _largest_lost(rows, good.reading)
    size = (
        f"the largest is an M{lost:g}" if np.isfinite(lost) else "their magnitudes cannot be read"
    )
    if good is not None and options.bad_rows == "skip":
        skipped = f"skipped {count:,} bad rows, such as {first}; {size}"
        return good._replace(cautions=[*rows.cautions, *good.cautions, skipped])
    if good is None or count > max(1, _FEW * len(rows.table)):
        raise BadRows(
            f"{first}; {count:,} of {count + len(rows.table):,} rows are bad",
            otherwise=_remedy(problem),
        )
    kept = good.events["magnitude"].to_numpy()
    if lost > kept[~unmeasured(kept)].max(initial=-np.inf) - _LARGE:
        raise BadRows(
            f"{first}. One of the largest events, an M{lost:g}, is in a bad row",
            otherwise="correct the file, since skipping with bad_rows= would lose it",
        )
    others = (
        f"{count:,} rows are bad, and {size}"
        if count > 1
        else f"it is an M{lost:g}" * bool(np.isfinite(lost))
    )
    raise BadRows("; ".join(filter(None, [first, others])), {"bad_rows": "skip"})


def _without_bad_rows(rows: Rows, options: Options) -> Understood | None:
    """None if every row is bad."""
    while len(rows.table) or not rows.rejected:
        try:
            if rows.exact:
                same = {header: (str(header), "") for header in rows.table}
                return Understood(standardise(rows.table), account(rows.table, same), [])
            return understand(rows.table, options, rows.named)
        except RowError as error:
            rows.reject(error.rows, error.problem)
        except Doubt:
            if len(rows.rejected) <= len(rows.table):
                raise
            break  # what is left says little about the file
    return None


def _largest_lost(rows: Rows, reading: pd.DataFrame) -> float:
    headers = set(reading["column"][reading["read_as"].str.fullmatch("magnitude(,.*)?")])
    found = [
        lenient_numbers(part[h].astype(TEXT).str.extract(r"(-?\d+(?:[.,]\d+)?)")[0])
        for part in rows.wreckage
        for h in part
        if str(h) in headers
    ]
    sizes = np.concatenate([np.zeros(0), *found])
    sizes = sizes[~unmeasured(sizes) & (np.abs(sizes) < 15)]
    return float(sizes.max()) if len(sizes) else np.nan


def _remedy(problem: str) -> str:
    if "cells" in problem:
        return "name every column with a list for columns=, or say where each lies with positions="
    if problem.startswith("the time"):
        return "if the times are meant to be so, give their strftime pattern with time_format="
    return (
        "correct them, or leave them out with bad_rows= if they are no events; or if a column "
        "was misjudged, say what it is with columns="
    )
