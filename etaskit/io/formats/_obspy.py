"""ObsPy's catalogs, and through them ISF and other rare formats."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, require
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Options
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source
from etaskit.io.formats import _quakeml

_ISF = r"(?m)^ +Date +Time +Err +RMS +Latitude"
_OTHERS = (
    r"(?m)<seiscomp[\s>]|^event name:|^NLLOC |^HY\d{8} |"  # SeisComP, CMTSOLUTION, NonLinLoc, EDR
    r"^ \d{4} [ \d]{4} [ \d]{4} [ \d.]{4}.[LRD].{57}1$"  # Nordic
)


def _preferred(options: list[Any], wanted: Any, origin: Any = None) -> tuple[Any, bool]:
    """Matches ids as text, since ObsPy's own look-up may find another catalog's object."""
    for option in options:
        if wanted is not None and str(option.resource_id) == str(wanted):
            return option, False
    tied = [
        o for o in options if origin is not None and str(o.origin_id) == str(origin.resource_id)
    ]
    return next(iter(tied or options), None), len(options) > 1


def _table(events: Any, name: str) -> pd.DataFrame:
    records, guessed = [], 0
    for event in events:
        origin, unsure = _preferred(event.origins, event.preferred_origin_id)
        size, doubt = _preferred(event.magnitudes, event.preferred_magnitude_id, origin)
        guessed += unsure or doubt
        time, *place = (getattr(origin, field, None) for field in _quakeml.COLUMNS[:4])
        labels = [getattr(size, "magnitude_type", None), event.event_type]
        labels.append(_quakeml.plain_id(str(event.resource_id)))
        records.append(
            [None if time is None else str(time), *place, getattr(size, "mag", None), *labels]
        )
    _quakeml.warn_of_guesses(name, guessed)
    table = pd.DataFrame(records, columns=_quakeml.COLUMNS)
    return table.assign(depth=table["depth"].astype(float) / 1000)


def from_obspy(events: Any) -> Catalog:
    """A catalog of the preferred origins and magnitudes in an `obspy.Catalog`.

    Parameters
    ----------
    events : catalog of that package
        The events to convert.

    Returns
    -------
    Catalog
    """
    if not isinstance(events, require("obspy", "obspy").Catalog):
        raise InputError(f"events must be an obspy.Catalog, got {type(events).__name__}")
    return Catalog(_table(events, "the ObsPy catalog"))


def to_obspy(catalog: Catalog) -> Any:
    """An `obspy.Catalog` with one origin and one magnitude for each event.

    Parameters
    ----------
    catalog : Catalog
        The events.

    Returns
    -------
    obspy.Catalog
    """
    obspy, buffer = require("obspy", "obspy"), io.BytesIO()
    _quakeml.write(catalog, buffer)
    return obspy.read_events(io.BytesIO(buffer.getvalue()), format="QUAKEML")


def _recognises(source: Source) -> bool:
    return bool(re.search(f"{_OTHERS}|{_ISF[4:]}", "\n".join(source.first_lines[:100])))


def _read(source: Source, options: Options) -> Rows:
    obspy = require("obspy", "obspy")
    top = "\n".join(source.first_lines[:100])
    if top.lstrip().startswith("<"):
        _quakeml.refuse_doctype(source)
    isf = bool(re.search(_ISF, top))
    data = source.text() if isf else source.read()
    if isf and "DATA_TYPE" not in top.upper():  # as when events are cut from a bulletin
        data = b"DATA_TYPE BULLETIN IMS1.0:short\nBulletin\n" + data
    try:
        events = obspy.read_events(io.BytesIO(data), format="IMS10BULLETIN" if isf else None)
    except Exception as error:  # its readers raise many kinds
        raise FileError(f"ObsPy cannot read it ({type(error).__name__}: {error})") from error
    table = _table(events, source.name)
    ids = re.findall(rb"(?mi)^Event +(\d\S*)", data) if isf else []
    if isf and len(ids) == len(table):  # ObsPy keeps too few digits of them to tell events apart
        table["event_id"] = [name.decode() for name in ids]
    return Rows(table, np.arange(1, len(table) + 1), place="event")


OBSPY = Format("obspy", _recognises, _read)
