"""Files that hold no catalog that etaskit can read. Each is named as what it is."""

import re

from etaskit.catalog.internal import Doubt
from etaskit.io._rows import FileError
from etaskit.io._sources import Source

_EXPORT = "open it with {}, and save the events as CSV or pass them to ek.Catalog"
_UNPACK = "unpack it first"
_KINDS = (
    (rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", _EXPORT.format("R or pyreadr")),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "save it again with -v7, or as CSV"),
    (rb"\x89HDF", "an HDF5 or NetCDF file", _EXPORT.format("h5py, xarray or pandas")),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT.format("xarray")),
    (rb"SQLite format 3", "an SQLite database or GeoPackage", _EXPORT.format("pandas.read_sql")),
    (
        rb"\x80[\x02-\x05]",
        "a Python pickle",
        "if you trust it, " + _EXPORT.format("pandas.read_pickle"),
    ),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT.format("numpy.load")),
    (rb"ARROW1|FEA1", "a Feather file", _EXPORT.format("pandas.read_feather")),
    (rb"\x00\x00\x27\x0a", "part of a shapefile", _EXPORT.format("geopandas")),
    (rb"%PDF-", "a PDF document", "copy its table into a text file"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\x00|MM\x00\*", "a picture", "a table of events is needed"),
    (
        rb"\d{6}[DRQM][ \x00].{12}[\x07\x08]|MS\x03",
        "miniSEED waveforms",
        "a table of events is needed",
    ),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
)


def refuse_foreign(source: Source) -> None:
    """Raise an error unless the file is text."""
    for signature, kind, remedy in _KINDS:
        if re.match(signature, source.head, re.DOTALL):
            raise FileError(f"it is {kind}, which etaskit does not read; {remedy}")
    top = "".join(source.first_lines)[:4000]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", top)) > len(top) / 50:
        raise Doubt("it is a binary file of an unknown kind", otherwise="export its events as CSV")
