"""Labelling background and clustered events."""

from etaskit.declustering._comparison import DeclusteringComparison, compare_declustering
from etaskit.declustering._decluster import decluster
from etaskit.declustering._result import Declustering

__all__ = ["Declustering", "DeclusteringComparison", "compare_declustering", "decluster"]
