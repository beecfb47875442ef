"""Regions, on the globe or on the x-y plane of a catalog without geography."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np
import pandas as pd

from etaskit._support.internal import Booleans, Floats, InputError, checks, storable, warn
from etaskit.catalog._projection import MIN_KM_PER_DEGREE, ellipsoid, from_local, to_local, wrap

_EDGE = 1e-9  # degrees or km by which a point may miss an edge and still be inside


class _Columns(Protocol):
    """What a region needs of a catalog, which itself depends on regions."""

    def __getitem__(self, name: str) -> pd.Series: ...


class Region(ABC):
    """An area that holds epicentres. Edges are included."""

    def contains(self, catalog: _Columns) -> Booleans:
        """Which events of `catalog` lie inside. Events without a location do not.

        Parameters
        ----------
        catalog : Catalog
            The events.

        Returns
        -------
        numpy.ndarray of bool
        """
        names = ("longitude", "latitude") if self._geographic else ("x", "y")
        return self._holds(*(catalog[name].to_numpy() for name in names))

    @property
    def area(self) -> float:
        """The area in km2."""
        east, north = self._outline()
        if not self._geographic:
            return abs(float(east[:-1] @ north[1:] - east[1:] @ north[:-1])) / 2
        return _ellipsoid_area(east, north)

    @property
    @abstractmethod
    def _geographic(self) -> bool: ...

    @abstractmethod
    def _holds(self, east: Floats, north: Floats) -> Booleans: ...

    @abstractmethod
    def _outline(self) -> Floats:
        """Two rows of coordinates that trace the edge and return to their start."""


@storable("Rectangle")
@dataclass(frozen=True, kw_only=True)
class Rectangle(Region):
    """The area between two meridians and two parallels, in degrees.

    It runs eastward from `west` to `east`, so 179 to -179 and 179 to 181 are the same.
    """

    west: float
    east: float
    south: float
    north: float

    _geographic: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in ("west", "east"):
            checks.number(name, getattr(self, name), at_least=-360, at_most=360)
        for name in ("south", "north"):
            _latitude(name, getattr(self, name))
        if 0 < self.west - self.east < 90:
            warn(
                f"west={self.west:g} is east of east={self.east:g}, so this rectangle runs most of the way "
                "round the globe; are they swapped?"
            )
        if self.north <= self.south:
            raise InputError(f"north={self.north:g} must be greater than south={self.south:g}")
        if not 0 < self._width <= 360:
            raise InputError(
                f"west={self.west:g} and east={self.east:g} must span 0 to 360 degrees"
            )

    @property
    def _width(self) -> float:
        span = self.east - self.west
        return span if span >= 0 else span % 360

    def _holds(self, east: Floats, north: Floats) -> Booleans:
        across = (east - self.west + _EDGE) % 360 <= self._width + 2 * _EDGE
        return across & (north >= self.south - _EDGE) & (north <= self.north + _EDGE)

    def _outline(self) -> Floats:
        east = self.west + self._width * np.array([0, 1, 1, 0, 0])
        return np.array([east, [self.south, self.south, self.north, self.north, self.south]])


@dataclass(frozen=True, kw_only=True)
class _Centred(Region):
    """A shape measured in km from a centre."""

    longitude: float | None = None
    latitude: float | None = None
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        if _checked_geographic(self):
            checks.number("longitude", self.longitude, at_least=-360, at_most=360)
            _latitude("latitude", self.latitude)
        else:
            checks.number("x", self.x)
            checks.number("y", self.y)

    @property
    def _geographic(self) -> bool:
        return self.longitude is not None

    @property
    def _centre(self) -> Any:
        return (self.longitude, self.latitude) if self._geographic else (self.x, self.y)

    @property
    @abstractmethod
    def _reach(self) -> float:
        """The distance from the centre to the farthest point, in km."""

    @abstractmethod
    def _holds_offsets(self, east: Floats, north: Floats) -> Booleans: ...

    @abstractmethod
    def _local_outline(self) -> Floats: ...

    def _holds(self, east: Floats, north: Floats) -> Booleans:
        centre = self._centre
        if not self._geographic:
            return self._holds_offsets(east - centre[0], north - centre[1])
        # Geodesics are slow, so degrees first rule out what cannot be near.
        degrees = self._reach / MIN_KM_PER_DEGREE
        near = np.flatnonzero((north >= centre[1] - degrees) & (north <= centre[1] + degrees))
        shrink = math.cos(math.radians(min(abs(centre[1]) + degrees, 90)))
        near = near[np.abs(wrap(east[near] - centre[0])) * shrink <= degrees]
        inside = np.zeros(len(east), bool)
        inside[near] = self._holds_offsets(*to_local(east[near], north[near], centre))
        return inside

    def _outline(self) -> Floats:
        offsets = self._local_outline()
        if not self._geographic:
            return offsets + np.array(self._centre)[:, None]
        longitude, latitude = from_local(offsets[0], offsets[1], self._centre)
        return np.array([wrap(longitude, self._centre[0]), latitude])

    @property
    def area(self) -> float:
        """The area in km2."""
        if not self._geographic:
            return super().area
        return ellipsoid().polygon_area_perimeter(*self._outline())[0] / 1e6


@storable("Box")
@dataclass(frozen=True, kw_only=True)
class Box(_Centred):
    """A box `width` km from west to east and `height` km (by default the same) south to north.

    Its centre is given by `longitude` and `latitude`, or by `x` and `y`.
    """

    width: float
    height: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        limit = 10_000 if self._geographic else None
        checks.number("width", self.width, above=0, at_most=limit)
        if self.height is not None:
            checks.number("height", self.height, above=0, at_most=limit)

    @property
    def _half(self) -> tuple[float, float]:
        return self.width / 2, (self.width if self.height is None else self.height) / 2

    @property
    def _reach(self) -> float:
        return math.hypot(*self._half)

    def _holds_offsets(self, east: Floats, north: Floats) -> Booleans:
        return (np.abs(east) <= self._half[0] + _EDGE) & (np.abs(north) <= self._half[1] + _EDGE)

    def _local_outline(self) -> Floats:
        corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]])
        return _subdivided(corners * np.array(self._half)[:, None], 50)


@storable("Circle")
@dataclass(frozen=True, kw_only=True)
class Circle(_Centred):
    """Everything within `radius` km of `longitude` and `latitude`, or of `x` and `y`."""

    radius: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.number("radius", self.radius, above=0, at_most=9_900 if self._geographic else None)

    @property
    def _reach(self) -> float:
        return self.radius

    def _holds_offsets(self, east: Floats, north: Floats) -> Booleans:
        return np.hypot(east, north) <= self.radius + _EDGE

    def _local_outline(self) -> Floats:
        angle = np.linspace(0, 2 * np.pi, 721)
        return self.radius * np.array([np.cos(angle), np.sin(angle)])


@storable("Polygon")
@dataclass(frozen=True, kw_only=True)
class Polygon(Region):
    """A polygon with vertices in `longitude` and `latitude`, or in `x` and `y`.

    Edges are straight in those coordinates, and take the short way round the globe. The polygon
    may not cross itself or enclose a pole.
    """

    longitude: Sequence[float] | None = None
    latitude: Sequence[float] | None = None
    x: Sequence[float] | None = None
    y: Sequence[float] | None = None

    def __post_init__(self) -> None:
        import shapely

        names = ("longitude", "latitude") if _checked_geographic(self) else ("x", "y")
        for name in names:
            check = _latitude if name == "latitude" else checks.number
            values = tuple(check(name, value) for value in np.atleast_1d(getattr(self, name)))
            object.__setattr__(self, name, values)
        first, second = (len(getattr(self, name)) for name in names)
        if first != second or first < 3:
            raise InputError(
                f"a polygon needs 3 or more vertices, and got {first} {names[0]} and "
                f"{second} {names[1]} values"
            )
        ring = self._outline()
        if abs(ring[0, 0] - ring[0, -1]) > 1:
            raise InputError("the polygon goes round a pole; use ek.Circle or ek.Rectangle")
        if not (shape := shapely.Polygon(ring.T)).is_valid:
            raise InputError(
                f"the polygon is not simple ({shapely.is_valid_reason(shape)}); "
                "list the vertices in order along the edge"
            )

    @property
    def _geographic(self) -> bool:
        return self.longitude is not None

    def _outline(self) -> Floats:
        vertices = np.array(
            [self.longitude, self.latitude] if self._geographic else [self.x, self.y]
        )
        ring = np.append(vertices, vertices[:, :1], axis=1)
        if self._geographic:
            ring[0] += 360 * np.round((np.unwrap(ring[0], period=360) - ring[0]) / 360)
        return ring

    def _holds(self, east: Floats, north: Floats) -> Booleans:
        import shapely

        ring = self._outline()
        if self._geographic:
            east = wrap(east, (ring[0].min() + ring[0].max()) / 2)
        shape = shapely.Polygon(ring.T).buffer(_EDGE, join_style="mitre")
        return shapely.intersects_xy(shape, east, north)


def require_region(value: object, name: str = "region") -> Region:
    """Return `value`, if it is a region."""
    return checks.instance(name, value, Region, "such as ek.Rectangle")


def is_geographic(region: Region) -> bool:
    """Whether the region is in longitude and latitude, rather than x and y."""
    return region._geographic  # noqa: SLF001


def holds(region: Region, east: Floats, north: Floats) -> Booleans:
    """Which points, in the region's own coordinates, lie inside it."""
    return region._holds(east, north)  # noqa: SLF001


