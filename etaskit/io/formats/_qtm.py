"""The QTM ``.hypo`` files of Ross et al. (2019): 17 columns parted by spaces, in UTC."""

from etaskit.catalog import Catalog
from etaskit.catalog.internal import Options, table_of
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._delimited import SPACES, split
from etaskit.io.tables._lines import Lines, any_matches, first_records

HEADER = (
    "YEAR MONTH DAY HOUR MINUTE SECOND EVENTID LATITUDE LONGITUDE DEPTH MAGNITUDE "
    "MAGP5 MAGP95 TEMPLATEID STACKCC MAD RELOCATED?"
)
_NAMES = HEADER.lower().rstrip("?").replace("eventid", "event_id").replace("eid", "e_id").split()
_HEADER = r"^\s*" + r" +".join(HEADER.rstrip("?").split()) + r"\??\s*$"
_ROW = r"\s*\d{4}( +\d\d?){4} +[\d.]+ +\d+( +-?\d+\.\d+){6} +\d+( +-?\d+\.\d+){2} +[01]\s*$"


def _recognises(source: Source) -> bool:
    return any_matches(first_records(source, 1), f"{_HEADER}|{_ROW}")


def _read(source: Source, options: Options) -> Rows:
    lines = Lines.read(source)
    return split(lines.where(~lines.match(_HEADER)), SPACES, _NAMES, ["event_id"])


def qtm_text(catalog: Catalog) -> str:
    """The catalog in QTM's layout, with zeros in the columns that describe a detection."""
    events = table_of(catalog)
    clock = events["time"].dt.round("ms").dt.strftime("%Y %m %d %H %M %S.%f").str[:-3]
    columns = (events[name] for name in ("event_id", "latitude", "longitude", "depth", "magnitude"))
    layout = "{} {:>12} {:.5f} {:.5f} {:6.3f} {:5.2f} {m:5.2f} {m:5.2f} {:12} {:6.3f} {:6.3f} 0\n"
    rows = (layout.format(*row, 0, 0, 0, m=row[-1]) for row in zip(clock, *columns, strict=True))
    return HEADER + "\n" + "".join(rows)


QTM = Format("qtm", _recognises, _read)
