"""Stacks of sequences, the Omori law, and the tests of single-mode triggering, for any catalogs."""

from etaskit.sequences._bath import BathLaw
from etaskit.sequences._clusters import Clusters, find_clusters
from etaskit.sequences._doublets import DoubletTest
from etaskit.sequences._nucleation import NucleationTests
from etaskit.sequences._omori_fit import OmoriFit, fit_omori
from etaskit.sequences._productivity import Productivity
from etaskit.sequences._regional import RegionalRates
from etaskit.sequences._stack import Stack, stack

__all__ = [
    "BathLaw",
    "Clusters",
    "DoubletTest",
    "NucleationTests",
    "OmoriFit",
    "Productivity",
    "RegionalRates",
    "Stack",
    "find_clusters",
    "fit_omori",
    "stack",
]
