"""Cutting a fault's surface trace into rectangles."""

import math

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError
from etaskit.physics.halfspace.internal import directions

MAX_ELEMENTS = 1_000_000


def mesh_trace(
    trace: Floats,
    size: float,
    dip: float,
    depths: tuple[float, float],
    dip_azimuth: float | None = None,
    trace_depth: float | None = None,
) -> pd.DataFrame:
    """Rectangles near `size` metres below a trace of x and y rows, between two depths in metres.

    The fault dips to the right of the trace, which is reversed if `dip_azimuth` says otherwise.
    The trace lies in the fault's plane at `trace_depth`, by default at its top.
    """
    if not (0 < dip <= 90 and 0 <= depths[0] < depths[1]):
        raise InputError(
            f"its dip {dip:g} or its depths {depths[0]:g} to {depths[1]:g} m are impossible"
        )
    chord = trace[:, -1] - trace[:, 0]
    if dip_azimuth is not None and math.sin(math.radians(dip_azimuth) - math.atan2(*chord)) < 0:
        trace = trace[:, ::-1]
    distance = np.append(0, np.cumsum(np.hypot(*np.diff(trace))))
    height = (depths[1] - depths[0]) / math.sin(math.radians(dip))
    columns, rows = (max(1, round(extent / size)) for extent in (distance[-1], height))
    if not distance[-1] or columns * rows > MAX_ELEMENTS:
        raise InputError(
            f"its trace of {distance[-1]:g} m makes no elements, or too many, of {size:g} m"
        )
    nodes = np.array(
        [np.interp(np.linspace(0, distance[-1], columns + 1), distance, axis) for axis in trace]
    )
    strike = np.degrees(np.arctan2(*np.diff(nodes))) % 360
    level = depths[0] if trace_depth is None else trace_depth
    on_trace = np.vstack([(nodes[:, 1:] + nodes[:, :-1]) / 2, np.full(columns, -level)])
    down_dip = (depths[0] - level) / math.sin(math.radians(dip)) + (
        np.arange(rows) + 0.5
    ) * height / rows
    centre = on_trace[..., None] - directions(strike, dip)[1][..., None] * down_dip
    table = pd.DataFrame(centre.reshape(3, -1).T, columns=list("xyz"))
    return table.assign(
        length=np.hypot(*np.diff(nodes)).repeat(rows),
        width=height / rows,
        strike=strike.repeat(rows),
        dip=dip,
    )
