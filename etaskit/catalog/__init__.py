"""`Catalog`, regions, the time axis and projection."""

from etaskit.catalog._catalog import Catalog
from etaskit.catalog._merge import merge_catalogs
from etaskit.catalog._regions import Box, Circle, Polygon, Rectangle, Region

__all__ = ["Box", "Catalog", "Circle", "Polygon", "Rectangle", "Region", "merge_catalogs"]
