"""Places on the globe or on a plane, as points in space, and the region that holds the targets.

Distance is along the straight line. On a sphere the area within such a distance r is exactly
pi r^2, so the plane's kernels keep their normalisation in any region.
"""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from etaskit._support.internal import Floats, thread_map
from etaskit.catalog import Polygon, Rectangle, Region
from etaskit.catalog.internal import ellipsoid, from_local, holds, is_geographic, outline, wrap
from etaskit.etas.spacetime.sums._edges import Ring, shares

_RADIUS = 6371.0
_PIECE = 25.0  # km of an edge that count as straight
_PIECES = 44  # at least; short pieces are far from most events, and so quick to integrate


class Surface:
    """Geometry in a region's own coordinates. Places are two rows: eastward, then northward."""

    def __init__(self, region: Region) -> None:
        self.region, self.geographic = region, is_geographic(region)
        self.names = ("longitude", "latitude") if self.geographic else ("x", "y")

    def frames(self, places: Floats) -> Floats:
        """For each place, its position in km and the unit vectors east and north."""
        zero = np.zeros(places.shape[1])
        if not self.geographic:
            rows = [[*places, zero], [zero + 1, zero, zero], [zero, zero + 1, zero]]
        else:
            (cos, c), (sin, s) = np.cos(np.radians(places)), np.sin(np.radians(places))
            r = ellipsoid().a / 1000 / np.sqrt(1 - ellipsoid().es * s**2)
            position = [r * c * cos, r * c * sin, r * (1 - ellipsoid().es) * s]
            rows = [position, [-sin, cos, zero], [-s * cos, -s * sin, c]]
        return np.ascontiguousarray(np.transpose(rows, (2, 0, 1)))

    def positions(self, places: Floats) -> Floats:
        """Three rows of km."""
        return self.frames(places)[:, 0].T

    def places(self, positions: Floats) -> Floats:
        """The inverse of `positions`, for points on or near the surface."""
        x, y, z = positions
        if not self.geographic:
            return np.array([x, y])
        return np.degrees([np.arctan2(y, x), np.arctan2(z, (1 - ellipsoid().es) * np.hypot(x, y))])

    @functools.cached_property
    def ring(self) -> Ring:
        """The edge, anticlockwise."""
        ring = outline(self.region).astype(float)
        by_corners = isinstance(self.region, Polygon | Rectangle)
        if by_corners and ring[0, :-1] @ ring[1, 1:] < ring[0, 1:] @ ring[1, :-1]:
            ring = ring[:, ::-1]
        lengths = np.hypot(*np.diff(ring)) * (111 if self.geographic else 1)
        piece = lengths.sum() / _PIECES
        if self.geographic:
            piece = max(min(piece, _PIECE), lengths.sum() / 1000)
        if by_corners or not self.geographic:
            marks = np.append(0, np.ceil(lengths / piece).cumsum())
            ring = np.array([np.interp(np.arange(marks[-1] + 1), marks, row) for row in ring])
        corners = self.positions(ring)
        return Ring(*np.ascontiguousarray(np.vstack([corners[:, :-1], np.diff(corners)])))

    def shares(self, places: Floats, size: Floats, q: float) -> Floats:
        """The share of each kernel within the region, and its derivatives; see `_edges.shares`."""
        ring = self.ring
        parts = [slice(first, first + 4096) for first in range(0, max(len(size), 1), 4096)]
        found = np.concatenate(
            thread_map(
                lambda rows: shares(
                    self.frames(places[:, rows]), np.array(size[rows]), float(q), ring
                ),
                parts,
            )
        )
        if self.geographic:  # a ring round the antipode sweeps a full turn backward
            found[:, 0] += holds(self.region, wrap(places[0] + 180), -places[1])
        found[:, 0] = found[:, 0].clip(0, 1)
        return found

    def scattered(self, places: Floats, distance: Floats, rng: np.random.Generator) -> Floats:
        """Move each place by its distance, in a random direction."""
        angle = rng.uniform(0, 2 * np.pi, len(distance))
        direction = np.array([np.sin(angle), np.cos(angle)])
        if not self.geographic:
            return places + np.minimum(distance, 1e12) * direction
        east, north = 2 * _RADIUS * np.arcsin(np.minimum(distance / (2 * _RADIUS), 1)) * direction
        return from_local(east, north, places)

    def offspring(self, places: Floats, size: Floats, q: float, rng: np.random.Generator) -> Floats:
        """A draw from each place's kernel, which has the share ``1 - (1 + r^2 / size)^(1 - q)`` within r."""
        spread = np.expm1(np.minimum(rng.standard_exponential(len(size)) / (q - 1), 200))
        return self.scattered(places, np.sqrt(size * spread), rng)

    @property
    def extent(self) -> Floats:
        """The least and greatest of each coordinate, a row for each."""
        ring = outline(self.region)
        extent = np.array([ring.min(axis=1), ring.max(axis=1)], float).T
        for side, pole in enumerate((-90.0, 90.0)):
            if (
                self.geographic
                and not isinstance(self.region, Polygon | Rectangle)
                and holds(self.region, np.zeros(1), np.array([pole]))[0]
            ):
                extent[0], extent[1, side] = (-180, 180), pole
        return extent

    def within(self, draw: Callable[[int], Floats], count: int) -> Floats:
        """So many places from ``draw(size)``, of those that lie in the region."""
        found: list[Floats] = [np.zeros((2, 0))]
        while (missing := count - sum(part.shape[1] for part in found)) > 0:
            places = draw(2 * missing + 100)
            found.append(places[:, holds(self.region, *places)])
        return np.hstack(found)[:, :count]

    def uniform(self, count: int, rng: np.random.Generator) -> Floats:
        """Places spread evenly by area."""
        (west, east), (south, north) = self.extent

        def draw(size: int) -> Floats:
            if not self.geographic:
                return rng.uniform([west, south], [east, north], (size, 2)).T
            sine, es = (
                rng.uniform(np.sin(np.radians(south)), np.sin(np.radians(north)), size),
                ellipsoid().es,
            )
            places = np.array([wrap(rng.uniform(west, east, size)), np.degrees(np.arcsin(sine))])
            return places[:, rng.random(size) < ((1 - es) / (1 - es * sine**2)) ** 2]

        return self.within(draw, count)

    def histogram(self, places: Floats, edges: Sequence[Floats]) -> Floats:
        """Counts in a grid that may span the antimeridian."""
        east = wrap(places[0], edges[0].mean()) if self.geographic else places[0]
        return np.histogram2d(east, places[1], edges)[0]
