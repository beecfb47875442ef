"""Numbers as people write them: decimal commas, hemispheres and units."""

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats
from etaskit.catalog._cells import TEXT, as_numbers, plain_numbers, refuse

_THOUSANDS = r"[-+]?\d{1,3}(,\d{3})+\.\d*"
_DEGREES = (
    r"(?i)^([{0}{1}]?)\s*([-+]?[\d.,]+)\s*[°º]?\s*(?:([{0}{1}])\s*(?=\d))?"
    r"(?:-?(?<![\d.,])([\d.,]+)\s*['\u2032]?\s*(?:(?<![\d.,])([\d.,]+)\s*(?:\"|''|\u2033|\u2032\u2032)?)?)?"
    r"\s*([{0}{1}]?)$"
)
_HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}


def uses_decimal_point(column: pd.Series) -> bool:
    """Whether a column shows that its file writes decimals with a point."""
    if column.dtype.kind == "f":
        return bool((column.dropna() % 1 != 0).any())
    return bool(column.head(1000).astype(str).str.contains(".", regex=False).any())


def to_numbers(column: pd.Series, role: str, decimal_point: bool = False) -> Floats:
    """Floats, with NaN for blanks. With `decimal_point`, ``1,234`` is over a thousand."""
    if (plain := plain_numbers(column)) is not None:
        return as_numbers(pd.Series(plain, copy=False), role)
    text = column.astype(TEXT).str.strip()
    if (
        role in _HEMISPHERES
        and text.str.contains(r"(?i)[°º]|[nsew]$|^[nsew]\s*\d|\d[-nsew ] *\d", na=False).any()
    ):
        return _degrees(text, role)
    if role in ("depth", "x", "y"):
        text = text.str.replace(r"(?i)\s*(km|公里|千米)$", "", regex=True)
    grouped = text.str.fullmatch(
        _THOUSANDS + (r"|[-+]?[1-9]\d{0,2}(,\d{3})+" * decimal_point), na=False
    )
    european = text.str.fullmatch(r"[-+]?\d{1,3}(\.\d{3})+,\d*", na=False)
    text = text.mask(grouped, text.str.replace(",", "")).mask(european, text.str.replace(".", ""))
    text = text.str.replace("(\\d)[ '\u00a0\u202f](\\d{3})", r"\1\2", regex=True)
    return as_numbers(text.str.replace(r"(\d),(\d)", r"\1.\2", regex=True), role)


def lenient_numbers(column: pd.Series) -> Floats:
    """The number in each cell, without a unit or label beside it; NaN where there is none."""
    if (plain := plain_numbers(column)) is not None:
        return plain
    digits = column.astype(TEXT).str.replace(
        r"(?i)\s*(km|°|[nsew]|\(?m[a-z_]{0,4}\)?)$", "", regex=True
    )
    return pd.to_numeric(digits.str.replace(",", ".").astype(object), errors="coerce").to_numpy(
        float
    )


def _degrees(text: pd.Series, role: str) -> Floats:
    """Degrees from forms such as ``117.5W``, ``N 35.2``, ``35N12.5`` and ``35°12'30"N``."""
    positive, negative = _HEMISPHERES[role]
    parts = (
        text.astype(object)
        .str.extract(_DEGREES.format(positive, negative))
        .pipe(lambda found: found.mask(found == ""))
    )
    as_numbers(text.where(parts[1].isna()), role)  # what did not match must be blank
    degrees, minutes, seconds = (to_numbers(parts[i], f"{role}'s part") for i in (1, 3, 4))
    side = parts[[0, 2, 5]].astype(TEXT).bfill(axis=1)[0].str.upper()
    refuse((minutes > 60) | (seconds > 60), text, role + " {} has over 60 minutes or seconds")
    refuse(np.signbit(degrees) & side.notna().to_numpy(), text, role + " {} has a sign and a side")
    size = np.abs(degrees) + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    return np.where(np.signbit(degrees) | (side == negative).to_numpy(bool), -size, size)
