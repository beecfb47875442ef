"""The list of formats, in the order in which they are tried."""

from etaskit.io.formats._csep import CSEP
from etaskit.io.formats._excel import EXCEL
from etaskit.io.formats._growclust import GROWCLUST
from etaskit.io.formats._hypodd import HYPODD
from etaskit.io.formats._jma import JMA
from etaskit.io.formats._ndk import NDK
from etaskit.io.formats._obspy import OBSPY
from etaskit.io.formats._own_csv import OWN_CSV
from etaskit.io.formats._parquet import PARQUET
from etaskit.io.formats._qtm import QTM
from etaskit.io.formats._quakeml import QUAKEML
from etaskit.io.formats._scedc import SCEC_DC, SCSN
from etaskit.io.formats._zmap import ZMAP
from etaskit.io.tables._table import TABLE

_MARKED = (PARQUET, EXCEL, OWN_CSV, QUAKEML, OBSPY, NDK, QTM, CSEP)
_BY_THEIR_ROWS = (SCEC_DC, SCSN, JMA, GROWCLUST, HYPODD, ZMAP)
FORMATS = {each.name: each for each in (*_MARKED, *_BY_THEIR_ROWS, TABLE)}

# These have header rows, which is all that the reader of tables needs.
FORMATS |= dict.fromkeys(("comcat", "ncedc", "fdsn", "emsc", "horus", "isc-gem"), TABLE)
