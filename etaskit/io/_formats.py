"""The list of formats, in the order in which they are tried."""

from etaskit.io._csep import CSEP
from etaskit.io._excel import EXCEL
from etaskit.io._growclust import GROWCLUST
from etaskit.io._hypodd import HYPODD
from etaskit.io._jma import JMA
from etaskit.io._ndk import NDK
from etaskit.io._obspy import OBSPY
from etaskit.io._own_csv import OWN_CSV
from etaskit.io._parquet import PARQUET
from etaskit.io._qtm import QTM
from etaskit.io._quakeml import QUAKEML
from etaskit.io._scedc import SCEC_DC, SCSN
from etaskit.io._table import TABLE
from etaskit.io._zmap import ZMAP

_MARKED = (PARQUET, EXCEL, OWN_CSV, QUAKEML, OBSPY, NDK, QTM, CSEP)
_BY_THEIR_ROWS = (SCEC_DC, SCSN, JMA, GROWCLUST, HYPODD, ZMAP)
FORMATS = {each.name: each for each in (*_MARKED, *_BY_THEIR_ROWS, TABLE)}

# These have header rows, which is all that the reader of tables needs.
FORMATS |= dict.fromkeys(("comcat", "ncedc", "fdsn", "emsc", "horus", "isc-gem"), TABLE)
