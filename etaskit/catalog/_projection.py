"""Distances and local kilometres on the WGS84 ellipsoid, and arithmetic on longitudes."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from etaskit._support.internal import Floats

MIN_KM_PER_DEGREE = 110.5  # of latitude, at the equator


@functools.cache
def ellipsoid() -> Any:
    """The WGS84 `pyproj.Geod`."""
    from pyproj import Geod

    return Geod(ellps="WGS84")


def wrap(longitude: ArrayLike, centre: float = 0.0) -> Floats:
    """Move longitudes by whole turns to within 180 degrees of `centre`; others stay exact."""
    return longitude - 360 * np.round(np.subtract(longitude, centre) / 360)


def to_local(longitude: Floats, latitude: Floats, centre: tuple[float, float]) -> Floats:
    """Kilometres east and north of `centre`, in the azimuthal equidistant projection."""
    origin = [np.full(len(longitude), value) for value in centre]
    azimuth, _, metres = _geodesic(ellipsoid().inv, *origin, longitude, latitude)
    return metres / 1000 * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])


def from_local(east: Floats, north: Floats, centre: tuple[float, float] | Floats) -> Floats:
    """Longitudes and latitudes: the inverse of `to_local`. Each point may have its own centre."""
    origin = [np.full(len(east), value) for value in centre]
    azimuth, metres = np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north)
    return _geodesic(ellipsoid().fwd, *origin, azimuth, metres)[:2]


def distance(*coordinates: Floats) -> Floats:
    """Kilometres from each longitude and latitude to each of a second longitude and latitude."""
    return _geodesic(ellipsoid().inv, *coordinates)[2] / 1000


def _geodesic(solve: Any, *columns: Floats) -> Floats:
    # pyproj takes an array of one for a scalar, which numpy deprecates; a list is safe.
    arguments = [column.tolist() if len(column) == 1 else column for column in columns]
    return np.array(solve(*arguments), dtype=float)


def central_longitude(longitude: Floats) -> float:
    """The middle of the shortest arc that holds all the longitudes."""
    occupied = np.unique(np.floor(longitude[np.isfinite(longitude)]) % 360)
    if not len(occupied):
        return 0.0
    gaps = np.diff(occupied, append=occupied[0] + 360)
    if gaps.max() < 10:
        return 0.0
    return float(wrap(occupied[gaps.argmax()] + (gaps.max() + 1) / 2 + 180))


def centre_of(longitude: Floats, latitude: Floats) -> tuple[float, float]:
    """The middle of the points' extent in degrees, as a centre to project about."""
    east = wrap(longitude, central_longitude(longitude))
    return float(east.min() + east.max()) / 2, float(latitude.min() + latitude.max()) / 2
