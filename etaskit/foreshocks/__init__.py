"""Choosing mainshocks and testing the activity before them."""

from etaskit.foreshocks._calibration import Calibration
from etaskit.foreshocks._local import LocalCatalog
from etaskit.foreshocks._result import ForeshockScan
from etaskit.foreshocks._roc import ROC
from etaskit.foreshocks._scan import scan_foreshocks
from etaskit.foreshocks._selection import select_mainshocks
from etaskit.foreshocks._sensitivity import Sensitivity

__all__ = [
    "ROC",
    "Calibration",
    "ForeshockScan",
    "LocalCatalog",
    "Sensitivity",
    "scan_foreshocks",
    "select_mainshocks",
]
