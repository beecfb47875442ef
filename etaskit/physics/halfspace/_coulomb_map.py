"""Coulomb stress change on a grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from etaskit._support.internal import Displayed, Floats, Summary, storable
from etaskit.physics._plotting import coulomb_field
from etaskit.physics.halfspace._plotting import draw_outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("CoulombMap")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CoulombMap(Displayed):
    """A `table` of ``x`` and ``y`` (m) and ``coulomb`` (Pa), and the `outlines` of what slipped."""

    table: pd.DataFrame
    outlines: Floats

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the map."""
        ax = coulomb_field(self.table, ax)
        draw_outlines(ax, self.outlines, "black")
        return ax

    def _summary(self) -> Summary:
        change = self.table["coulomb"] / 1e6
        return Summary(
            "Coulomb stress map",
            {
                "points": f"{len(change):,}",
                "change": f"{change.min():.3g} to {change.max():.3g} MPa",
            },
        )
