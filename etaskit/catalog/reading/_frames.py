"""Tables in memory, which are understood as files are."""

import contextlib

import pandas as pd

from etaskit._support.internal import InputError, RowError, warn_of
from etaskit.catalog._columns import STANDARD, TEXTUAL, standardise
from etaskit.catalog.reading._advice import advised
from etaskit.catalog.reading._headers import VAGUE, parse_header
from etaskit.catalog.reading._looks import Look
from etaskit.catalog.reading._options import Doubt, Options
from etaskit.catalog.reading._understand import account, understand

_ADDED = ("latitude", "longitude", "depth", "x", "y", "event_id", "magnitude_type", "event_type")


def understand_frame(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The checked events, and an account of the columns if any had to be interpreted."""
    refusal = None
    if "magnitude" in table and ("time" in table or "t" in table):
        try:
            return _with_aliases(standardise(table))
        except InputError as error:
            refusal = error
    try:
        events, reading, cautions = understand(table, Options())
    except Doubt as doubt:
        advice = advised(
            doubt,
            lambda options: understand(table, options).events,
            Options(),
            "the table to ek.read_catalog with {}",
        )
        tail = (
            ""
            if "ek.read_catalog" in advice
            else "; these are options of ek.read_catalog, which takes a table too"
        )
        raise refusal or InputError(advice + tail) from None
    except RowError as error:
        raise refusal or error from None
    warn_of(cautions)
    return events, reading


def _with_aliases(events: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """A table with our names keeps every column, and gains those that it has under other names."""
    parsed = {header: parse_header(header) for header in events.columns}
    aliases = [
        h
        for h, each in parsed.items()
        if each.role in _ADDED and each.role not in events and each.rank < VAGUE
    ]
    aliases = [
        h for h in aliases if parsed[h].role in TEXTUAL or Look.of(events[h]).kind == "number"
    ]
    if not aliases:
        return events, None
    bare = events[aliases].assign(t=0.0, magnitude=1.0)
    with contextlib.suppress(InputError):  # they then ride along, as any other column does
        found, reading, cautions = understand(bare, Options(columns=list(bare.columns)))
        used = {name: (name, "") for name in events.columns.intersection(STANDARD)}
        used |= {h: (role, unit) for h, role, unit in reading.to_numpy()[: len(aliases)]}
        warn_of(cautions)
        return events.assign(**found[found.columns.intersection(_ADDED)]), account(events, used)
    return events, None
