"""Fields of many elements at many points: our own kernel for rectangles, and cutde for triangles."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, progress_bar, require, thread_map
from etaskit.physics._materials import Medium
from etaskit.physics.halfspace import _kernels
from etaskit.physics.halfspace._geometry import (
    directions,
    is_triangle,
    normals_of,
    slip_direction,
    vertices_of,
)

_STEEP = 2e-4  # radians; the errors from snapping and from not snapping are alike here
_PAIRS = 2**21  # to a piece of work, which is a fraction of a second


def _lame(medium: Medium) -> tuple[float, float]:
    return 2 * medium.shear_modulus * medium.poisson_ratio / (1 - 2 * medium.poisson_ratio), float(
        medium.shear_modulus
    )


def _sources(elements: pd.DataFrame, slip: Floats) -> Floats:
    strike, dip, rake = np.radians(elements[["strike", "dip", "rake"]].to_numpy(float).T)
    vertical = np.cos(dip) < 1e-5
    angles = [
        np.sin(strike),
        np.cos(strike),
        np.where(vertical, 1, np.sin(dip)),
        np.cos(dip) * ~vertical,
    ]
    columns = [*elements[["x", "y", "z", "length", "width"]].to_numpy(float).T, *angles]
    return np.ascontiguousarray(np.transpose([*columns, slip * np.cos(rake), slip * np.sin(rake)]))


def _pieces(sources: int, points: int, block: int) -> list[tuple[slice, slice]]:
    step = _PAIRS // block
    return [
        (slice(j, j + step), slice(i, i + block))
        for j in range(0, sources, step)
        for i in range(0, points, block)
    ]


def _snapped(vertices: Floats) -> Floats:
    """Triangles whose nearly vertical edges are vertical, and nearly flat ones flat.

    The surface's term for an edge has the square of the cotangent of its angle from the vertical,
    and loses every digit as that angle nears 0, though it is exact at 0.
    """
    corners = vertices.copy()
    for one, other in ((0, 1), (1, 2), (2, 0)):
        edge = corners[:, other] - corners[:, one]
        steep = np.hypot(edge[:, 0], edge[:, 1]) < _STEEP * np.abs(edge[:, 2])
        corners[steep, one, :2] = corners[steep, other, :2] = (
            corners[steep, one, :2] + edge[steep, :2] / 2
        )
    extent = np.ptp(corners, axis=1)
    flat = extent[:, 2] < 1e-6 * extent.max(axis=1)
    corners[flat, :, 2] = corners[flat, :1, 2]
    return corners


def _triangles(
    elements: pd.DataFrame, slip: Floats, points: Floats, medium: Medium, stress: bool
) -> Floats:
    """The field of each triangle at each point, indexed by triangle, component and point."""
    cutde = require("cutde.halfspace", "triangles")
    corners = _snapped(vertices_of(elements))
    facing = np.sum(
        normals_of(corners) * directions(elements["strike"], elements["dip"])[2], axis=0
    )
    corners[facing < 0] = corners[facing < 0, ::-1]
    frames = require("cutde.geometry", "triangles").compute_efcs_to_tdcs_rotations(corners)
    motion = (
        slip_direction(*(elements[name] for name in ("strike", "dip", "rake"))).T * slip[:, None]
    )
    solve = cutde.strain_matrix if stress else cutde.disp_matrix
    field = np.einsum(
        "pcjk,jkl,jl->jpc",
        solve(np.ascontiguousarray(points.T), corners, medium.poisson_ratio),
        frames,
        motion,
        optimize=True,
    )
    if stress:
        field = cutde.strain_to_stress(
            field.reshape(-1, 6), medium.shear_modulus, medium.poisson_ratio
        ).reshape(field.shape)
    return np.nan_to_num(field, posinf=0, neginf=0).transpose(0, 2, 1)


def total_field(
    elements: pd.DataFrame, slip: Floats, points: Floats, medium: Medium, stress: bool = True
) -> Floats:
    """The six stresses, or else the three displacements, from all elements at rows of x, y and z."""
    triangle, (lame, rigidity) = is_triangle(elements), _lame(medium)
    sources = _sources(elements[~triangle], slip[~triangle])
    total = np.zeros((6 if stress else 3, points.shape[1]))

    def work(piece: tuple[slice, slice]) -> Floats:
        some, near = sources[piece[0]], np.ascontiguousarray(points[:, piece[1]])
        if stress:
            return _kernels.total_stress(np.zeros(1, _kernels.WORK), some, near, lame, rigidity)
        return _kernels.total_displacement(some, near, (lame + rigidity) / (lame + 2 * rigidity))

    pieces = _pieces(len(sources), points.shape[1], _kernels.BLOCK)
    for (_, columns), part in zip(pieces, thread_map(work, pieces), strict=True):
        total[:, columns] += part
    rows = np.flatnonzero(triangle)
    for some, columns in _pieces(len(rows) * 8, points.shape[1], _kernels.BLOCK):
        chosen = rows[some.start // 8 : some.stop // 8]
        total[:, columns] += _triangles(
            elements.take(chosen), slip[chosen], points[:, columns], medium, stress
        ).sum(axis=0)
    return total


def stress_matrix(
    elements: pd.DataFrame, points: Floats, weights: Floats, medium: Medium, progress: bool
) -> Any:
    """Pa per metre of slip, in single precision, indexed by element, kind of `weights`, and point."""
    triangle, moduli = is_triangle(elements), _lame(medium)
    sources = _sources(elements, np.ones(len(elements)))
    matrix = np.empty((len(elements), len(weights), points.shape[1]), np.float32)

    def work(piece: tuple[slice, slice]) -> None:
        rows, columns = piece
        near, own = (np.ascontiguousarray(array[..., columns]) for array in (points, weights))
        if not triangle[rows].all():
            _kernels.resolved_stress(
                np.zeros(1, _kernels.WORK),
                sources[rows],
                near,
                own,
                *moduli,
                matrix[rows, :, columns],
            )
        if triangle[rows].any():
            for chosen in np.array_split(
                rows.start + np.flatnonzero(triangle[rows]), 1 + triangle[rows].sum() // 1024
            ):
                stress = _triangles(elements.take(chosen), np.ones(len(chosen)), near, medium, True)
                matrix[chosen, :, columns] = np.einsum("jcp,kcp->jkp", stress, own)
        bar.update()

    pieces = _pieces(len(elements), points.shape[1], _kernels.BLOCK)
    with progress_bar("Computing stiffness", len(pieces), progress) as bar:
        list(map(work, pieces)) if triangle.any() else thread_map(
            work, pieces
        )  # cutde has its own threads
    return matrix
