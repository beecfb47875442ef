"""The list of formats, in the order in which they are tried."""

from etaskit.io.formats._csep import CSEP
from etaskit.io.formats._excel import EXCEL
from etaskit.io.formats._growclust import GROWCLUST
from etaskit.io.formats._hypo71 import HYPO71, HYPO71_SIDES
from etaskit.io.formats._hypodd import HYPODD, HYPODD_EVENTS, HYPODD_PHASES
from etaskit.io.formats._hypoinverse import HYPOINVERSE
from etaskit.io.formats._isc import ISC
from etaskit.io.formats._jma import JMA
from etaskit.io.formats._json import JSON
from etaskit.io.formats._ndk import NDK
from etaskit.io.formats._obspy import OBSPY
from etaskit.io.formats._own_csv import OWN_CSV
from etaskit.io.formats._parquet import PARQUET
from etaskit.io.formats._qtm import QTM
from etaskit.io.formats._quakeml import QUAKEML
from etaskit.io.formats._rsqsim import RSQSIM
from etaskit.io.formats._scedc import SCEC_DC, SCSN
from etaskit.io.formats._spreadsheet_xml import SPREADSHEET_XML
from etaskit.io.formats._usgs import CENTENNIAL, OAF, PDE
from etaskit.io.formats._velest import VELEST
from etaskit.io.formats._zmap import ZMAP
from etaskit.io.formats._zmap_mat import ZMAP_MAT
from etaskit.io.tables._table import TABLE

_MARKED = (
    PARQUET,
    EXCEL,
    SPREADSHEET_XML,
    ZMAP_MAT,
    OWN_CSV,
    QUAKEML,
    JSON,
    ISC,
    OBSPY,
    NDK,
    QTM,
    CSEP,
    RSQSIM,
)
_BY_THEIR_ROWS = (
    SCEC_DC,
    SCSN,
    JMA,
    HYPOINVERSE,
    HYPO71,
    VELEST,
    PDE,
    CENTENNIAL,
    OAF,
    HYPODD_PHASES,
    HYPODD_EVENTS,
    GROWCLUST,
    HYPODD,
    ZMAP,
)
FORMATS = {each.name: each for each in (*_MARKED, *_BY_THEIR_ROWS, *HYPO71_SIDES, TABLE)}
FORMATS["geojson"] = JSON

# These have header rows, which is all that the reader of tables needs.
FORMATS |= dict.fromkeys(("comcat", "ncedc", "fdsn", "emsc", "horus", "isc-gem"), TABLE)
