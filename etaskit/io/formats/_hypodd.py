"""The files of hypoDD: ``.reloc`` and ``.loc``, whose offsets and errors are in metres; events; phases."""

from etaskit.catalog.internal import Options
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables._lines import Lines, any_matches, first_records
from etaskit.io.tables._positional import positional

_COMMON = (
    "event_id latitude longitude depth offset_x offset_y offset_z error_x error_y error_z "
    "year month day hour minute second magnitude"
)
HYPODD = positional("hypodd", [f"{_COMMON} nccp nccs nctp ncts rcc rct cid", f"{_COMMON} cid"])

_NUMBER = r"(?:[-+]?\d*\.?\d+\.?|[Nn]a[Nn])"
_ERRORS = ("horizontal_error", "depth_error", "rms")
_REST = (
    r"\s+(?P<latitude>-?\d*\.\d+)\s+(?P<longitude>-?\d*\.\d+)"
    + "".join(rf"\s+(?P<{name}>{_NUMBER})" for name in ("depth", "magnitude", *_ERRORS))
    + r"\s+(?P<event_id>-?\d+)"
)
_EVENT = rf"^\s*(?P<date>(?:\d\d)?\d\d[01]\d[0-3]\d)\s+(?P<time>\d{{1,8}}){_REST}(?:\s+\d)?\s*$"
_PHASE = (
    r"^#\s*(?P<year>\d{2,4})"
    + "".join(rf"\s+(?P<{name}>\d\d?)" for name in ("month", "day", "hour", "minute"))
    + rf"\s+(?P<second>{_NUMBER}){_REST}\s*$"
)


def _finished(rows: Rows) -> Rows:
    rows.table, rows.timezone = rows.table.astype(dict.fromkeys(_ERRORS, float)), None
    return rows


def _read_events(source: Source, options: Options) -> Rows:
    """The time is the whole number hhmmsscc, with no leading zeros."""
    rows = Lines.read(source).records().extract(_EVENT, "a line of a hypoDD event file")
    digits = rows.table["time"].str.zfill(8)
    rows.table["time"] = (
        digits.str[:2] + ":" + digits.str[2:4] + ":" + digits.str[4:6] + "." + digits.str[6:]
    )
    return _finished(rows)


def _read_phases(source: Source, options: Options) -> Rows:
    lines = Lines.read(source)
    return _finished(
        lines.where(lines.match(r"^#.*\d")).extract(
            _PHASE, "an event's line of a hypoDD phase file"
        )
    )


HYPODD_EVENTS = Format(
    "hypodd-event", lambda s: any_matches(first_records(s, 1), _EVENT), _read_events
)
HYPODD_PHASES = Format(
    "hypodd-phase", lambda s: any_matches(s.first_lines[:5], _PHASE), _read_phases
)
