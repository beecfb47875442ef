"""GeoJSON fault sections, with the properties of the US National Seismic Hazard Model."""

import json
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Record, checks, warn
from etaskit.catalog.internal import centre_of, to_local
from etaskit.physics._materials import SECONDS_PER_YEAR
from etaskit.physics.fault_system._meshing import mesh_trace
from etaskit.physics.fault_system._system import FaultSystem

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_RATE = ("prefrate", "sliprate", "slip_rate")  # mm a year


def _features(text: str) -> list[tuple[Record, list[Any]]]:
    """Each feature's properties in lower case, and its lines as rows of longitude and latitude."""
    try:
        result = []
        for feature in json.loads(text)["features"]:
            shape = feature["geometry"]
            lines = {"LineString": [shape["coordinates"]], "MultiLineString": shape["coordinates"]}[
                shape["type"]
            ]
            properties = {
                key.lower(): value
                for key, value in feature["properties"].items()
                if value is not None
            }
            result.append(
                (properties, [checks.array("coordinates", line)[:, :2].T for line in lines])
            )
        return result
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise InputError(
            f"it is not a GeoJSON collection of lines ({type(error).__name__}: {error})"
        ) from None


def _value(properties: Record, names: tuple[str, ...], default: float | None = None) -> float:
    found = next((properties[name] for name in names if name in properties), default)
    if found is None:
        raise InputError(f"it has none of the properties {names}")
    return checks.number(names[0], found)


def read_geojson(text: str, rates: str | None, size: float) -> FaultSystem:
    """Mesh every section that has a slip rate."""
    features = _features(text)
    joined = (
        {}
        if rates is None
        else {str(p.get("faultid")): p for p, _ in _features(rates) if "faultid" in p}
    )
    features = [
        (p | {k: v for k, v in joined.get(str(p.get("faultid")), {}).items() if k in _RATE}, lines)
        for p, lines in features
    ]
    rated = [
        (properties, lines)
        for properties, lines in features
        if properties.keys() & set(_RATE) and lines
    ]
    if not rated:
        raise InputError(
            "no section has a PrefRate or SlipRate; pass the file that has them as slip_rates="
        )
    if len(rated) < len(features):
        warn(f"left out {len(features) - len(rated)} sections that have no slip rate")
    centre, parts = centre_of(*np.hstack([line for _, lines in rated for line in lines])), []
    for index, (properties, lines) in enumerate(rated):
        name, side = (
            str(properties.get("faultname", properties.get("name", index))),
            properties.get("dipdir"),
        )
        try:
            azimuth = (
                45 * _COMPASS.index(side)
                if side in _COMPASS
                else side
                if isinstance(side, int | float)
                else None
            )
            depths = (
                1000 * _value(properties, ("updepth", "upper_depth"), 0),
                1000 * _value(properties, ("lowdepth", "lower_depth")),
            )
            motion = {
                "rake": _value(properties, ("rake",)),
                "slip_rate": _value(properties, _RATE) / 1000 / SECONDS_PER_YEAR,
            }
            for line in lines:
                mesh = mesh_trace(
                    1000 * to_local(line[0], line[1], centre),
                    size,
                    _value(properties, ("dipdeg", "dip")),
                    depths,
                    azimuth,
                )
                parts.append(mesh.assign(**motion, section=name))
        except InputError as error:
            raise InputError(f"section {name!r}: {error}") from None
    return FaultSystem(pd.concat(parts), centre=centre)
