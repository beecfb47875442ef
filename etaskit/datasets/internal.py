"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.datasets._demo import TRANSIENT_DAYS, TRANSIENT_RATE, demo_catalog

__all__ = ["TRANSIENT_DAYS", "TRANSIENT_RATE", "demo_catalog"]
