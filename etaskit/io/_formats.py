"""The list of formats, in the order in which they are tried."""

from etaskit.io._qtm import QTM
from etaskit.io._table import TABLE

FORMATS = {each.name: each for each in (QTM, TABLE)}
