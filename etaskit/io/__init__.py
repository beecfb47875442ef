"""Reading and writing catalogs, one module to a file format."""

from etaskit.io._read import read_catalog

__all__ = ["read_catalog"]
