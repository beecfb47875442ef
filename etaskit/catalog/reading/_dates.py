"""Dates as people write them, rewritten with the year first and in four digits."""

import datetime
import re

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats
from etaskit.catalog._cells import TEXT
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import month_number

_ISO = r"\d{4}-\d"
_NAME = r"([^\W\d_]{3,10})\.?"
_SHORT = r"^(\d\d?)([-/.])(\d\d?)[-/.](\d\d?)($|[ T_,].*)"
_SIX_DIGITS = r"^(\d\d)()(\d\d)(\d\d)($|[ T_].*)"
_ORDERS = ("ymd", "dmy", "mdy")


def year_first(text: pd.Series, sheet: Sheet) -> pd.Series:
    """Settle month names, centuries and the order of day and month. What follows a date is kept."""
    if text.str.match(_ISO, na=True).all():
        return text
    text = text.str.replace(r"^(\d{4}) ?年 ?(\d\d?) ?月 ?(\d\d?) ?日 ?", r"\1-\2-\3 ", regex=True)
    text = _numbered_months(
        text.str.replace(r"^(\d{4}) +(\d\d?) +(\d\d?)\b", r"\1-\2-\3", regex=True)
    )
    for pattern in (_SHORT, _SIX_DIGITS):
        if text.dropna().head(100).str.match(pattern).mean() > 0.5:
            return _from_short_years(text, pattern, sheet)
    year_last = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})"
    if len(dates := text[text.str.match(year_last, na=False)]):
        dayfirst = sheet.options.dayfirst
        dayfirst = _day_comes_first(dates) if dayfirst is None else dayfirst
        text = text.str.replace(year_last, r"\3-\2-\1" if dayfirst else r"\3-\1-\2", regex=True)
    return text.str.strip()


def with_century(years: Floats, cautions: list[str]) -> Floats:
    """Two-digit years, as the latest that are not in the future."""
    now = datetime.datetime.now(datetime.UTC).year
    full = now - (now - years) % 100
    span = dict.fromkeys(f"{year:.0f}" for year in (np.nanmin(full), np.nanmax(full)))
    cautions.append(f"the years have two digits, and are read as {' to '.join(span)}")
    return full


def _numbered_months(text: pd.Series) -> pd.Series:
    """Rewrite dates such as ``5 Jan 2020`` and ``January 5, 2020``."""
    if not text.head(100).astype(object).str.match(rf"\d*[-/. ]*(de )?{_NAME}", na=False).any():
        return text

    def rewritten(found: re.Match[str]) -> str:
        month = month_number(found["month"])
        short = len(found["year"]) == 2  # which then stays last, where it was
        parts = (
            (found["day"], month, found["year"]) if short else (found["year"], month, found["day"])
        )
        return "-".join(map(str, parts)) if month else found[0]

    day, month, cells = r"(?P<day>\d\d?)", _NAME.replace("(", "(?P<month>", 1), text.astype(object)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/. ]*{month}[-/ ]*{day}",
        rf"{day}[-/. ]*(?:de )?{month}[-/, ]*(?:de )?(?P<year>\d{{4}}|\d\d(?![\d:]))",
        rf"{month}[-/ ]*{day}[-/, ]+(?P<year>\d{{4}})",
    ):
        cells = cells.str.replace(rf"^(?:[^\W\d_]+,? +)??{pattern}", rewritten, regex=True)
    return cells.astype(TEXT)


def _from_short_years(text: pd.Series, pattern: str, sheet: Sheet) -> pd.Series:
    found = text.astype(object).str.extract(pattern)
    numbers = found[[0, 2, 3]].astype(float).to_numpy().T
    spans = {}
    for order in _ORDERS:
        year, month, day = (numbers[order.index(part)] for part in "ymd")
        if np.mean((month > 12) | (month < 1) | (day > 31) | (day < 1)) < 0.02:
            days = with_century(year, []) * 372 + month * 31 + day
            spans[order] = np.nanmax(days) - np.nanmin(days)
    if sheet.options.dayfirst is not None:
        spans = {"dmy" if sheet.options.dayfirst else "mdy": 0}
    orders, mark = sorted(spans, key=spans.__getitem__) or ["ymd"], found[1].dropna().iloc[0]
    stated = any(re.search("(?i)yy.?mm", str(header)) for header in sheet.used)
    if "ymd" in orders and (stated or (not mark and orders[0] == "ymd")):
        orders = ["ymd"]  # the field's habit, for dates that are only digits
    if len(orders) > 1:
        raise Doubt(
            f"dates such as {text.dropna().iloc[0]!r} have two-digit years, which leaves their order unknown",
            *({"time_format": mark.join(f"%{part}" for part in order)} for order in orders),
            otherwise="give their strftime pattern with time_format=",
        )
    year, month, day = (found[[0, 2, 3][orders[0].index(part)]] for part in "ymd")
    year = pd.Series(
        with_century(year.astype(float).to_numpy(), sheet.cautions), text.index
    ).astype("Int64")
    return (year.astype(TEXT) + ("-" + month + "-" + day + found[4]).astype(TEXT)).fillna(text)


def _day_comes_first(dates: pd.Series) -> bool:
    first, second = dates.str.extract(r"^(\d+)\D(\d+)").astype(int).to_numpy().T
    evidence = (first > 12).sum(), (second > 12).sum()
    if max(evidence) > 20 * min(evidence):  # the few against it are bad rows
        return bool(evidence[0] > evidence[1])
    if (first == second).all() or (not any(evidence) and dates.str.match(r"\d+\.").all()):
        return True
    raise Doubt(
        f"dates such as {dates[first != second].iloc[0]!r} could have the day or the month first",
        *(
            {"dayfirst": way}
            for way in sorted((True, False), key=lambda way: np.ptp(second if way else first))
        ),
        otherwise="say which with dayfirst=",
    )
