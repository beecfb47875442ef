"""Times of day as people write them, rewritten as hh:mm:ss."""

import re

import numpy as np
import pandas as pd

from etaskit.catalog._cells import TEXT, as_text, blanked
from etaskit.catalog.reading._headers import parse_header
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._sheet import Sheet

_LAYOUTS = {4: "%H%M", 6: "%H%M%S", 8: "%H%M%S%f"}
_NAMED = {"hhmm": 4, "hrmn": 4, "hhmmss": 6, "hhmmsscc": 8}
_RESPELLINGS = (
    (r"(&nbsp;?| )+", " "),
    (r" ?[時时分] ?", ":"),
    (r"秒|頃|:$", ""),
    (r": +", ":"),
    (r"(^|[ T])(\d\d?)[ .]+(\d\d?)[ .]+(\d\d?([.,]\d*)?)$", r"\1\2:\3:\4"),
    (r"(^|[ T])(\d\d?) +(\d\d?)$", r"\1\2:\3"),
    (r"(\d:\d\d?:\d\d?):(\d+)", r"\1.\2"),
    (r" +- +(\d\d?:)", r" \1"),
    (r" ?\((UTC|GMT)\)$", " UTC"),
)


def respelled(text: pd.Series) -> pd.Series:
    """Text that ends in a time of day, with colons where spaces, points or words part that."""
    for pattern, replacement in _RESPELLINGS:
        text = text.str.replace(pattern, replacement, regex=True)
    return text


def clock_text(sheet: Sheet) -> pd.Series:
    """The column of clock times, missing where it is blank."""
    text = blanked(as_text(sheet.take("time")))
    if sheet.kind("time") != "number":
        return text.str.replace(
            r"^(1899|1900|1970)-\d\d-\d\d[T ]", "", regex=True
        )  # a spreadsheet's
    digits = text.str.extract(r"^(\d*)(.*)$").astype(TEXT)
    width = _width(sheet, digits[0].dropna(), bool(digits[1].str.contains("[1-9]", na=False).any()))
    padded = digits[0].str.zfill(width)
    if re.search("%[HI]", sheet.options.time_format or ""):
        return padded + digits[1]
    if width > 6:
        return padded.str[:6] + "." + padded.str[6:]
    return padded + (digits[1] if width == 6 else "")


def _width(sheet: Sheet, digits: pd.Series, fractional: bool) -> int:
    """How many digits a time has with its leading zeros: hhmm, hhmmss, or hhmmss and hundredths."""
    pattern, lengths = sheet.options.time_format or "", digits.str.len()
    for width, layout in _LAYOUTS.items():
        if pattern.removesuffix(".%f").endswith(layout):
            return width
    if re.search("%[HI]", pattern):
        return 0
    header = sheet.roles["time"]
    if named := _NAMED.get(parse_header(header).name):
        return max(named, lengths.max() + lengths.max() % 2)
    if lengths.min() == lengths.max() == 9 and not fractional:
        return 9
    one_day = all(sheet.table[h].nunique() <= 1 for h in sheet.used if h != header)
    able = [
        width
        for width in ((6,) if fractional else _LAYOUTS)
        if lengths.max() <= width
        and digits.str.zfill(width).str.match(r"([01]\d|2[0-4])[0-6]\d([0-6]\d|$)").mean() > 0.98
        and (width - lengths.max() < 2 or one_day)  # on several days, some event is after 1 o'clock
    ]
    padded = (
        lengths.min() == lengths.max()
        or np.median(lengths) >= min(able, default=0) - 1 <= lengths.min()
    )
    if able and lengths.max() > 2 and (len(able) == 1 or padded):
        return able[0]
    date = (
        "%Y%m%d"
        if sheet.has("date") and sheet.look(sheet.roles["date"]).matches(r"\d{8}")
        else "%Y-%m-%d"
    )
    raise Doubt(
        f"it is unclear what the digits of {header!r}, such as {sheet.look(header).example}, mean",
        *({"time_format": f"{date} {_LAYOUTS[width]}"} for width in able if lengths.max() > 2),
        otherwise="give time_format= for the date, a space and the time; or time_unit=, if they count "
        "seconds, hours or days since midnight",
    )
