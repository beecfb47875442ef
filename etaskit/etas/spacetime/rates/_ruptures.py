"""Where a large event's aftershocks lie: along a trace that the user gives, or that its first ones mark."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, checks, storable
from etaskit.catalog import Catalog
from etaskit.catalog.internal import at_least, named_row
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.sums._beads import BEADS
from etaskit.etas.spacetime.sums._surface import Surface
from etaskit.magnitudes.internal import rupture_length

_FEWEST = 8  # aftershocks, from which a rupture is learnt
_MOST = 1000  # that are looked at
_REACH = 1.2  # rupture lengths from the epicentre, within which an event counts as an aftershock
_LONGEST_TRACE = 3000.0  # km


@storable("Trace")
@dataclass(frozen=True, kw_only=True)
class Trace:
    """The rupture of the event at the day `t`, as the corners of a line in the region's coordinates."""

    t: float
    east: tuple[float, ...]
    north: tuple[float, ...]
    origin: pd.Timestamp | None = None  # from which t counts

    @classmethod
    def of(
        cls, catalog: Catalog, name: object, corners: object, surface: Surface, mc: float
    ) -> Self:
        """Check a user's trace for the event that `name` stands for."""
        label, row = f"ruptures[{name!r}]", named_row(catalog, name, "ruptures=")
        places = checks.array(label, corners)
        if (
            places.ndim != 2
            or places.shape[1] != 2
            or len(places) < 2
            or not np.isfinite(places).all()
        ):
            raise InputError(
                f"{label} must list two or more points, each as ({', '.join(surface.names)})"
            )
        if not at_least(catalog["magnitude"].to_numpy()[row], mc):
            raise InputError(f"{label} names an event below mc")
        trace = cls(
            t=float(catalog["t"].iloc[row]),
            east=tuple(places[:, 0].tolist()),
            north=tuple(places[:, 1].tolist()),
            origin=catalog.origin,
        )
        beads, length = trace.beads(surface)
        epicentre = surface.positions(
            np.array([[catalog[each].iloc[row]] for each in surface.names], float)
        )
        gap = np.linalg.norm(beads - epicentre.T, axis=1).min()
        if not 0 < length < _LONGEST_TRACE or gap > max(length, 50):
            raise InputError(
                f"{label} is {length:.3g} km long, and {gap:.3g} km from its epicentre; give each "
                f"point as ({', '.join(surface.names)})"
            )
        return trace

    def beads(self, surface: Surface) -> tuple[Floats, float]:
        """Positions spread evenly along the line, and its length in km."""
        corners = surface.positions(np.array([self.east, self.north]))
        along = np.append(0, np.linalg.norm(np.diff(corners), axis=0).cumsum())
        marks = along[-1] * (np.arange(BEADS) + 0.5) / BEADS
        return np.transpose([np.interp(marks, along, axis) for axis in corners]), float(along[-1])


def learnt_beads(events: Events, row: int, days: Floats) -> list[Floats | None]:
    """The rupture of this event as known on each of these days; None while its aftershocks are too few.

    The aftershocks are ranked along their main direction, and each sixteenth of them gives a bead at
    its median. So the beads follow a bend, and lie thickest where aftershocks do.
    """
    later = slice(*np.searchsorted(events.t, [events.t[row], days[-1]], "right"))
    centre, *axes = events.surface.frames(events.places[:, [row]])[0]
    offsets = events.points.take(later).positions - centre
    near = np.linalg.norm(offsets, axis=1) <= _REACH * rupture_length(events.magnitude[row])
    flat, counts = (
        offsets[near] @ np.transpose(axes),
        np.searchsorted(events.t[later][near], days, "right"),
    )
    return [
        centre + _string(flat[: count : -(-count // _MOST)]) @ np.array(axes)
        if count >= _FEWEST
        else None
        for count in counts
    ]


def _string(flat: Floats) -> Floats:
    offsets = flat - np.median(flat, axis=0)
    _, directions = np.linalg.eigh(offsets.T @ offsets)
    ranked = flat[np.argsort(offsets @ directions[:, 1], kind="stable")]
    each = -(-len(flat) // BEADS)
    picks = (np.arange(BEADS * each) + 0.5) * len(flat) / (BEADS * each)
    return np.median(ranked[picks.astype(int)].reshape(BEADS, each, 2), axis=1)
