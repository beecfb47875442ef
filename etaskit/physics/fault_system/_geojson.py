"""GeoJSON fault sections, with the properties of the US National Seismic Hazard Model."""

import json
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Record, checks, warn
from etaskit.catalog.internal import centre_of, to_local
from etaskit.physics._materials import SECONDS_PER_YEAR
from etaskit.physics.fault_system._meshing import mesh_trace
from etaskit.physics.fault_system._system import FaultSystem

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_RATE = ("prefrate", "sliprate", "slip_rate")  # mm a year
_HIGHEST = 9000  # m
_SHARES = ("couplingcoeff", "aseismicslipfactor")


def _features(text: str) -> list[tuple[Record, list[Any]]]:
    """Each feature's properties in lower case, and its lines as rows of longitude, latitude and any depth."""
    try:
        result = []
        for feature in json.loads(text)["features"]:
            shapes = feature["geometry"].get("geometries", [feature["geometry"]])
            shape = next((each for each in shapes if "Line" in each["type"]), shapes[0])
            lines = {"LineString": [shape["coordinates"]], "MultiLineString": shape["coordinates"]}[
                shape["type"]
            ]
            properties = {
                key.lower(): value
                for key, value in feature["properties"].items()
                if value is not None
            }
            result.append(
                (properties, [checks.array("coordinates", line)[:, :3].T for line in lines])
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


def _share(properties: Record, name: str, default: float) -> float:
    return checks.number(name, properties.get(name, default), at_least=0, at_most=1)


def _trace_depth(line: Floats, top: float, bottom: float) -> float:
    """In m. A trace with no depths of its own lies at the fault's top."""
    depth = 1000 * float(line[2].mean()) if len(line) > 2 else top
    if not -_HIGHEST <= depth < bottom:
        raise InputError(
            f"its trace is {depth / 1000:g} km deep; a third coordinate is in km, positive down"
        )
    return depth


def _names(sections: list[Record]) -> list[str]:
    """Faults that share a name, but not a ``FaultID``, get it added."""
    names = [str(p.get("faultname", p.get("name", index))) for index, p in enumerate(sections)]
    ids = pd.Series([str(p.get("faultid")) for p in sections])
    shared = ids.groupby(names).transform("nunique") > 1
    return [
        f"{name} ({id_})" if clash else name
        for name, id_, clash in zip(names, ids, shared, strict=True)
    ]


def read_geojson(text: str, rates: str | None, size: float) -> FaultSystem:
    """Mesh every section that has a slip rate.

    As in OpenSHA, the coupled share of the slip rate is kept, and the aseismic share of the area is
    taken off the top.
    """
    features = _features(text)
    joined = (
        {}
        if rates is None
        else {str(p.get("faultid")): p for p, _ in _features(rates) if "faultid" in p}
    )
    features = [
        (
            p
            | {
                k: v
                for k, v in joined.get(str(p.get("faultid")), {}).items()
                if k in (*_RATE, *_SHARES)
            },
            lines,
        )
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
    centre, parts = centre_of(*np.hstack([line[:2] for _, lines in rated for line in lines])), []
    for name, (properties, lines) in zip(_names([p for p, _ in rated]), rated, strict=True):
        side = properties.get("dipdir")
        try:
            azimuth = (
                45 * _COMPASS.index(side)
                if side in _COMPASS
                else side
                if isinstance(side, int | float)
                else None
            )
            top = 1000 * _value(properties, ("updepth", "upper_depth"), 0)
            bottom = 1000 * _value(properties, ("lowdepth", "lower_depth"))
            depths = top + (bottom - top) * _share(properties, "aseismicslipfactor", 0), bottom
            motion = {
                "rake": _value(properties, ("rake",)),
                "slip_rate": _value(properties, _RATE)
                * _share(properties, "couplingcoeff", 1)
                / 1000
                / SECONDS_PER_YEAR,
            }
            for line in lines:
                mesh = mesh_trace(
                    1000 * to_local(line[0], line[1], centre),
                    size,
                    _value(properties, ("dipdeg", "dip")),
                    depths,
                    azimuth,
                    _trace_depth(line, top, bottom),
                )
                parts.append(mesh.assign(**motion, section=name))
        except InputError as error:
            raise InputError(f"section {name!r}: {error}") from None
    return FaultSystem(pd.concat(parts), centre=centre)
