"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.catalog._axis import TimeAxis
from etaskit.catalog._catalog import (
    MAGNITUDE_TOLERANCE,
    as_read,
    at_least,
    axis_of,
    catalog_of,
    files_of,
    read_from,
    require_catalog,
    table_of,
    trusted,
    window_of,
)
from etaskit.catalog._cells import TEXT, as_numbers, cast_all, refuse
from etaskit.catalog._columns import as_frame, standardise, unmeasured
from etaskit.catalog._curve import Curve, between_knots, curve_integral, draw_times, on_axis
from etaskit.catalog._event_types import is_blast, quakeml_type
from etaskit.catalog._named import as_names, named_row
from etaskit.catalog._parts import (
    coordinate_names,
    coordinates_of,
    covered,
    essentials,
    extent_of,
    history_of,
    keep_columns,
    moved_to,
    no_history,
    observed_period,
    rows_in,
    take,
)
from etaskit.catalog._plotting import dates_of, label_time_axis
from etaskit.catalog._projection import centre_of, ellipsoid, from_local, to_local, wrap
from etaskit.catalog._regions import holds, is_geographic, outline, require_region
from etaskit.catalog._time import as_times, parse_text, time_zone, to_micros
from etaskit.catalog._window import Period
from etaskit.catalog.maps._base import BaseMap, Centre, cell_edges, place_names
from etaskit.catalog.maps._symbols import map_events
from etaskit.catalog.reading._advice import advised
from etaskit.catalog.reading._contents import Unnamed
from etaskit.catalog.reading._counted import TIME_UNITS
from etaskit.catalog.reading._headers import parse_header, role_of
from etaskit.catalog.reading._numbers import lenient_numbers
from etaskit.catalog.reading._options import ASSUMED_UTC, Doubt, Options
from etaskit.catalog.reading._places import DEPTH_UNITS, XY_UNITS
from etaskit.catalog.reading._understand import Understood, account, understand
from etaskit.catalog.reading._words import TIME_ROLES

__all__ = [
    "ASSUMED_UTC",
    "DEPTH_UNITS",
    "MAGNITUDE_TOLERANCE",
    "TEXT",
    "TIME_ROLES",
    "TIME_UNITS",
    "XY_UNITS",
    "BaseMap",
    "Centre",
    "Curve",
    "Doubt",
    "Options",
    "Period",
    "TimeAxis",
    "Understood",
    "Unnamed",
    "account",
    "advised",
    "as_frame",
    "as_names",
    "as_numbers",
    "as_read",
    "as_times",
    "at_least",
    "axis_of",
    "between_knots",
    "cast_all",
    "catalog_of",
    "cell_edges",
    "centre_of",
    "coordinate_names",
    "coordinates_of",
    "covered",
    "curve_integral",
    "dates_of",
    "draw_times",
    "ellipsoid",
    "essentials",
    "extent_of",
    "files_of",
    "from_local",
    "history_of",
    "holds",
    "is_blast",
    "is_geographic",
    "keep_columns",
    "label_time_axis",
    "lenient_numbers",
    "map_events",
    "moved_to",
    "named_row",
    "no_history",
    "observed_period",
    "on_axis",
    "outline",
    "parse_header",
    "parse_text",
    "place_names",
    "quakeml_type",
    "read_from",
    "refuse",
    "require_catalog",
    "require_region",
    "role_of",
    "rows_in",
    "standardise",
    "table_of",
    "take",
    "time_zone",
    "to_local",
    "to_micros",
    "trusted",
    "understand",
    "unmeasured",
    "window_of",
    "wrap",
]
