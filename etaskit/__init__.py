"""ETAS fitting, simulation and foreshock-anomaly scans for earthquake catalogs."""

from etaskit import datasets, io
from etaskit._errors import EtaskitError, EtaskitWarning
from etaskit._storage import load, save
from etaskit._version import __version__
from etaskit.catalog import Box, Catalog, Circle, Polygon, Rectangle, Region, merge_catalogs
from etaskit.etas import ETAS, ETASFit, fit_etas
from etaskit.foreshocks import ROC, ForeshockScan, LocalCatalog, scan_foreshocks, select_mainshocks
from etaskit.io import read_catalog, write_catalog
from etaskit.magnitudes import (
    BComparison,
    BEstimate,
    McEstimate,
    McSeries,
    compare_b_values,
    estimate_b,
    estimate_mc,
    estimate_mc_through_time,
)

__all__ = [
    "ETAS",
    "ROC",
    "BComparison",
    "BEstimate",
    "Box",
    "Catalog",
    "Circle",
    "ETASFit",
    "EtaskitError",
    "EtaskitWarning",
    "ForeshockScan",
    "LocalCatalog",
    "McEstimate",
    "McSeries",
    "Polygon",
    "Rectangle",
    "Region",
    "__version__",
    "compare_b_values",
    "datasets",
    "estimate_b",
    "estimate_mc",
    "estimate_mc_through_time",
    "fit_etas",
    "io",
    "load",
    "merge_catalogs",
    "read_catalog",
    "save",
    "scan_foreshocks",
    "select_mainshocks",
    "write_catalog",
]
