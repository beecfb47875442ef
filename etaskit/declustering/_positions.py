"""Events as points in space, so that distances need no trigonometry and know no antimeridian."""

from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats, InputError
from etaskit.catalog import Catalog
from etaskit.catalog.internal import coordinate_names, coordinates_of

EARTH_RADIUS = 6371.227  # km, as in OpenQuake and SeismoStats


class Positions(NamedTuple):
    """A row of three coordinates and a depth for each event, in km."""

    points: Floats
    radius: float  # of the sphere; 0 for a plane

    def chord(self, distance: Floats) -> Floats:
        """The straight-line length of a distance along the surface."""
        if not self.radius:
            return distance
        return 2 * self.radius * np.sin(np.minimum(distance / (2 * self.radius), np.pi / 2))


def positions(catalog: Catalog, use_depth: bool = False) -> Positions:
    """Epicentres, or with `use_depth` hypocentres."""
    east, north = coordinates_of(catalog)
    points = np.zeros((len(catalog), 4))
    if use_depth:
        points[:, 3] = catalog["depth"].to_numpy()
        if missing := np.count_nonzero(np.isnan(points[:, 3])):
            raise InputError(f"{missing:,} events have no depth; pass use_depth=False")
    if "latitude" not in coordinate_names(catalog):
        points[:, 0], points[:, 1] = east, north
        return Positions(points, 0.0)
    east, north = np.radians(east), np.radians(north)
    points[:, :3] = (
        EARTH_RADIUS
        * np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]).T
    )
    return Positions(points, EARTH_RADIUS)
