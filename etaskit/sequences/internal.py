"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.sequences._omori_fit import omori_count, omori_rate
from etaskit.sequences._plotting import MARKERS, binned_rate, mean_curve
from etaskit.sequences._power_law import fit_exponent
from etaskit.sequences._stack import SIDES, pooled_mc, side_of

__all__ = [
    "MARKERS",
    "SIDES",
    "binned_rate",
    "fit_exponent",
    "mean_curve",
    "omori_count",
    "omori_rate",
    "pooled_mc",
    "side_of",
]
