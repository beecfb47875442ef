"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.catalog._axis import TimeAxis
from etaskit.catalog._catalog import (
    MAGNITUDE_TOLERANCE,
    at_least,
    axis_of,
    catalog_of,
    require_catalog,
    table_of,
    trusted,
    window_of,
)
from etaskit.catalog._cells import TEXT, as_numbers, as_text, cast_all, plain_numbers, refuse
from etaskit.catalog._columns import STANDARD, TEXTUAL, standardise
from etaskit.catalog._curve import Curve, between_knots, curve_integral, draw_times
from etaskit.catalog._event_types import is_blast, quakeml_type
from etaskit.catalog._parts import (
    coordinate_names,
    coordinates_of,
    essentials,
    history_of,
    keep_columns,
    no_history,
    rows_in,
    take,
)
from etaskit.catalog._plotting import label_time_axis, map_axes
from etaskit.catalog._projection import (
    MIN_KM_PER_DEGREE,
    centre_of,
    ellipsoid,
    from_local,
    to_local,
    wrap,
)
from etaskit.catalog._regions import holds, is_geographic, outline, require_region
from etaskit.catalog._time import (
    CLOCK,
    COMPACT,
    DAY,
    YEAR_FIRST,
    as_times,
    from_parts,
    parse_text,
    time_zone,
    to_micros,
    to_utc,
)
from etaskit.catalog._window import ObservedWindow, Period

__all__ = [
    "CLOCK",
    "COMPACT",
    "DAY",
    "MAGNITUDE_TOLERANCE",
    "MIN_KM_PER_DEGREE",
    "STANDARD",
    "TEXT",
    "TEXTUAL",
    "YEAR_FIRST",
    "Curve",
    "ObservedWindow",
    "Period",
    "TimeAxis",
    "as_numbers",
    "as_text",
    "as_times",
    "at_least",
    "axis_of",
    "between_knots",
    "cast_all",
    "catalog_of",
    "centre_of",
    "coordinate_names",
    "coordinates_of",
    "curve_integral",
    "draw_times",
    "ellipsoid",
    "essentials",
    "from_local",
    "from_parts",
    "history_of",
    "holds",
    "is_blast",
    "is_geographic",
    "keep_columns",
    "label_time_axis",
    "map_axes",
    "no_history",
    "outline",
    "parse_text",
    "plain_numbers",
    "quakeml_type",
    "refuse",
    "require_catalog",
    "require_region",
    "rows_in",
    "standardise",
    "table_of",
    "take",
    "time_zone",
    "to_local",
    "to_micros",
    "to_utc",
    "trusted",
    "window_of",
    "wrap",
]
