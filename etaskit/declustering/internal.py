"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.declustering._decluster import METHODS
from etaskit.declustering._poisson import MIN_EVENTS

__all__ = ["METHODS", "MIN_EVENTS"]
