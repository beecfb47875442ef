"""The magnitude of completeness, the b-value and the Gutenberg-Richter law."""

from etaskit.magnitudes._b_value import BEstimate, estimate_b
from etaskit.magnitudes._completeness import McEstimate, estimate_mc

__all__ = ["BEstimate", "McEstimate", "estimate_b", "estimate_mc"]
