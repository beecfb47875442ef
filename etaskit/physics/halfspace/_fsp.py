"""The finite-source parameter files of SRCMOD (Mai & Thingbaijam 2014) and the USGS."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, warn
from etaskit.catalog.internal import to_local
from etaskit.physics._materials import CRUST
from etaskit.physics.halfspace._geometry import directions
from etaskit.physics.halfspace._stated import NUMBER, Stated, numbers_on, required, setting

_COLUMNS = r"%\s*LAT\s+LON\s+X"


def read_fsp(text: str) -> Stated:
    """Subfaults are placed by latitude and longitude.

    In the USGS's files those and Z are of a subfault's centre, but X and Y are of its top edge.
    """
    top = re.split(r"SEGMENT\s*#", text)[0]
    centre = required(top, "LON"), required(top, "LAT")
    segments = [_segment(top, header, rows) for header, rows in _blocks(text)]
    if not segments:
        raise InputError("it has no subfaults")
    if len(segments) < (promised := setting(top, "Nsg") or 1) and "SEGMENT" in text:
        raise InputError(
            f"it has {len(segments)} segments, where its header says {promised:.0f}; is it cut short?"
        )
    elements = pd.concat(segments, ignore_index=True)
    stated = elements[["x", "y"]].to_numpy().T
    projected = 1000 * to_local(
        elements.pop("LON").to_numpy(), elements.pop("LAT").to_numpy(), centre
    )
    slack = 2000 + elements["width"].max() + 0.05 * np.hypot(*stated).max()
    if (gap := np.hypot(*(projected - stated)).max()) > slack:
        warn(
            f"X and Y lie up to {gap / 1000:.3g} km from the latitudes and longitudes, which are "
            "the ones used"
        )
    elements[["x", "y"]] = projected.T
    to_centre = elements.pop("is_top").to_numpy() * elements["width"].to_numpy() / 2
    elements[["x", "y", "z"]] -= (directions(elements["strike"], elements["dip"])[1] * to_centre).T
    if (layers := _layers(top)) is not None:
        layer = np.searchsorted(1000 * layers[:, 0], -elements["z"], "right") - 1
        elements["shear_modulus"] = (1e9 * layers[:, 3] * layers[:, 2] ** 2)[layer.clip(0)]
    moment = setting(top, "Mo")
    return Stated(elements, centre, moment if moment and moment > 0 else None, CRUST)


def _blocks(text: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each segment's comments, and its rows under their own names."""
    header: list[str] = []
    names: list[str] = []
    rows: list[list[float]] = []
    for number, line in enumerate([*text.splitlines(), "% SEGMENT #"], 1):
        if re.match(r"%\s*SEGMENT\s*#", line):
            if rows:
                yield "\n".join(header), pd.DataFrame(rows, columns=[*names, "line"])
            header, rows = [], []
        if re.match(_COLUMNS, line):
            names = [word.split("=")[0].upper() for word in line.lstrip("% ").split()]
        if line.lstrip().startswith("%"):
            header.append(line)
        elif names and line.strip():
            rows.append([*numbers_on(line, number, len(names)), number])


def _segment(top: str, header: str, rows: pd.DataFrame) -> pd.DataFrame:
    if missing := {"LAT", "LON", "X", "Y", "Z", "SLIP"} - set(rows):
        raise InputError(f"its subfaults have no {min(missing)}")
    if (promised := setting(header, "Nsbfs")) not in (None, len(rows)):
        raise InputError(
            f"a segment has {len(rows)} subfaults, where its header says {promised:.0f}; is it cut short?"
        )
    both = f"{header}\n{top}"
    strike = rows.get(
        "STRIKE",
        setting(header, "STRIKE")
        if "STRIKE =" in re.sub(" +", " ", header)
        else required(top, "STRK"),
    )
    dip, width = rows.get("DIP", required(both, "DIP")), 1000 * required(both, "Dz")
    return pd.DataFrame(
        {
            "x": 1000 * rows["X"],
            "y": 1000 * rows["Y"],
            "z": -1000 * rows["Z"],
            "length": 1000 * required(both, "Dx"),
            "width": width,
            "strike": strike,
            "dip": dip,
            "rake": _rake(rows, top),
            "slip": rows["SLIP"],
            "is_top": _gives_tops(
                both, rows["Z"].min(), width / 2000 * np.sin(np.radians(np.mean(dip)))
            ),
        }
    ).join(rows[["LAT", "LON", "line"]].astype({"line": int}))


def _rake(rows: pd.DataFrame, top: str) -> Any:
    """A subfault's own, or that of the sum of its time windows, or else the event's."""
    if "RAKE" in rows:
        return rows["RAKE"]
    windows = [name for name in rows if f"RAKE{name}" in rows]
    total = sum(rows[name] * np.exp(1j * np.radians(rows[f"RAKE{name}"])) for name in windows)
    return np.where(np.abs(total) > 0, np.degrees(np.angle(total)), required(top, "RAKE"))


def _gives_tops(header: str, shallowest: float, half_height: float) -> bool:
    """Whether coordinates are of each subfault's top edge, and not its centre. Depths outrank words."""
    depth = setting(header, "Z2top")
    depth = setting(header, "Htop") if depth is None else depth
    if depth is not None and half_height > 0.05:
        for is_top, expected in ((True, depth), (False, depth + half_height)):
            if abs(shallowest - expected) < half_height / 10:
                return is_top
    return not re.search("given for cent", header)


def _layers(top: str) -> Floats | None:
    """Rows of depth, P and S speeds and density, if the header has them all."""
    rows = re.findall(
        rf"(?m)^%\s+({NUMBER})\s+({NUMBER})\s+({NUMBER})\s+({NUMBER})",
        top.partition("VELOCITY-DENSITY")[2],
    )
    return np.array(rows, float) if len(rows) == setting(top, "of layers") else None
