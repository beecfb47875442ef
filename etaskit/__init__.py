"""ETAS fitting, simulation and foreshock-anomaly scans for earthquake catalogs."""

from etaskit import datasets
from etaskit._errors import EtaskitError, EtaskitWarning
from etaskit._storage import load, save
from etaskit._version import __version__
from etaskit.catalog import Box, Catalog, Circle, Polygon, Rectangle, Region
from etaskit.etas import ETAS, ETASFit, fit_etas
from etaskit.foreshocks import ROC, ForeshockScan, LocalCatalog, scan_foreshocks, select_mainshocks
from etaskit.io import read_catalog
from etaskit.magnitudes import BEstimate, McEstimate, estimate_b, estimate_mc

__all__ = [
    "ETAS",
    "ROC",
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
    "Polygon",
    "Rectangle",
    "Region",
    "__version__",
    "datasets",
    "estimate_b",
    "estimate_mc",
    "fit_etas",
    "load",
    "read_catalog",
    "save",
    "scan_foreshocks",
    "select_mainshocks",
]
