"""One magnitude for each event, from a table that may have several, each with its gaps."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, InputError, Record
from etaskit.catalog._cells import TEXT, plain_numbers
from etaskit.catalog._columns import unmeasured
from etaskit.catalog.reading._headers import HINTED, VAGUE, parse_header, role_of
from etaskit.catalog.reading._numbers import lenient_numbers, to_numbers
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._roles import header_named
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import SCALES, folded

_LABEL = (
    r"(?i)^(?P<before>m[a-z_]{0,4})?[ =]*(?P<value>[-+]?[\d.,]+) *\(?(?P<after>m[a-z_]{0,4})?\)?$"
)


def assign_preferred(sheet: Sheet) -> list[Hashable]:
    """The columns that the user wants magnitudes from, in order."""
    headers = list(sheet.table.columns)
    order = [header_named(name, headers, "magnitudes") for name in sheet.options.magnitudes or ()]
    if order and sheet.roles.setdefault("magnitude", order[0]) != order[0]:
        raise InputError("columns= and magnitudes= each name the magnitude; give only the second")
    sheet.ignored |= set(order[1:])
    return order or ([sheet.roles["magnitude"]] if sheet.has("magnitude") else [])


def read_magnitudes(sheet: Sheet, order: list[Hashable]) -> Record:
    """The column ``magnitude``, and ``magnitude_type`` if the headers or the cells give it."""
    known = {header: _usable(sheet, header) for header in sheet.magnitudes}
    order = order or [_choose(sheet, known)]
    sheet.roles["magnitude"] = order[0]
    plain = any(
        role_of(h) == "magnitude" and not parse_header(h).scale
        for h in sheet.table
        if h != order[0]
    )
    if (
        plain
        and parse_header(order[0]).scale
        and sheet.roles.get("magnitude_type") not in sheet.requested
    ):
        sheet.roles.pop("magnitude_type", None)  # it describes the other column
    values, types = _read_column(sheet, order[0])
    sheet.used[order[0]] = "magnitude", parse_header(order[0]).scale or ""
    if len(order) > 1:
        stated = sheet.take("magnitude_type") if sheet.has("magnitude_type") else types
        types = pd.Series(stated, sheet.table.index, TEXT)
    for header in order[1:]:
        more, their_types = _read_column(sheet, header)
        fills = unmeasured(values) & ~unmeasured(more)
        values, types = np.where(fills, more, values), types.mask(fills, their_types)
        sheet.used[header] = "magnitude, where still blank", parse_header(header).scale or ""
    _warn_of_losses(sheet, order, unmeasured(values), known)
    if types is None or (sheet.has("magnitude_type") and len(order) == 1):
        return {"magnitude": values}
    return {"magnitude": values, "magnitude_type": types}


def _read_column(sheet: Sheet, header: Hashable) -> tuple[Floats, Any]:
    column, types = sheet.table[header], parse_header(header).scale
    if plain_numbers(column) is None and column.astype(TEXT).str.contains("(?i)m", na=False).any():
        parts = column.astype(TEXT).astype(object).str.extract(_LABEL).astype(TEXT)
        column, types = (
            parts["value"].fillna(column.astype(TEXT)),
            parts["before"].fillna(parts["after"]),
        )
    values = to_numbers(column, "magnitude")
    zero = values == 0
    if (
        sheet.has("magnitude_type") and zero.any()
    ):  # a zero with a type was measured, or its type says not
        zero &= sheet.table[sheet.roles["magnitude_type"]].isna().to_numpy()
    if zero.any() and _zero_is_blank(values, len(sheet.magnitudes) > 1):
        sheet.cautions.append(
            f"{zero.sum():,} zeros in {header!r} are taken to mean no magnitude, "
            f"since the least of the others is {values[values > 0].min(initial=9):g}"
        )
        return np.where(zero, np.nan, values), types
    if zero.any() and _zeros_stand_out(values, zero):
        sheet.cautions.append(
            f"{zero.sum():,} magnitudes are exactly 0, far more than are near it, so 0 may mean "
            "no magnitude; they are kept, and would spoil an estimate of Mc"
        )
    return values, types


def _zero_is_blank(values: Floats, has_rivals: bool) -> bool:
    """Whether nothing comes near zero, in a table large or wide enough to show it."""
    others = values[(values != 0) & ~unmeasured(values)]
    return bool((others >= 1).all() and (has_rivals or len(others) >= 20))


def _zeros_stand_out(values: Floats, zero: Booleans) -> bool:
    near = values[(np.abs(values) < 0.35) & (values != 0)]
    return bool(
        zero.sum()
        > 3 * np.unique(near, return_counts=True)[1].max(initial=0) + 10 * (len(near) > 0)
    )


def _usable(sheet: Sheet, header: Hashable) -> Floats:
    """A column's magnitudes, with NaN for whatever is none."""
    values = lenient_numbers(sheet.table[header])
    none = unmeasured(values) | (np.abs(values) > 15) | (values == 0) & _zero_is_blank(values, True)
    return np.where(none, np.nan, values)


