"""Tables of fault elements, and the directions that resolve stress on planes.

x is east, y north and z up, in metres. Angles are in degrees, after Aki and Richards.
"""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats

SHAPE = ("x", "y", "z", "length", "width", "strike", "dip", "rake")
VERTICES = tuple(f"{axis}{k}" for k in (1, 2, 3) for axis in "xyz")
VERTICAL = 1e-9  # radians within which a plane is vertical, or flat
COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")


def is_triangle(elements: pd.DataFrame) -> Booleans:
    return elements["x1"].notna().to_numpy() if "x1" in elements else np.zeros(len(elements), bool)


def directions(strike: Any, dip: Any) -> tuple[Floats, Floats, Floats]:
    """Unit vectors along strike, up dip, and into the hanging wall, with the axes first."""
    s, d = np.radians(np.broadcast_arrays(strike, dip))
    along, right = np.array([np.sin(s), np.cos(s), 0 * s]), np.array([np.cos(s), -np.sin(s), 0 * s])
    up = np.array([0 * s, 0 * s, 1 + 0 * s])
    return along, np.sin(d) * up - np.cos(d) * right, np.sin(d) * right + np.cos(d) * up


def slip_direction(strike: Any, dip: Any, rake: Any) -> Floats:
    """The hanging wall's motion."""
    strike, dip, rake = np.broadcast_arrays(strike, dip, rake)
    along, up_dip, _ = directions(strike, dip)
    return np.cos(np.radians(rake)) * along + np.sin(np.radians(rake)) * up_dip


def angles_of(normal: Floats, motion: Floats) -> tuple[Floats, Floats, Floats]:
    """Strike, dip and rake, where the side that `normal` points into moves along `motion`."""
    upward = np.where(normal[2] < -VERTICAL * np.abs(normal).max(axis=0), -1, 1)
    normal, motion = normal * upward, motion * upward
    level = np.hypot(normal[0], normal[1])
    flat = level <= VERTICAL * np.abs(normal[2])
    strike = np.where(flat, 0, np.degrees(np.arctan2(-normal[1], normal[0])) % 360)
    dip = np.degrees(np.arctan2(level, np.abs(normal[2])))
    along, up_dip, _ = directions(strike, dip)
    return (
        strike,
        dip,
        np.degrees(np.arctan2((motion * up_dip).sum(axis=0), (motion * along).sum(axis=0))),
    )


def vertices_of(triangles: pd.DataFrame) -> Floats:
    """Indexed by triangle, vertex and axis."""
    return triangles[list(VERTICES)].to_numpy(float).reshape(-1, 3, 3)


def normals_of(vertices: Floats) -> Floats:
    """Toward the side from which the vertices run anticlockwise, twice as long as the area; axes first."""
    return np.cross(vertices[:, 1] - vertices[:, 0], vertices[:, 2] - vertices[:, 0]).T


def traction_weights(one: Floats, other: Floats) -> Floats:
    """Weights on the six components that give ``one . stress . other``."""
    pairs = [one[i] * other[j] + one[j] * other[i] for i, j in ((0, 1), (0, 2), (1, 2))]
    return np.array([*(one * other), *pairs])


def plane_weights(strike: Any, dip: Any, rake: Any) -> Floats:
    """Weights for shear stress along the rake, and for normal stress with compression positive."""
    normal = directions(*np.broadcast_arrays(strike, dip, rake)[:2])[2]
    return np.array(
        [
            traction_weights(slip_direction(strike, dip, rake), normal),
            -traction_weights(normal, normal),
        ]
    )


def outlines(elements: pd.DataFrame) -> Floats:
    """Four corners for each element, with a triangle's last one repeated."""
    along, up_dip, _ = directions(elements["strike"], elements["dip"])
    along, up_dip = (
        (along * elements["length"].to_numpy() / 2).T,
        (up_dip * elements["width"].to_numpy() / 2).T,
    )
    centre = elements[["x", "y", "z"]].to_numpy()
    corners = np.stack(
        [centre + i * along + j * up_dip for i, j in ((-1, 1), (1, 1), (1, -1), (-1, -1))], axis=1
    )
    if (triangle := is_triangle(elements)).any():
        corners[triangle] = vertices_of(elements[triangle])[:, [0, 1, 2, 2]]
    return corners
