"""A small made-up fault system."""

import numpy as np
import pandas as pd

from etaskit._support.internal import checks
from etaskit.physics._materials import SECONDS_PER_YEAR
from etaskit.physics.fault_system._meshing import mesh_trace
from etaskit.physics.fault_system._system import FaultSystem

# The trace in km, then dip, rake, and mm a year.
_SECTIONS = {
    "Main north": ([[-48, -22, -1], [62, 27, 1]], 90, 180, 30),
    "Main south": ([[1, 20, 46], [-1, -28, -60]], 90, 180, 22),
    "Branch": ([[8, 30, 52], [-2, -16, -34]], 90, 180, 8),
    "Thrust": ([[-16, -50], [4, 6]], 45, 90, 2),
}


def example(*, element_size: float = 3000.0) -> FaultSystem:
    """An invented right-lateral fault 150 km long, with a step, a branch and a thrust.

    Parameters
    ----------
    element_size : float
        The side of the elements, in m.

    Returns
    -------
    FaultSystem
    """
    size = checks.number("element_size (m)", element_size, at_least=100)
    parts = [
        mesh_trace(1000.0 * np.array(trace), size, dip, (0, 12e3), 180).assign(
            rake=rake, slip_rate=rate / 1000 / SECONDS_PER_YEAR, section=name
        )
        for name, (trace, dip, rake, rate) in _SECTIONS.items()
    ]
    return FaultSystem(pd.concat(parts))
