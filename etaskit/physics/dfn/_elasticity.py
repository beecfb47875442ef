"""Plane-strain stress from displacement discontinuities (Crouch 1976).

Compression is positive, and shear is positive where it drives a receiver's own sense of slip.
"""

import math

import numpy as np
import pandas as pd

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats
from etaskit.physics._materials import Medium

_BLOCK = 256


def geometry(elements: pd.DataFrame) -> Floats:
    """Rows of x, y, the east and north parts of the strike, half-length and sense."""
    strike = np.radians(elements["strike"].to_numpy(float))
    rows = [elements["x"], elements["y"], np.sin(strike), np.cos(strike), elements["length"] / 2]
    return np.array([*rows, elements["sense"]], dtype=float)


def stiffness(sources: Floats, receivers: Floats, medium: Medium) -> Floats:
    """Pa on each receiver per metre of slip, indexed by source, shear or normal, and receiver.

    Single precision halves the memory, and the time to apply a source's row.
    """
    modulus = medium.shear_modulus / (2 * math.pi * (1 - medium.poisson_ratio))
    result = np.empty((sources.shape[1], 2, receivers.shape[1]), np.float32)
    for first in range(0, len(result), _BLOCK):
        block = slice(first, first + _BLOCK)
        _fill(
            np.ascontiguousarray(sources[:, block]),
            np.ascontiguousarray(receivers),
            modulus,
            result[block],
        )
    return result


@compiled(inline=True)
def _edge_dislocation(x: float, y: float) -> tuple[float, float, float]:
    """The xx, yy and xy stress around one tip."""
    scale = 1 / (x * x + y * y) ** 2
    return (
        -y * (3 * x * x + y * y) * scale,
        y * (x * x - y * y) * scale,
        x * (x * x - y * y) * scale,
    )


@compiled()
def _fill(sources: Floats, receivers: Floats, modulus: float, out: Floats) -> None:
    for j in range(sources.shape[1]):
        x0, y0, east, north = sources[0, j], sources[1, j], sources[2, j], sources[3, j]
        half, strength = sources[4, j], modulus * sources[5, j]
        for i in range(receivers.shape[1]):
            dx, dy = receivers[0, i] - x0, receivers[1, i] - y0
            along, left = dx * east + dy * north, dy * east - dx * north
            xx1, yy1, xy1 = _edge_dislocation(along - half, left)
            xx2, yy2, xy2 = _edge_dislocation(along + half, left)
            xx, yy, xy = xx1 - xx2, yy1 - yy2, xy1 - xy2
            cos = receivers[2, i] * east + receivers[3, i] * north
            sin = receivers[3, i] * east - receivers[2, i] * north
            shear = (yy - xx) * sin * cos + xy * (cos * cos - sin * sin)
            out[j, 0, i] = strength * receivers[5, i] * shear
            out[j, 1, i] = strength * (xx * sin * sin + yy * cos * cos - 2 * xy * sin * cos)
