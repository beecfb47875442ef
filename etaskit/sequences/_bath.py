"""Bath's law: the largest aftershock is smaller by a gap that ignores the mainshock's size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, InputError, Summary, checks, storable
from etaskit.sequences import _felzer_plotting
from etaskit.sequences._triggers import Triggers, correlation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("BathLaw")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BathLaw(Displayed):
    """The gap between mainshocks and their largest aftershocks.

    Attributes
    ----------
    table : pandas.DataFrame
        Each mainshock's ``magnitude`` and ``gap``. The gap is NaN if it exceeds `max_gap`.
    max_gap : float
        The widest gap that the smallest mainshock can show. Holding all to it keeps the
        magnitude threshold from making a trend.
    mean_gap, stderr : float
        Over the gaps that were seen.
    r, p_value : float
        The correlation of the gap with the mainshock's magnitude, which the law puts at 0.
    """

    table: pd.DataFrame
    max_gap: float
    mean_gap: float
    stderr: float
    r: float
    p_value: float

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the gaps against mainshock magnitude.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _felzer_plotting.bath(self.table, self.mean_gap, ax)

    def _summary(self) -> Summary:
        facts = {
            "mainshocks": f"{self.table['gap'].count()} of {len(self.table)} "
            f"have an aftershock within {self.max_gap:.3g}",
            "mean gap": f"{self.mean_gap:.2f} +/- {self.stderr:.2f}",
            "trend": f"r = {self.r:.2f}, p = {self.p_value:.2g}",
        }
        return Summary("Bath's law", facts)


def bath_law(triggers: Triggers, min_magnitude: float | None) -> BathLaw:
    """See `Clusters.bath_law`."""
    mc = triggers.settings.mc
    smallest = (
        mc + 2 if min_magnitude is None else checks.number("min_magnitude", min_magnitude, above=mc)
    )
    rows = np.flatnonzero(triggers.reaching(smallest) & ~triggers.kinds()["foreshock"])
    gap = pd.Series(triggers.drop).groupby(triggers.trigger).min().reindex(rows)
    table = pd.DataFrame(
        {"magnitude": triggers.magnitude[rows], "gap": gap.where(gap <= smallest - mc + 1e-6)}
    )
    seen = table.dropna()
    if len(seen) < 3:
        raise InputError(
            f"only {len(seen)} mainshocks of M {smallest:g} or more have aftershocks; lower min_magnitude"
        )
    trend = correlation(seen["magnitude"], seen["gap"])
    return BathLaw(
        table=table,
        max_gap=smallest - mc,
        mean_gap=seen["gap"].mean(),
        stderr=seen["gap"].sem(),
        r=trend["r"],
        p_value=trend["p_value"],
    )
