"""Choosing mainshocks and testing the activity before them."""

from etaskit.foreshocks._result import ForeshockScan
from etaskit.foreshocks._scan import scan_foreshocks
from etaskit.foreshocks._window_result import WindowScan
from etaskit.foreshocks._window_scan import scan_windows
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.selection._select import select_mainshocks
from etaskit.foreshocks.testing._roc import ROC
from etaskit.foreshocks.validation._calibration import Calibration
from etaskit.foreshocks.validation._placebo import Placebo
from etaskit.foreshocks.validation._sensitivity import Sensitivity

__all__ = [
    "ROC",
    "Calibration",
    "ForeshockScan",
    "LocalCatalog",
    "Placebo",
    "Sensitivity",
    "WindowScan",
    "scan_foreshocks",
    "scan_windows",
    "select_mainshocks",
]
