"""ETAS fitting, simulation and foreshock-anomaly scans for earthquake catalogs."""

from etaskit import comparison, datasets, io, physics, sequences
from etaskit._support.internal import EtaskitError, EtaskitWarning, __version__, load, save
from etaskit.catalog import Box, Catalog, Circle, Polygon, Rectangle, Region, merge_catalogs
from etaskit.catalog.internal import Curve
from etaskit.comparison import FitComparison, FitGrid, compare_fits, fit_etas_grid
from etaskit.declustering import (
    Declustering,
    DeclusteringComparison,
    compare_declustering,
    decluster,
)
from etaskit.etas import (
    ETAS,
    Diagnosis,
    ETASFit,
    ParameterSamples,
    Score,
    SpaceTimeETAS,
    SpaceTimeFit,
    fit_etas,
    fit_spacetime_etas,
)
from etaskit.forecasting import Forecast, forecast
from etaskit.foreshocks import (
    ROC,
    Calibration,
    ForeshockScan,
    LocalCatalog,
    Sensitivity,
    scan_foreshocks,
    select_mainshocks,
)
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
    "Calibration",
    "Catalog",
    "Circle",
    "Curve",
    "Declustering",
    "DeclusteringComparison",
    "Diagnosis",
    "ETASFit",
    "EtaskitError",
    "EtaskitWarning",
    "FitComparison",
    "FitGrid",
    "Forecast",
    "ForeshockScan",
    "LocalCatalog",
    "McEstimate",
    "McSeries",
    "ParameterSamples",
    "Polygon",
    "Rectangle",
    "Region",
    "Score",
    "Sensitivity",
    "SpaceTimeETAS",
    "SpaceTimeFit",
    "__version__",
    "compare_b_values",
    "compare_declustering",
    "compare_fits",
    "comparison",
    "datasets",
    "decluster",
    "estimate_b",
    "estimate_mc",
    "estimate_mc_through_time",
    "fit_etas",
    "fit_etas_grid",
    "fit_spacetime_etas",
    "forecast",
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
