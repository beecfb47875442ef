"""ETAS fitting, simulation and foreshock-anomaly scans for earthquake catalogs."""

from etaskit import comparison, datasets, io, physics, sequences
from etaskit._errors import EtaskitError, EtaskitWarning
from etaskit._storage import load, save
from etaskit._version import __version__
from etaskit.catalog import Box, Catalog, Circle, Polygon, Rectangle, Region, merge_catalogs
from etaskit.declustering import (
    Declustering,
    DeclusteringComparison,
    compare_declustering,
    decluster,
)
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
    "Declustering",
    "DeclusteringComparison",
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
    "compare_declustering",
    "comparison",
    "datasets",
    "decluster",
    "estimate_b",
    "estimate_mc",
    "estimate_mc_through_time",
    "fit_etas",
    "io",
    "load",
    "merge_catalogs",
    "physics",
    "read_catalog",
    "save",
    "scan_foreshocks",
    "select_mainshocks",
    "sequences",
    "write_catalog",
]
