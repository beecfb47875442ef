"""Reading and writing catalogs, one module to a file format, and bridges to other packages."""

from etaskit.io._bridges import from_pycsep, from_seismostats, to_pycsep, to_seismostats
from etaskit.io._read import read_catalog
from etaskit.io._write import write_catalog
from etaskit.io.formats._obspy import from_obspy, to_obspy

__all__ = [
    "from_obspy",
    "from_pycsep",
    "from_seismostats",
    "read_catalog",
    "to_obspy",
    "to_pycsep",
    "to_seismostats",
    "write_catalog",
]
