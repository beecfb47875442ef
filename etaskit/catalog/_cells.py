"""Turning a column of any type into numbers or text, naming the rows that will not convert."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from etaskit._support.internal import Booleans, Floats, RowError

# Compact strings with NaN for missing values: pandas 3's default, spelled for 2.2 as well.
TEXT: Any = "str" if int(pd.__version__.split(".")[0]) >= 3 else "string[pyarrow_numpy]"
_MISSING = (
    "",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "null",
    "none",
    "-",
    "--",
    "---",
    "-.-",
    "nat",
    "unknown",
    "不明",
    "\\n",
)


def refuse(bad: Booleans, values: Any, problem: str) -> None:
    """Raise a `RowError` if any row is `bad`. The first bad value fills ``{}`` in `problem`."""
    if bad.any():
        rows = np.flatnonzero(bad)
        value = values.iloc[rows[0]] if isinstance(values, pd.Series) else values[rows[0]]
        value = value.item() if isinstance(value, np.generic) else value
        shown = "(blank)" if pd.isna(value) is True else f"{value!r:.60}"
        raise RowError(rows.tolist(), problem.replace("{}", shown))


def cast_all(cells: Any, kind: Any) -> Any:
    """Arrow text as `kind`, or None unless every cell converts."""
    try:
        cells[:200].cast(kind)  # a whole column is slow to fail
        return cells.cast(kind)
    except pa.ArrowInvalid:
        return None


def plain_numbers(values: pd.Series) -> Floats | None:
    """Floats, if every cell is a number as a program writes it."""
    if values.dtype.kind in "fiu":
        return values.to_numpy(float, na_value=np.nan)
    numbers = cast_all(pa.array(values.astype(TEXT)), pa.float64())
    return None if numbers is None else numbers.to_numpy(zero_copy_only=False)


def as_text(values: pd.Series) -> pd.Series:
    """Return text, with whole numbers written without a decimal point."""
    if values.dtype.kind == "f" and (values.dropna() % 1 == 0).all() and values.abs().max() < 2**63:
        values = values.astype("Int64")
    if values.dtype.kind in "iu":
        return pd.Series(pa.array(values).cast(pa.string()), index=values.index, dtype=TEXT)
    return values.astype(TEXT)


def blanked(values: pd.Series) -> pd.Series:
    """Trimmed text, missing where a cell says that it is."""
    text = values.astype(TEXT).str.strip().str.replace("\N{MINUS SIGN}", "-")
    return text.mask(text.str.lower().isin(_MISSING))


def as_numbers(values: pd.Series, name: str) -> Floats:
    """Return floats, with NaN for blank cells."""
    if (numbers := plain_numbers(values)) is None:
        text = blanked(values)
        if (numbers := plain_numbers(text)) is None:
            numbers = pd.to_numeric(text.astype(object), errors="coerce").to_numpy(float)
            refuse(np.isnan(numbers) & text.notna().to_numpy(), values, name + " {} is no number")
    refuse(np.isinf(numbers), numbers, name + " is {}")
    return numbers
