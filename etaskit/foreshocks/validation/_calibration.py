"""The result of calibrating a scan."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, Summary, storable
from etaskit.foreshocks.validation import _plotting as _robustness_plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Calibration")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Calibration(Displayed):
    """What `ForeshockScan.calibrate` found.

    Attributes
    ----------
    table : pandas.DataFrame
        For each mainshock, the raw ``p_value``; ``calibrated_p``, the null's chance of one so low
        before a mainshock, with its Monte Carlo ``stderr``; the Benjamini-Hochberg ``q_value``; and
        the null's ``chance`` of a raw anomaly. It is ``anomalous`` if ``calibrated_p`` is below
        `threshold`, and a ``discovery`` if ``q_value`` is at most `fdr`. ``size_ratio`` is the
        median number of events in a simulation, over the real number.
    roc : pandas.DataFrame
        The null's ROC curve with its 95% band, ``low`` to ``high``, and the observed curve.
    threshold, fdr : float
    null : str
    """

    table: pd.DataFrame
    roc: pd.DataFrame
    threshold: float
    fdr: float
    null: str

    @property
    def expected_by_chance(self) -> float:
        """How many raw anomalies the null would give."""
        return float(self.table["chance"].sum())

    @property
    def p_value(self) -> float:
        """The null's chance of at least so many episodes with a raw anomaly.

        Mainshocks whose foreshock windows share events are one episode. This asks whether the
        activity departs from ETAS, and not whether that is peculiar to large events.
        """
        rows = self.table.dropna(subset="chance")
        episode = rows.get("episode", rows.index)
        calm = (1 - rows["chance"]).groupby(episode).prod()
        law = functools.reduce(np.convolve, ([chance, 1 - chance] for chance in calm), np.ones(1))
        return float(law[(rows["p_value"] < self.threshold).groupby(episode).any().sum() :].sum())

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the observed ROC curve against the null's band, and calibrated against raw p-values.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _robustness_plots.calibration(self.table, self.roc, self.threshold, ax)

    def _summary(self) -> Summary:
        table = self.table
        facts = {
            "null": self.null,
            "raw anomalies": (
                f"{(table['p_value'] < self.threshold).sum()}, where ETAS "
                f"gives {self.expected_by_chance:.1f} (p = {self.p_value:.2g}, by episodes)"
            ),
            "after calibration": f"{table['anomalous'].sum()} with p < {self.threshold:g}",
            "discoveries": f"{table['discovery'].sum()} with q <= {self.fdr:g}, the false-discovery rate",
        }
        doubtful = (table["cautions"] != "").sum()
        shown = table[
            (table["p_value"] < self.threshold) | table["anomalous"] | table["discovery"]
        ].drop(columns=["chance", "cautions", "size_ratio", "episode"], errors="ignore")
        return Summary(
            f"Calibration of {len(table)} mainshocks",
            facts,
            shown,
            [f"{doubtful} of {len(table)} need care; see table['cautions']"] * bool(doubtful),
        )
