"""VELEST's ``.cnv`` files, and the lists of their event lines that pipelines make, with signed degrees."""

from etaskit.catalog.internal import Options
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._lines import Lines, any_matches, first_records

_DATE = r"^(?P<year>[ \d][ \d])(?P<month>[ 01]\d)(?P<day>[ 0-3]\d)"
_CNV = (
    _DATE + r" (?P<hour>[ \d]{2})(?P<minute>[ \d]\d) +(?P<second>\d*\.\d+) +"
    r"(?P<latitude>\d*\.\d+)(?P<north_south>[NS]) *(?P<longitude>\d*\.\d+)(?P<east_west>[EW]) *"
    r"(?P<depth>-?\d*\.\d+) *(?P<magnitude>-?\d*\.\d+)?(?:.*EVID: *(?P<event_id>\S+))?"
)
_LIST = (
    _DATE
    + r" +(?P<hour>\d\d?) +(?P<minute>\d\d?) +(?P<second>\d*\.\d\d) +(?P<latitude>-?\d\d?\.\d{4}) +"
    r"(?P<longitude>-?\d+\.\d{4}) +(?P<depth>-?\d*\.\d\d) +(?P<magnitude>-?\d*\.\d\d) +\d{1,3} +\d*\.\d\d\s*$"
)


def _read(source: Source, options: Options) -> Rows:
    lines, pattern = (
        Lines.read(source).records(),
        _LIST if any_matches(first_records(source), _LIST) else _CNV,
    )
    rows = lines.where(lines.match(r"^[ \d]{5}\d ")).extract(pattern, "a VELEST event line")
    table = rows.table.fillna({"year": "0", "hour": "0"})
    rows.table, rows.timezone = (
        table.drop(columns="event_id")
        if "event_id" in table and table["event_id"].isna().all()
        else table,
        None,
    )
    return rows


VELEST = Format(
    "velest",
    lambda s: any_matches(first_records(s), _CNV) or any_matches(first_records(s, 1), _LIST),
    _read,
)
