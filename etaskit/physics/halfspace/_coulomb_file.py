"""The input files of Coulomb 3, in which a row gives the ends of a rectangle's top edge, in km."""

import re

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError
from etaskit.physics._materials import CRUST, Medium
from etaskit.physics.halfspace._geometry import directions
from etaskit.physics.halfspace._stated import NUMBER, Stated, numbers_on, setting

_COLUMNS = ("x0", "y0", "x1", "y1", "kode", "first", "second", "dip", "top", "bottom")
_PLAIN_SLIP = 100  # other codes are for opening and for point sources


def read_coulomb(text: str) -> Stated:
    """Every row is read, since the count in the header is wrong in files of several segments."""
    lines = text.splitlines()
    first = next(k for k, line in enumerate(lines) if re.search(r"(?i)X-start\s+Y-start", line))
    rows = []
    for number, line in enumerate(lines[first + 1 :], first + 2):
        if re.search("(?i)grid parameters", line):
            break
        if line.strip() and not line.startswith("xxx"):
            rows.append([*numbers_on(line, number, 11)[1:], number])
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "line"]).astype({"line": int})
    if not rows or len(rows) < (setting(text, "fixed") or 0):
        raise InputError(f"it has {len(rows)} faults, fewer than its header says; is it cut short?")
    for wrong, problem in (
        (table["kode"] != _PLAIN_SLIP, "only Kode 100, plain slip, is read"),
        (~table["dip"].between(0, 90, "right"), "the dip must be over 0 and at most 90"),
    ):
        if wrong.any():
            raise InputError(f"line {table['line'][wrong].iloc[0]}: {problem}")
    longitude, latitude = setting(text, "zero lon"), setting(text, "zero lat")
    dyne_cm = re.search(rf"Mo\s*=\s*({NUMBER})\s*dyne", text)
    return Stated(
        _elements(table, "rake" in lines[first].lower()),
        None if longitude is None or latitude is None else (longitude, latitude),
        float(dyne_cm[1]) / 1e7 if dyne_cm else None,
        _medium(text),
    )


def _elements(table: pd.DataFrame, has_rake: bool) -> pd.DataFrame:
    """Slip is a rake and an amount, or else its right-lateral and reverse parts."""
    east, north = 1000 * (table["x1"] - table["x0"]), 1000 * (table["y1"] - table["y0"])
    strike = np.degrees(np.arctan2(east, north)) % 360
    width = 1000 * (table["bottom"] - table["top"]) / np.sin(np.radians(table["dip"]))
    top = np.array(
        [1000 * table["x0"] + east / 2, 1000 * table["y0"] + north / 2, -1000 * table["top"]]
    )
    x, y, z = top - directions(strike, table["dip"])[1] * width.to_numpy() / 2
    first, second = table["first"], table["second"]
    return pd.DataFrame(
        {
            "x": x,
            "y": y,
            "z": z,
            "length": np.hypot(east, north),
            "width": width,
            "strike": strike,
            "dip": table["dip"],
            "rake": first if has_rake else np.degrees(np.arctan2(second, -first)),
            "slip": second if has_rake else np.hypot(first, second),
            "line": table["line"],
        }
    )


def _medium(text: str) -> Medium:
    """Young's modulus is in bars."""
    young, poisson = setting(text, "E1"), setting(text, "PR1")
    if not young or poisson is None:
        return CRUST
    return Medium(shear_modulus=1e5 * young / (2 * (1 + poisson)), poisson_ratio=poisson)