def _choose(sheet: Sheet, known: dict[Hashable, Floats]) -> Hashable:
    """The column that is plainly the magnitude, or else the only one that every event has."""
    counts = {header: np.isfinite(values).sum() for header, values in known.items()}

    def merit(header: Hashable) -> tuple[bool, int, int]:
        parsed = parse_header(header)
        scale = list(SCALES).index(parsed.scale.lower()) if parsed.scale else -1
        return parsed.rank == HINTED, min(parsed.rank, VAGUE), scale

    order = sorted((h for h in known if counts[h]), key=lambda h: (-counts[h], merit(h))) or list(
        known
    )
    fullest, every = order[0], np.isfinite(list(known.values())).any(axis=0).sum()
    plain = [h for h in order if merit(h) == min(map(merit, order))]
    bare = [h for h in order if folded(str(h)).strip() in SCALES]
    if len(plain) == 1 and merit(plain[0])[2] < 0 and counts[plain[0]] >= 0.99 * counts[fullest]:
        chosen = plain[0]
    elif len(bare) == 1 and counts[bare[0]] == every:
        chosen = bare[0]
    elif len(order) == 1 or counts[order[1]] < counts[fullest] == every:
        chosen = fullest
    else:
        listed = ", ".join(f"{header!r} has {counts[header]:,}" for header in order)
        raise Doubt(
            f"several columns could be the magnitude: of {len(sheet.table):,} rows, {listed}",
            {"columns": {fullest: "magnitude"}}
            if counts[fullest] == every
            else {"magnitudes": _enough(order, known)},
            otherwise="choose one with columns=, or list them in order of preference with magnitudes=",
        )
    if len(order) > 1 or merit(chosen)[0]:
        sheet.cautions.append(
            f"of the columns {order}, {chosen!r} is taken as the magnitude; "
            f"columns={ {chosen: 'magnitude'} } settles it"
        )
    return chosen


def _enough(order: list[Hashable], known: dict[Hashable, Floats]) -> list[Hashable]:
    """Those of `order` that fill a blank left by the ones before."""
    filled = np.logical_or.accumulate([np.isfinite(known[header]) for header in order]).sum(axis=1)
    return [header for header, gain in zip(order, np.diff(filled, prepend=0), strict=True) if gain]


def _warn_of_losses(
    sheet: Sheet, order: list[Hashable], blank: Booleans, known: dict[Hashable, Floats]
) -> None:
    spare = {h: values[blank] for h, values in known.items() if h not in order}
    if able := _enough(list(spare), spare) if spare and blank.any() else []:
        largest = np.fmax.reduce([spare[header] for header in able])
        sheet.cautions.append(
            f"{np.isfinite(largest).sum():,} events, up to M{np.nanmax(largest):g}, have no "
            f"{order[0]!r} but another magnitude; magnitudes={[*order, *able]} keeps them"
        )
