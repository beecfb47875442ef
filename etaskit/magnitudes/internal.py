"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.magnitudes._binning import CONTINUOUS, Grid, detect_grid, rounding_of
from etaskit.magnitudes._completeness import MIN_EVENTS
from etaskit.magnitudes._kernels import next_reaching
from etaskit.magnitudes._law import LN10, MagnitudeLaw, beta_from_mean, estimate_beta
from etaskit.magnitudes._mc_methods import MC_METHODS
from etaskit.magnitudes._scaling import LENGTH_AT_ZERO, LENGTH_SLOPE, rupture_length
from etaskit.magnitudes._threshold import (
    GivenCompleteness,
    GivenMc,
    Threshold,
    cut_above_mc,
    fading_near_mc,
    found_mc,
)

__all__ = [
    "CONTINUOUS",
    "LENGTH_AT_ZERO",
    "LENGTH_SLOPE",
    "LN10",
    "MC_METHODS",
    "MIN_EVENTS",
    "GivenCompleteness",
    "GivenMc",
    "Grid",
    "MagnitudeLaw",
    "Threshold",
    "beta_from_mean",
    "cut_above_mc",
    "detect_grid",
    "estimate_beta",
    "fading_near_mc",
    "found_mc",
    "next_reaching",
    "rounding_of",
    "rupture_length",
]
