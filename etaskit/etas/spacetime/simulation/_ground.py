"""Moving about the plane or the ellipsoid, and the region's edge, for compiled code."""

import math
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats
from etaskit.catalog.internal import ellipsoid
from etaskit.etas.spacetime.sums._edges import Ring, Vector
from etaskit.etas.spacetime.sums._surface import Surface


class Ground(NamedTuple):
    """A `Surface` as plain numbers."""

    radius: float  # at the equator in km; 0 for a plane
    squash: float  # the squared ratio of the polar radius to that
    ring: Ring
    inner: Floats  # a position inside the region

    @classmethod
    def of(cls, surface: Surface) -> Self:
        inner = surface.positions(surface.uniform(1, np.random.default_rng(0)))[:, 0]
        return cls(
            ellipsoid().a / 1000 * surface.geographic,
            1 - ellipsoid().es,
            surface.ring,
            np.array(inner),
        )


@compiled(inline=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled(inline=True)
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled(inline=True)
def _sum(a: float, u: Vector, b: float, v: Vector) -> Vector:
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@compiled()
def _axes(ground: Ground, here: Vector) -> tuple[Vector, Vector]:
    """Unit vectors east and north."""
    if not ground.radius:
        return (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
    longitude = math.atan2(here[1], here[0])
    latitude = math.atan2(here[2], ground.squash * math.hypot(here[0], here[1]))
    cos, sin = math.cos(longitude), math.sin(longitude)
    return (-sin, cos, 0.0), (
        -math.sin(latitude) * cos,
        -math.sin(latitude) * sin,
        math.cos(latitude),
    )


@compiled()
def moved(ground: Ground, here: Vector, distance: float, angle: float) -> Vector:
    """The point so many km away in a straight line, at this angle from north."""
    east, north = _axes(ground, here)
    heading = _sum(math.sin(angle), east, math.cos(angle), north)
    if not ground.radius:
        return _sum(1.0, here, min(distance, 1e12), heading)
    turn = 2 * math.asin(min(distance / (2 * ground.radius), 1.0))
    there = _sum(math.cos(turn), here, math.sin(turn) * ground.radius, heading)
    scale = ground.radius / math.sqrt(there[0] ** 2 + there[1] ** 2 + there[2] ** 2 / ground.squash)
    return _sum(scale, there, 0.0, there)


@compiled()
def scattered(
    ground: Ground, here: Vector, size: float, q: float, rng: np.random.Generator
) -> Vector:
    """`Surface.offspring`, for one place."""
    spread = math.expm1(min(rng.standard_exponential() / (q - 1), 200.0))
    return moved(ground, here, math.sqrt(size * spread), 2 * math.pi * rng.random())


@compiled()
def is_inside(ground: Ground, here: Vector) -> bool:
    """Whether the way from here to a point inside crosses the edge an even number of times.

    Points of a plane are lifted by 1, so that straight lines become great circles too.
    """
    ring, lift, inside = ground.ring, 0.0 if ground.radius else 1.0, True
    a, b = (
        (here[0], here[1], here[2] + lift),
        (ground.inner[0], ground.inner[1], ground.inner[2] + lift),
    )
    across = _cross(a, b)
    for k in range(len(ring.x)):
        following = (k + 1) % len(ring.x)
        c = (ring.x[k], ring.y[k], ring.z[k] + lift)
        d = (ring.x[following], ring.y[following], ring.z[following] + lift)
        if (_dot(across, c) > 0) != (_dot(across, d) > 0):
            edge, side = _cross(c, d), 1.0 if _dot(across, d) > 0 else -1.0
            inside ^= side * _dot(edge, b) < 0 < side * _dot(edge, a)
    return inside
