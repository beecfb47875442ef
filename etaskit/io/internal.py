"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.io._write import output_format
from etaskit.io.formats._csep import csep_table
from etaskit.io.formats._qtm import qtm_text

__all__ = ["csep_table", "output_format", "qtm_text"]
