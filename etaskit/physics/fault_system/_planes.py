"""The plate's stressing between the faults, and the plane that it sets up in each cell."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Settings, checks
from etaskit.catalog.internal import to_local
from etaskit.physics.fault_system._run import Run
from etaskit.physics.fault_system._system import FaultSystem
from etaskit.physics.halfspace.internal import (
    checked_centre,
    directions,
    plane_weights,
    slip_direction,
    total_field,
    traction_weights,
)

_LEAST_STRESSING = 0.1  # of the plate's rate there, for planes that it loads poorly or not at all


@dataclass(frozen=True, kw_only=True)
class Plate(Settings):
    """See `off_fault_seismicity`."""

    plate_stressing: float
    plate_speed: float | None
    locking_depth: float
    plate_boundary: tuple[float, float] | None
    plate_azimuth: float
    right_lateral: bool
    friction_coefficient: float

    def __post_init__(self) -> None:
        checks.number("plate_stressing", self.plate_stressing, above=0)
        checks.number("locking_depth (m)", self.locking_depth, at_least=100)
        checks.number("plate_azimuth", self.plate_azimuth)
        checks.number("friction_coefficient", self.friction_coefficient, at_least=0)
        point = self.plate_boundary
        if point is not None and (
            self.plate_speed is None or checks.array("plate_boundary", point).shape != (2,)
        ):
            raise InputError(
                "plate_boundary must be one point's two coordinates, and needs plate_speed="
            )
        if self.plate_speed is not None:
            checks.number("plate_speed (m/s)", self.plate_speed, above=0, at_most=1e-6)

    @property
    def rake(self) -> float:
        return 180.0 if self.right_lateral else 0.0


def plate_stressing(grid: pd.DataFrame, run: Run, plate: Plate) -> Floats:
    """The rate of shear in each cell, in Pa/s, on vertical planes along the plate boundary.

    With a speed, the plates slide past each other below the locking depth (Savage & Burford 1973).
    """
    if plate.plate_speed is None:
        return np.full(len(grid), float(plate.plate_stressing))
    depth = -float(grid["z"].iloc[0])
    if depth >= plate.locking_depth:
        raise InputError(f"depth={depth:g} m must be above locking_depth={plate.locking_depth:g} m")
    along, _, across = (each[:2] for each in directions(plate.plate_azimuth, 90))
    cells = grid[["x", "y"]].to_numpy()
    distance = (cells - _on_the_boundary(run.system, plate, along, cells @ along)) @ across
    below, mirrored = plate.locking_depth - depth, plate.locking_depth + depth
    shape = below / (distance**2 + below**2) + mirrored / (distance**2 + mirrored**2)
    return run.settings["medium"].shear_modulus * plate.plate_speed / (2 * math.pi) * shape


def _on_the_boundary(system: FaultSystem, plate: Plate, along: Floats, reach: Floats) -> Floats:
    """A point in m: the user's, or the mean place of the faults beside the grid, weighted by moment rate."""
    if plate.plate_boundary is not None:
        point = np.array(plate.plate_boundary, float)
        if system.centre is not None:
            longitude, latitude = np.array(checked_centre(point))[:, None]
            point = to_local(longitude, latitude, system.centre)[:, 0]
        return 1000 * point
    elements = system.elements
    faults = elements[["x", "y"]].to_numpy()
    beside = (faults @ along >= reach.min()) & (faults @ along <= reach.max())
    weight = (elements["area"] * elements["slip_rate"]).to_numpy() * beside
    return np.average(faults, axis=0, weights=weight if weight.any() else elements["area"])


def fix_planes(grid: pd.DataFrame, run: Run, plate: Plate) -> Floats:
    """Add each cell's ``strike`` and ``stressing_rate``, and return its weights for Coulomb stress."""
    elements, azimuth, rate = (
        run.system.elements,
        plate.plate_azimuth,
        plate_stressing(grid, run, plate),
    )
    shear = traction_weights(
        slip_direction(azimuth, 90, plate.rake), slip_direction(azimuth + 90, 90, 0)
    )
    tectonic = np.outer(shear * [2, 2, 2, 1, 1, 1], rate)
    points = grid[["x", "y", "z"]].to_numpy().T
    total = tectonic + total_field(
        elements, -elements["slip_rate"].to_numpy(), points, run.settings["medium"]
    )

    def coulomb(strike: Any) -> Floats:
        on_shear, on_normal = plane_weights(strike, 90, plate.rake)
        return on_shear - plate.friction_coefficient * on_normal

    # Coulomb stress is a sinusoid in twice the strike.
    north, diagonal, east = (coulomb(strike) @ total for strike in (0, 45, 90))
    grid["strike"] = np.degrees(np.arctan2(2 * diagonal - north - east, north - east)) / 2
    weights = coulomb(grid["strike"].to_numpy())
    grid["stressing_rate"] = np.maximum((tectonic * weights).sum(axis=0), _LEAST_STRESSING * rate)
    return weights
