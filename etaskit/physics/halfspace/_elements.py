"""Checking a table of fault elements, and describing its triangles as rectangles are described."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, InputError, Integers, checks, warn
from etaskit.catalog.internal import as_numbers, refuse
from etaskit.physics.halfspace._geometry import (
    SHAPE,
    VERTICAL,
    VERTICES,
    angles_of,
    directions,
    is_triangle,
    normals_of,
    slip_direction,
    vertices_of,
)

_ABOVE_GROUND = 0.02  # of an element's width, which is taken for rounding


def checked_elements(name: str, table: Any, amount: str) -> pd.DataFrame:
    """Rectangles by their centres, or triangles by their vertices, with each one's ``area``."""
    elements = checks.table(name, table, ("rake", amount))
    triangle = is_triangle(elements)
    needed = [*(VERTICES if triangle.any() else ()), *(() if triangle.all() else SHAPE)]
    elements = checks.table(name, elements, needed)
    for column in (*needed, "rake", amount):
        elements[column] = as_numbers(elements[column], column)
    if triangle.any():
        for column in VERTICES:
            refuse(
                elements[column].isna().to_numpy() & triangle, elements[column], column + " is {}"
            )
        _describe_triangles(elements, triangle)
    for column in (*SHAPE, amount):
        refuse(elements[column].isna().to_numpy(), elements[column], column + " is {}")
    for column in ("length", "width"):
        refuse(elements[column].to_numpy() <= 0, elements[column], column + " {} is not positive")
    refuse(
        ~elements["dip"].between(0, 90).to_numpy(), elements["dip"], "dip {} is not from 0 to 90"
    )
    return _below_ground(elements, triangle).assign(area=elements["length"] * elements["width"])


def _below_ground(elements: pd.DataFrame, triangle: Booleans) -> pd.DataFrame:
    top = elements["z"] + elements["width"] / 2 * np.sin(np.radians(elements["dip"]))
    heights = [name for name in VERTICES[2::3] if triangle.any()]
    if heights:
        top = top.mask(triangle, elements[heights].max(axis=1))
    refuse(
        (top > _ABOVE_GROUND * elements["width"]).to_numpy(),
        top,
        "the element reaches {} m above ground; z is up, so depths are negative",
    )
    return elements.assign(**{name: elements[name] - top.clip(lower=0) for name in ("z", *heights)})


def _describe_triangles(elements: pd.DataFrame, rows: Booleans) -> None:
    """Fill in each triangle's centre, orientation, and the side of a square of its area.

    The rake is the hanging wall's, so the order of the vertices does not matter. A vertical or
    flat triangle takes the table's ``strike`` if it has one.
    """
    vertices = vertices_of(elements[rows])
    normal = normals_of(vertices)
    area = np.linalg.norm(normal, axis=0) / 2
    longest = np.linalg.norm(vertices - np.roll(vertices, 1, axis=1), axis=2).max(axis=1)
    sliver = np.zeros(len(rows), bool)
    sliver[rows] = area <= 1e-9 * longest**2
    refuse(sliver, elements["x1"], "the triangle has no area")
    strike, dip, _ = angles_of(normal, normal)
    given = (
        as_numbers(elements["strike"], "strike")[rows]
        if "strike" in elements
        else np.full(len(dip), np.nan)
    )
    vertical, flat = (np.radians(np.abs(dip - angle)) <= 2 * VERTICAL for angle in (90, 0))
    pairs = _sharing_an_edge(vertices)
    turned = np.where(
        np.isnan(given),
        _against_the_rest(strike, area, pairs[vertical[pairs].all(axis=1)]),
        np.cos(np.radians(given - strike)) < 0,
    )
    strike = np.where(flat & ~np.isnan(given), given, strike + 180 * (vertical & turned)) % 360
    for column, values in zip(
        SHAPE, (*vertices.mean(axis=1).T, np.sqrt(area), np.sqrt(area), strike, dip), strict=False
    ):
        elements[column] = as_numbers(elements[column], column) if column in elements else np.nan
        elements.loc[rows, column] = values
    if np.isnan(given).any():
        warn_of_opposed_slip(elements[rows], pairs)


def _sharing_an_edge(vertices: Floats) -> Integers:
    """Pairs of triangles, a row for each."""
    ids = np.unique(vertices.reshape(-1, 3).round(3) + 0.0, axis=0, return_inverse=True)[1].reshape(
        -1, 3
    )
    ends = np.sort([ids, np.roll(ids, 1, axis=1)], axis=0)
    edges = (ends[0] * ids.size + ends[1]).ravel()
    order = np.argsort(edges, kind="stable")
    shared = np.flatnonzero(np.diff(edges[order]) == 0)
    return np.column_stack([order[shared], order[shared + 1]]) // 3


def _against_the_rest(strike: Floats, area: Floats, pairs: Integers) -> Booleans:
    """Which triangles face the other way from most of the vertical surface that they are part of."""
    from scipy import sparse
    from scipy.sparse import csgraph

    # Each triangle stands twice, as it is and turned over. A surface then falls into two copies.
    count, (one, other) = len(strike), pairs.T
    opposed = count * (np.cos(np.radians(strike[one] - strike[other])) < 0)
    links = np.r_[one, one + count], np.r_[other + opposed, other + count - opposed]
    labels = csgraph.connected_components(
        sparse.coo_array((np.ones(2 * len(one)), links), (2 * count,) * 2), directed=False
    )[1]
    weight = np.bincount(labels[:count], area, 2 * count).round(3)
    own, turned = labels[:count], labels[count:]
    return (weight[turned] > weight[own]) | ((weight[turned] == weight[own]) & (turned < own))


def warn_of_opposed_slip(triangles: pd.DataFrame, pairs: Integers | None = None) -> None:
    """Warn if neighbours in nearly one plane slip against each other."""
    one, other = (_sharing_an_edge(vertices_of(triangles)) if pairs is None else pairs).T
    normal = directions(triangles["strike"], triangles["dip"])[2]
    motion = slip_direction(triangles["strike"], triangles["dip"], triangles["rake"])
    facing, moving = ((each[:, one] * each[:, other]).sum(axis=0) for each in (normal, motion))
    if (opposed := facing * moving < -0.8).any():
        warn(
            f"{opposed.sum():,} pairs of neighbouring triangles slip against each other, the first in "
            f"rows {one[opposed][0]} and {other[opposed][0]}; check their rakes and the order of "
            "their vertices"
        )


def checked_centre(centre: Any) -> tuple[float, float] | None:
    """The longitude and latitude at which x and y are 0."""
    if centre is None:
        return None
    pair = checks.array("centre", centre)
    if pair.shape != (2,) or abs(pair[1]) > 90:
        raise InputError(f"centre must be (longitude, latitude), got {centre!r}")
    return float(pair[0]), float(pair[1])
