"""What a column's cells look like, judged from a sample of them."""

import re
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats
from etaskit.catalog._cells import TEXT, as_text, blanked
from etaskit.catalog.reading._numbers import lenient_numbers

_SAMPLE = 400
_MOST = 0.8  # of the cells must agree, so that a few bad ones hide nothing
_MONTH = r"[^\W\d_]{3,10}\.?"
DATE = (
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{4} +\d\d? +\d\d?|\d{4} ?年 ?\d\d? ?月 ?\d\d? ?日"
    rf"|\d{{1,4}}[-/. ]*(?:de )?{_MONTH}[-/, ]*(?:de )?\d{{1,4}}"
    rf"|(?:[^\W\d_]+,? )?{_MONTH}[-/ ]\d\d?[-/, ]+\d{{4}})"
)
_CLOCK = r"\d\d?(?: ?[:h時时] ?\d\d?|[ .]+\d\d?[ .]+\d\d?)"
_COMPACT = r"(?:1\d|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])"
_KINDS = {
    "datetime": rf"(?:[^\W\d_]+,? )?{DATE}[Tt_, -]+\d\d?.*"
    rf"|{_COMPACT}[T_ ]?[0-2]\d:?[0-6]\d(?::?[0-6]\d(?:[.,]\d*)?)?Z?",
    "date": rf"{DATE}|{_COMPACT}",
    "clock": rf"{_CLOCK}.{{0,20}}",
}
_MIDNIGHT = r"[T ]00:00(?::00(?:\.0*)?)?(?:Z|\+00:00)?$"


class Look(NamedTuple):
    """`kind` is "datetime", "date", "clock", "number", "text" or "blank"."""

    kind: str
    text: pd.Series  # the sample, in the table's order, without blanks
    numbers: Floats  # those of the sample that are numbers

    @classmethod
    def of(cls, column: pd.Series) -> Self:
        filled = column.dropna()
        sample = filled.iloc[:: len(filled) // _SAMPLE + 1]
        text = blanked(as_text(sample)).dropna().astype(TEXT)
        numbers = lenient_numbers(text)
        numbers = numbers[np.isfinite(numbers)]
        if text.empty:
            return cls("blank", text, numbers)
        bare = without_midnight(text)
        kind = next((k for k, pattern in _KINDS.items() if _mostly(bare, pattern)), None)
        if kind is None and _mostly(bare, f"{_KINDS['datetime']}|{_KINDS['date']}"):
            kind = "datetime"
        return cls(
            kind or ("number" if len(numbers) >= _MOST * len(text) else "text"), text, numbers
        )

    def matches(self, pattern: str) -> bool:
        """Whether most cells match as a whole."""
        return _mostly(self.text, pattern)

    def within(self, low: float, high: float) -> bool:
        """Whether it holds numbers, nearly all in this range."""
        inside = (self.numbers >= low) & (self.numbers <= high)
        return self.kind == "number" and inside.mean() >= 0.98

    @property
    def decimals(self) -> int:
        """How many places the numbers need, up to 7."""
        exact = (np.allclose(self.numbers.round(n), self.numbers, 0, 1e-9) for n in range(7))
        return next((n for n, enough in enumerate(exact) if enough), 7)

    @property
    def is_counter(self) -> bool:
        """Whether it numbers the rows."""
        steps = np.diff(self.numbers)
        return not self.decimals and len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())

    @property
    def is_constant(self) -> bool:
        return len(self.numbers) > 2 and not np.ptp(self.numbers)

    @property
    def example(self) -> str:
        return repr(self.text.iloc[0][:40]) if len(self.text) else "a blank"


def without_midnight(text: pd.Series) -> pd.Series:
    """Dates less the 00:00:00 that a spreadsheet adds to each."""
    if (
        text.head(20).str.contains(_MIDNIGHT, na=True).all()
        and text.str.contains(_MIDNIGHT, na=True).all()
    ):
        return text.str.replace(_MIDNIGHT, "", regex=True)
    return text


def _mostly(text: pd.Series, pattern: str) -> bool:
    matches = sum(map(bool, map(re.compile(pattern).fullmatch, text.tolist())))
    return len(text) > 0 and matches >= _MOST * len(text)
