"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.io._sources import matching_paths
from etaskit.io._write import output_format, was_written
from etaskit.io.formats._csep import csep_table
from etaskit.io.formats._qtm import qtm_text

__all__ = ["csep_table", "matching_paths", "output_format", "qtm_text", "was_written"]
