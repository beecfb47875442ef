"""How the size of a rupture grows with magnitude."""

import numpy as np

from etaskit._support.internal import Floats

LENGTH_SLOPE, LENGTH_AT_ZERO = 0.59, -2.44


def rupture_length(magnitude: Floats | float) -> Floats:
    """Below the surface, in km (Wells & Coppersmith 1994)."""
    return np.power(10, LENGTH_SLOPE * magnitude + LENGTH_AT_ZERO)
