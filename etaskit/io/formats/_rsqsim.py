"""The CSV of an RSQSim catalog, as rsqsim-api writes it: seconds, and metres with z upward."""

from etaskit.catalog.internal import Options
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables import _table
from etaskit.io.tables._lines import any_matches, first_records

_HEADER = r"(\w*,)?t0,m0,mw,x,y,z,area,dt\s*$"


def _read(source: Source, options: Options) -> Rows:
    rows = _table.read(source, options)
    rows.table = rows.table.rename(
        columns={"t0": "t (s)", "x": "x (m)", "y": "y (m)", "z": "depth (m)", "m0": "moment"}
    )
    rows.depth_unit = "-m"
    return rows


RSQSIM = Format("rsqsim", lambda source: any_matches(first_records(source, 1), _HEADER), _read)
