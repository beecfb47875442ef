"""`read_faults`, and the two text formats."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, PathLike, RowError, checks, read_text
from etaskit.catalog.internal import centre_of, to_local
from etaskit.physics.fault_system._geojson import read_geojson
from etaskit.physics.fault_system._system import FaultSystem
from etaskit.physics.halfspace.internal import (
    SHAPE,
    VERTICAL,
    VERTICES,
    is_triangle,
    normals_of,
    vertices_of,
    warn_of_opposed_slip,
)

_ROUNDING = 0.01  # radians; corners are given to about 10 m
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?")


def read_faults(
    path: PathLike, *, slip_rates: PathLike | None = None, element_size: float = 3000.0
) -> FaultSystem:
    """Read a fault model, recognising its format from the content.

    Parameters
    ----------
    path : path
        EQSim geometry, an RSQSim fault file of rectangles or triangles, or GeoJSON fault sections
        with the properties of the US National Seismic Hazard Model.
    slip_rates : path, optional
        For GeoJSON sections without slip rates: another GeoJSON file, joined on ``FaultID``.
    element_size : float
        For GeoJSON: the side of the elements, in m.

    Returns
    -------
    FaultSystem
    """
    text = read_text(path)
    try:
        if text.lstrip().startswith("{"):
            rates = None if slip_rates is None else read_text(slip_rates)
            return read_geojson(
                text, rates, checks.number("element_size (m)", element_size, at_least=10)
            )
        if slip_rates is not None:
            raise InputError("slip_rates= applies only to GeoJSON")
        table, centre = _eqsim(text) if re.match(r"\s*101\s+EQSim", text) else (_rsqsim(text), None)
        try:
            system = FaultSystem(table.drop(columns="line"), centre=centre)
        except RowError as error:
            raise InputError(f"line {table['line'].iloc[error.rows[0]]}: {error.problem}") from None
        if (triangle := is_triangle(system.elements)).any():
            warn_of_opposed_slip(system.elements[triangle])
        return system
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.splitlines(), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def _floats(words: list[str], count: int, line: int) -> list[float]:
    if len(words) < count or not all(map(_NUMBER.fullmatch, words[:count])):
        raise InputError(f"line {line}: expected {count} numbers, got {' '.join(words)!r:.80}")
    return [float(word.lower().replace("d", "e")) for word in words[:count]]


def _rsqsim(text: str) -> pd.DataFrame:
    """A rectangle has 9 numbers and a triangle 11, each before its section's number and name."""
    rows = []
    for line, words in _records(text):
        triangle = (
            len(words) >= 11
            and bool(_NUMBER.fullmatch(words[10]))
            and abs(_floats(words[10:], 1, line)[0]) < 1e-3
        )
        names = (*VERTICES, "rake", "slip_rate") if triangle else (*SHAPE, "slip_rate")
        labels = words[len(names) : len(names) + 2] or ["fault"]
        rows.append(
            dict(zip(names, _floats(words, len(names), line), strict=True))
            | {"section": labels[-1], "line": line}
        )
    if not rows:
        raise InputError("it holds no elements")
    return _in_our_convention(pd.DataFrame(rows))


def _in_our_convention(table: pd.DataFrame) -> pd.DataFrame:
    """RSQSim gives the motion of the side that a normal points into, whichever side that is.

    A triangle's normal follows from the order of its vertices. A rectangle may have any dip, and any
    element a negative slip rate.
    """
    table, triangle = (
        table.reindex(columns=[*table, *(name for name in SHAPE if name not in table)]),
        is_triangle(table),
    )
    if triangle.any():
        east, north, up = normals_of(vertices_of(table[triangle]))
        flat = np.hypot(east, north) <= VERTICAL * np.abs(up)
        table.loc[triangle, "strike"] = np.where(flat, 0, np.degrees(np.arctan2(-north, east)))
        table.loc[triangle, "dip"] = np.degrees(np.arctan2(np.hypot(east, north), up))
    strike, dip = table["strike"].to_numpy(), (table["dip"].to_numpy() + 180) % 360 - 180
    rake = table["rake"].to_numpy() + 180 * (table["slip_rate"].to_numpy() < 0)
    overturned, negative = np.abs(dip) > 90 + np.degrees(VERTICAL), dip < 0
    rake = np.where(overturned, -rake, rake) + 180 * negative
    return table.assign(
        strike=(strike + 180 * (overturned ^ negative)) % 360,
        dip=np.where(overturned, 180 - np.abs(dip), np.minimum(np.abs(dip), 90)),
        rake=np.where(np.abs(rake) > 180, (rake + 180) % 360 - 180, rake),
        slip_rate=table["slip_rate"].abs(),
    )


