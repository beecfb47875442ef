"""The CSV layout of CSEP, which may hold the many catalogs of a forecast."""

from typing import IO

import pandas as pd

from etaskit._support.internal import inert, live, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Options
from etaskit.io._exchange import iso_times, located_events
from etaskit.io._rows import Format, Rows
from etaskit.io._sources import Source
from etaskit.io.tables import _table
from etaskit.io.tables._lines import any_matches, first_records

HEADER = ("lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id")
_FIRST_LINE = r"lon,lat,(mag|M),time_string,depth,catalog_id"
_ROW = r"(-?[\d.]+,){3}\d{4}-\d\d-\d\dT[\d:.]+,-?[\d.]+,-?\d+,[^,]*$"


def _recognises(source: Source) -> bool:
    return any_matches(first_records(source, 1), f"{_FIRST_LINE}|{_ROW}")


def _read(source: Source, options: Options) -> Rows:
    headless = not any_matches(first_records(source, 1), r"\W*lon\b")
    rows = _table.read(source, options._replace(columns=HEADER) if headless else options)
    rows.timezone = "UTC"
    table = rows.table
    if "event_id" in table:
        table["event_id"] = table["event_id"].map(live, na_action="ignore")
    if "catalog_id" in table:
        if table["catalog_id"].nunique() > 1:
            warn(
                f"{source.name} holds {table['catalog_id'].nunique():,} catalogs, which are read "
                "as one; the catalog_id column tells them apart"
            )
        events = table.drop(columns="catalog_id").notna().any(axis=1).to_numpy()
        rows.table, rows.lines = table[events].reset_index(drop=True), rows.lines[events]
    return rows


def csep_table(catalog: Catalog, catalog_id: int) -> pd.DataFrame:
    """The catalog's rows in the CSEP layout."""
    events = located_events(catalog, "csep")
    depth = events["depth"].astype(object).where(events["depth"].notna(), "nan")
    columns = [
        events["longitude"],
        events["latitude"],
        events["magnitude"],
        iso_times(events),
        depth,
    ]
    columns += [catalog_id, inert(events[["event_id"]])["event_id"]]
    return pd.DataFrame(dict(zip(HEADER, columns, strict=True)))


def write(catalog: Catalog, stream: IO[bytes]) -> None:
    """One observed catalog."""
    csep_table(catalog, -1).to_csv(stream, index=False, lineterminator="\n")


CSEP = Format("csep", _recognises, _read)