def outline(region: Region) -> Floats:
    """Two rows of coordinates that trace the edge and return to their start."""
    return region._outline()  # noqa: SLF001


def _checked_geographic(region: Region) -> bool:
    given = [
        name for name in ("longitude", "latitude", "x", "y") if getattr(region, name) is not None
    ]
    if given not in (["longitude", "latitude"], ["x", "y"]):
        raise InputError(
            f"a {type(region).__name__} needs longitude and latitude, or x and y; got {given}"
        )
    return "longitude" in given


def _latitude(name: str, value: Any) -> float:
    if abs(degrees := checks.number(name, value)) > 90:
        raise InputError(
            f"{name}={degrees:g} is beyond 90 degrees; are latitude and longitude swapped?"
        )
    return degrees


def _subdivided(ring: Floats, pieces: int) -> Floats:
    corners = np.arange(ring.shape[1])
    steps = np.linspace(0, corners[-1], corners[-1] * pieces + 1)
    return np.array([np.interp(steps, corners, row) for row in ring])


def _ellipsoid_area(longitude: Floats, latitude: Floats) -> float:
    """Integrate the area between the equator and a ring that is straight in degrees."""
    east, north = np.radians(_subdivided(np.array([longitude, latitude]), 200))
    sine, e = np.sin(north), math.sqrt(ellipsoid().es)
    zone = ellipsoid().b ** 2 / 2 * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return abs(float(np.diff(east) @ (zone[1:] + zone[:-1]))) / 2e6