def _eqsim(text: str) -> tuple[pd.DataFrame, tuple[float, float]]:
    """The corners give each element's plane.

    A negative dip is to the left of the strike, with the hanging wall's rake, as in ALLCAL. With a dip
    over 90, the rake is that of the side to the right of the strike, which is then the foot wall.
    """
    vertices, cells, section, promised = {}, [], "fault", None
    for line, (kind, *words) in _records(text):
        if kind == "200":
            promised = sum(_floats(words, 4, line)[2:])
        elif kind == "201" and len(words) > 1:
            section = words[1]
        elif kind == "202":
            index, latitude, longitude, z = _floats(words, 4, line)
            vertices[index] = (longitude, latitude, z)
        elif kind in ("203", "204"):
            count = int(kind) - 200
            _, *ends, rake, rate, aseismic, strike, dip = _floats(words, count + 6, line)
            if not all(end in vertices for end in ends):
                raise InputError(f"line {line}: the element names a vertex that is not above it")
            cells.append(
                (
                    [vertices[c] for c in (*ends, ends[-1])[:4]],
                    count == 3,
                    strike,
                    (-rake if dip > 90 else rake) + 180 * (rate < 0),
                    abs(rate) * (1 - aseismic),
                    section,
                    line,
                )
            )
    if not cells or promised not in (None, len(cells)):
        raise InputError(
            f"it has {len(cells)} elements, where its summary says {promised or 0:.0f}; is it cut short?"
        )
    table = pd.DataFrame(
        cells,
        columns=["corners", "triangle", "given_strike", "rake", "slip_rate", "section", "line"],
    )
    corners = np.array(table.pop("corners").tolist())
    centre = centre_of(corners[..., 0].ravel(), corners[..., 1].ravel())
    corners[..., :2] = 1000 * to_local(
        corners[..., 0].ravel(), corners[..., 1].ravel(), centre
    ).T.reshape(-1, 4, 2)
    triangle = table.pop("triangle").to_numpy()
    table = table.join(_rectangles(corners, table.pop("given_strike").to_numpy()))
    if triangle.any():
        table[list(VERTICES)] = np.where(triangle[:, None], corners[:, :3].reshape(-1, 9), np.nan)
    return table, centre


def _rectangles(corners: np.ndarray, given_strike: np.ndarray) -> pd.DataFrame:
    """Measured from the projected corners, since grid north is not true north."""
    a, b, c, d = corners.transpose(1, 2, 0)
    one, other = (b - a + c - d) / 2, (d - a + c - b) / 2
    level = np.abs(one[2]) < np.abs(other[2])
    along, down = np.where(level, one, other), np.where(level, other, one)
    strike = np.degrees(np.arctan2(along[0], along[1]))
    strike += 180 * (np.cos(np.radians(strike - given_strike)) < 0)
    rightward = (
        down[0] * np.cos(np.radians(strike)) - down[1] * np.sin(np.radians(strike))
    ) * np.where(down[2] > 0, -1, 1)
    # On a vertical or flat element, only rounding would say which way it dips.
    leaning = np.minimum(np.abs(rightward), np.abs(down[2])) > _ROUNDING * np.hypot(
        rightward, down[2]
    )
    strike += 180 * (leaning & (rightward < 0))
    across = np.where(
        leaning | (rightward > 0) | (np.abs(rightward) > np.abs(down[2])), np.abs(rightward), 0
    )
    columns = (
        *corners.mean(axis=1).T,
        np.linalg.norm(along, axis=0),
        np.hypot(across, down[2]),
        strike % 360,
        np.degrees(np.arctan2(np.abs(down[2]), across)),
    )
    return pd.DataFrame(dict(zip(SHAPE, columns, strict=False)))
