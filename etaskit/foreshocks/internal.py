"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.foreshocks._export import FIGURES, write_scan

__all__ = ["FIGURES", "write_scan"]
