"""Coulomb stress change on a grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._support.internal import Displayed, Floats, Summary, storable
from etaskit.catalog.internal import Centre
from etaskit.physics._plotting import coulomb_field
from etaskit.physics.halfspace._plotting import draw_outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("CoulombMap")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CoulombMap(Displayed):
    """A `table` of ``x`` and ``y`` (m) and ``coulomb`` (Pa), and the `outlines` of what slipped.

    Its `centre` is the longitude and latitude at which x and y are 0, if those are known.
    """

    table: pd.DataFrame
    outlines: Floats
    centre: Centre = None

    def plot(self, ax: Axes | None = None, *, faults: Any = None) -> Axes:
        """Draw the map.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        base = coulomb_field(self.table, ax, self.centre, faults)
        draw_outlines(base, self.outlines, "black")
        return base.key()

    def _summary(self) -> Summary:
        change = self.table["coulomb"] / 1e6
        return Summary(
            "Coulomb stress map",
            {
                "points": f"{len(change):,}",
                "change": f"{change.min():.3g} to {change.max():.3g} MPa",
            },
        )
