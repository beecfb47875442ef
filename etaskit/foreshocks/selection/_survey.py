"""Finding the events in and around an area of a large catalog, quickly."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog import Box, Catalog, Region
from etaskit.catalog.internal import coordinate_names, holds, keep_columns, take, wrap
from etaskit.foreshocks.selection._geometry import LEAST_WEIGHT, Area, neighbourhood


class _Tier(NamedTuple):
    """The events of one unit of magnitude, from south to north."""

    largest: float
    rows: Integers
    east: Floats
    north: Floats


class Survey:
    """An index of a catalog's epicentres. Small events reach less far, so it keeps them apart."""

    def __init__(self, catalog: Catalog, names: tuple[str, ...] | None = None) -> None:
        self.names = names or coordinate_names(catalog)
        if not self.names:
            raise InputError(
                "the catalog has no locations to cut boxes from; if it covers one small area, "
                "pass box_size=None"
            )
        self.catalog, self.magnitude = catalog, catalog["magnitude"].to_numpy()
        self.east, self.north = (catalog[name].to_numpy() for name in self.names)
        self.located = np.isfinite(self.east) & np.isfinite(self.north)
        self._sources = keep_columns(catalog, "t", "magnitude", *self.names, "event_id")
        self._tiers = []
        tier = np.floor(self.magnitude).astype(np.int8)
        for value in range(tier.min(initial=0), tier.max(initial=0) + 1):
            if len(rows := np.flatnonzero(self.located & (tier == value))):
                rows = rows[np.argsort(self.north[rows])]
                self._tiers.append(
                    _Tier(self.magnitude[rows].max(), rows, self.east[rows], self.north[rows])
                )

    def box(self, centre: int, size: float) -> Box:
        """The box around the event in this row."""
        east, north = float(self.east[centre]), float(self.north[centre])
        if "latitude" in self.names:
            return Box(longitude=east, latitude=north, width=size)
        return Box(x=east, y=north, width=size)

    def among(self, rows: Integers, region: Region) -> Integers:
        """Those of the rows that lie in the region."""
        return rows[holds(region, self.east[rows], self.north[rows])] if len(rows) else rows

    def inside(self, area: Area) -> Integers:
        """The rows in the area, in order."""
        return self.among(self._near(area, lambda _: 0), area.region)

    def outside(self, area: Area, inside: Integers, mainshock: float = math.inf) -> Catalog:
        """The other events that may trigger in the area, and those near it above a `mainshock`'s magnitude.

        The area's Mc is not known yet. The lower quartile of its magnitudes stands in for it.
        """
        mc = float(np.quantile(self.magnitude[inside], 0.25)) if len(inside) else math.inf

        def reach(magnitude: float) -> float:
            return max(
                area.reach(magnitude, mc), float(neighbourhood(magnitude)) * (magnitude > mainshock)
            )

        rows = np.setdiff1d(self._near(area, reach), inside, assume_unique=True)
        (x, y), magnitude = area.flat(self.east[rows], self.north[rows]), self.magnitude[rows]
        kept = area.weights(x, y, magnitude, mc) >= LEAST_WEIGHT
        larger = np.flatnonzero(magnitude > mainshock)
        kept[larger] |= area.gaps(x[larger], y[larger]) <= neighbourhood(magnitude[larger])
        return take(self._sources, rows[kept])

    def _near(self, area: Area, reach: Callable[[float], float]) -> Integers:
        """At least the rows within `reach` km of the area, which may depend on the magnitude."""
        found = [np.zeros(0, int)]
        for tier in self._tiers:
            across, along = (1.01 * area.half + reach(tier.largest)) / area.km
            if "latitude" in self.names and abs(area.middle[1]) + along > 80:
                across, along = 360, 2 * along + 1  # near a pole, a flat map rules little out
            band = slice(*np.searchsorted(tier.north, area.middle[1] + np.array([-along, along])))
            offset = np.abs(tier.east[band] - area.middle[0])
            if "latitude" in self.names and offset.max(initial=0) > 180:
                offset = np.abs(wrap(offset))
            found.append(tier.rows[band][offset <= across])
        return np.sort(np.concatenate(found))
