"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.foreshocks._export import DEMO_CATALOG, FIGURES, scan_folder, write_scan
from etaskit.foreshocks.report._images import png

__all__ = ["DEMO_CATALOG", "FIGURES", "png", "scan_folder", "write_scan"]
