"""How events outside an area bear on it: their share of aftershocks in it, and their distance from it.

Aftershocks are taken to spread as ``(1 + r^2 / s)^-1.5``, with a size s that suits California. That
density is the solid angle under which the ground is seen from a height of sqrt(s), so its integral
over any polygon has a closed form.
"""

import itertools
import math

import numpy as np

from etaskit._support.internal import Floats
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import is_geographic, outline, wrap
from etaskit.magnitudes.internal import rupture_length

ALPHA = 2.0  # of outside sources
LEAST_WEIGHT = 0.05  # of a source that counts, in units of an event of magnitude mc inside
_KM_PER_DEGREE = 111.2


def kernel_radius(magnitude: Floats | float) -> Floats:
    """sqrt(s), in km."""
    return np.sqrt(0.47 * np.exp(1.19 * (magnitude - 3.6)))


class Area:
    """A region, as a polygon on a flat map in km about its middle."""

    def __init__(self, region: Region) -> None:
        import shapely

        self.region, ring = region, outline(region).astype(float)
        self.names = ("longitude", "latitude") if is_geographic(region) else ("x", "y")
        self.middle = (ring.min(axis=1) + ring.max(axis=1)) / 2
        self.km = np.ones(2)  # in a unit of each coordinate
        if is_geographic(region):
            self.km = _KM_PER_DEGREE * np.array(
                [max(math.cos(math.radians(self.middle[1])), 0.01), 1]
            )
        flat = (ring.T - self.middle) * self.km
        self.half = np.abs(flat).max(axis=0)
        self.ring = shapely.get_coordinates(
            shapely.simplify(shapely.linestrings(flat), self.half.min() / 200)
        )

    def flat(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        """Km east and north of the middle."""
        across = (
            wrap(east - self.middle[0]) if is_geographic(self.region) else east - self.middle[0]
        )
        return across * self.km[0], (north - self.middle[1]) * self.km[1]

    def places(self, catalog: Catalog) -> tuple[Floats, Floats]:
        """The same, for a catalog's events."""
        east, north = (catalog[name].to_numpy() for name in self.names)
        return self.flat(east, north)

    def weights(self, x: Floats, y: Floats, magnitude: Floats, mc: Floats | float) -> Floats:
        """Each event's offspring in the area, in units of all those of an event of magnitude `mc`."""
        height, angle = kernel_radius(magnitude), np.zeros(len(x))
        for (x0, y0), (x1, y1) in itertools.pairwise(self.ring):
            ax, ay, bx, by = x0 - x, y0 - y, x1 - x, y1 - y
            a, b = np.sqrt(ax**2 + ay**2 + height**2), np.sqrt(bx**2 + by**2 + height**2)
            # Half the solid angle of the triangle under this edge (Van Oosterom & Strackee 1983).
            angle += np.arctan2(
                ax * by - ay * bx, a * b + ax * bx + ay * by + height * (height + a + b)
            )
        return np.abs(angle) / np.pi * np.exp(ALPHA * (magnitude - mc))

    def reach(self, magnitude: float, mc: float) -> float:
        """Km from the edge, beyond which such an event's weight is below `LEAST_WEIGHT`."""
        strength = (
            kernel_radius(magnitude) * math.exp(ALPHA * (magnitude - mc)) / (math.pi * LEAST_WEIGHT)
        )
        return float(min(strength, (2 * self.half.prod() * strength) ** (1 / 3)))

    def gaps(self, x: Floats, y: Floats) -> Floats:
        """Km from each point to the edge."""
        import shapely

        return shapely.distance(shapely.points(x, y), shapely.linestrings(self.ring))


def neighbourhood(magnitude: Floats | float) -> Floats:
    """Km from a box's edge, within which a larger event counts as its neighbour."""
    return np.maximum(3 * rupture_length(magnitude), 20)
