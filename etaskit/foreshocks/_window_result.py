"""The result of `scan_windows`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    GREY,
    ORANGE,
    PAGE,
    Displayed,
    Record,
    Summary,
    legend,
    panels,
    storable,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, label_time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("WindowScan")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WindowScan(Displayed):
    """What `scan_windows` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each window, up to and including ``t`` or ``time``. ``expected`` and the raw ``p_value``
        are the largest over the fits. ``search_p`` is the null's chance of one so low in any window.
    episodes : pandas.DataFrame
        The runs of overlapping anomalous windows that survive the search, from ``start`` to
        ``end``, in dates if the catalog has them. The rate rose at ``onset``. The counts and
        p-values are those of the run's most anomalous window.
    latest : pandas.Series
        The last window's ``observed``, ``expected``, ``p_value`` and ``anomalous``, under an
        ``mc`` and fits from the time before that window.
    catalog : Catalog
        The events that were tested.
    settings : dict
    cautions : tuple of str
    """

    table: pd.DataFrame
    episodes: pd.DataFrame
    _latest: Record
    catalog: Catalog
    settings: Record
    cautions: tuple[str, ...]

    @property
    def latest(self) -> pd.Series:
        """See the attributes."""
        return pd.Series(self._latest, dtype=object, name="latest")

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the windows' p-values above the magnitudes, with the episodes shaded.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        top, bottom = panels(ax, 2, 1, (PAGE, 4.6), sharex=True)
        table, clock = self.table, "time" if "time" in self.table else "t"
        top.plot(table[clock], table["log10_p"], color=BLUE, lw=0.8)
        top.axhline(
            np.log10(self.settings["threshold"]),
            color="black",
            ls=":",
            lw=1,
            label=f"p = {self.settings['threshold']:g}",
        )
        top.set(ylabel="log10 p", ylim=(np.clip(1.2 * table["log10_p"].min(), -30, -5), 0.2))
        times = label_time_axis(
            axis_of(self.catalog).timeline(self.catalog["t"].to_numpy()), bottom
        )
        bottom.plot(times, self.catalog["magnitude"], ".", color=GREY, ms=3, mew=0, rasterized=True)
        bottom.set_ylabel("Magnitude")
        for index, (start, end) in enumerate(
            zip(self.episodes["start"], self.episodes["end"], strict=True)
        ):
            for each in (top, bottom):
                each.axvspan(
                    start, end, color=ORANGE, alpha=0.4, lw=0, label=None if index else "Episodes"
                )
        legend(top)
        return [top, bottom]

    def _summary(self) -> Summary:
        latest, settings = self.latest, self.settings
        verdict = "anomalous" if latest["anomalous"] else "consistent with ETAS"
        facts = {
            "events": f"{len(self.catalog):,} with M >= {settings['mc']:g}",
            "windows": f"{len(self.table):,} of {settings['window']:g} days",
            "episodes": f"{len(self.episodes)}; under ETAS the chance of any is {settings['level']:.0%}",
            "latest window": "not tested"
            if pd.isna(latest["p_value"])
            else f"{verdict}: {latest['observed']:,} events, where {latest['expected']:,.1f} are "
            f"expected (p = {latest['p_value']:.2g})",
        }
        if floor := settings.get("simulations"):
            facts["search_p"] = (
                f"from {floor:,} simulations, so {1 / (floor + 1):.2g} means that or less"
            )
        shown = self.episodes.drop(columns=["start", "log10_p"])
        if self.catalog.origin is not None:
            shown = shown.assign(onset=shown["onset"].dt.date, end=shown["end"].dt.date)
        return Summary("Sliding-window scan", facts, shown, self.cautions)
