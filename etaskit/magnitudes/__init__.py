"""The magnitude of completeness, the b-value and the Gutenberg-Richter law."""

from etaskit.magnitudes._b_comparison import BComparison, compare_b_values
from etaskit.magnitudes._b_value import BEstimate, estimate_b
from etaskit.magnitudes._completeness import McEstimate, estimate_mc
from etaskit.magnitudes._through_time import McSeries, estimate_mc_through_time

__all__ = [
    "BComparison",
    "BEstimate",
    "McEstimate",
    "McSeries",
    "compare_b_values",
    "estimate_b",
    "estimate_mc",
    "estimate_mc_through_time",
]
