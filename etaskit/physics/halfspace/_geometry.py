"""Tables of fault elements, and the directions that resolve stress on planes.

x is east, y north and z up, in metres. Angles are in degrees, after Aki and Richards.
"""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, checks
from etaskit.catalog.internal import as_numbers, refuse

SHAPE = ("x", "y", "z", "length", "width", "strike", "dip", "rake")
VERTICES = tuple(f"{axis}{k}" for k in (1, 2, 3) for axis in "xyz")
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


def checked_elements(name: str, table: Any, amount: str) -> pd.DataFrame:
    """Rectangles by their centres, or triangles by their vertices, with each one's ``area``."""
    elements = checks.table(name, table, ("rake", amount))
    triangle = is_triangle(elements)
    needed = [*(VERTICES if triangle.any() else ()), *(() if triangle.all() else SHAPE)]
    elements = checks.table(name, elements, needed)
    for column in (*needed, "rake", amount):
        elements[column] = as_numbers(elements[column], column)
    if triangle.any():
        _describe_triangles(elements, triangle)
    for column in (*SHAPE, amount):
        refuse(elements[column].isna().to_numpy(), elements[column], column + " is {}")
    for column in ("length", "width"):
        refuse(elements[column].to_numpy() <= 0, elements[column], column + " {} is not positive")
    refuse(
        ~elements["dip"].between(0, 90).to_numpy(), elements["dip"], "dip {} is not from 0 to 90"
    )
    top = elements["z"] + elements["width"] / 2 * np.sin(np.radians(elements["dip"])) * ~triangle
    refuse(
        (top > 0.02 * elements["width"]).to_numpy(),
        top,
        "the element reaches {} m above ground; z is up, so depths are negative",
    )
    return elements.assign(
        z=elements["z"] - top.clip(lower=0), area=elements["length"] * elements["width"]
    )


def _describe_triangles(elements: pd.DataFrame, rows: Booleans) -> None:
    """Fill in each triangle's centre, orientation, and the side of a square of its area."""
    a, b, c = elements.loc[rows, list(VERTICES)].to_numpy().reshape(-1, 3, 3).transpose(1, 2, 0)
    normal = np.cross(b - a, c - a, axis=0)
    normal *= np.where(normal[2] < -1e-9 * np.abs(normal).max(axis=0), -1, 1)
    side = np.sqrt(np.linalg.norm(normal, axis=0) / 2)
    strike = np.degrees(np.arctan2(-normal[1], normal[0])) % 360
    dip = np.degrees(np.arctan2(np.hypot(normal[0], normal[1]), np.abs(normal[2])))
    for column, values in zip(SHAPE, (*(a + b + c) / 3, side, side, strike, dip), strict=False):
        elements.loc[rows, column] = values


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
        corners[triangle] = (
            elements.loc[triangle, list(VERTICES)].to_numpy().reshape(-1, 3, 3)[:, [0, 1, 2, 2]]
        )
    return corners
