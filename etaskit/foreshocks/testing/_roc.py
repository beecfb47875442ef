"""How well low p-values tell foreshock windows from the rest (Moutote et al. 2021, fig. 2a)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, Floats, InputError, Summary, checks, storable
from etaskit.foreshocks.testing import _plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ROC")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ROC(Displayed):
    """A receiver operating characteristic curve, as `ForeshockScan.roc` returns it.

    Attributes
    ----------
    table : pandas.DataFrame
        For each ``log10_p`` that occurs, the shares of foreshock windows
        (``true_positive_rate``) and of other windows (``false_positive_rate``) at or below it,
        and their ratio, the information ``gain``.
    area : float
        Area under the curve: 0.5 for no skill, 1 for perfect.
    n_mainshocks, n_windows : int
        Numbers of foreshock windows and of other windows.
    """

    table: pd.DataFrame
    area: float
    n_mainshocks: int
    n_windows: int

    def gain(self, threshold: float = 0.01) -> float:
        """True over false positive rate, for alarms at p below `threshold`; NaN if there are none.

        Parameters
        ----------
        threshold : float
            The p-value below which a window raises an alarm.

        Returns
        -------
        float
        """
        level = math.log10(checks.number("threshold", threshold, above=0, at_most=1))
        below = self.table.loc[self.table["log10_p"] < level, "gain"]
        return float(below.iloc[-1]) if len(below) else math.nan

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draw the curve, with the thresholds 0.01, 0.05 and 0.2 marked on it.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        label : str
            The curve's name in the legend.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.roc(self.table, label or f"{self.n_mainshocks} mainshocks", self.area, ax)

    def _summary(self) -> Summary:
        facts = {
            "windows": f"{self.n_mainshocks:,} before mainshocks, {self.n_windows:,} others",
            "area": f"{self.area:.3f}",
            **{f"gain at p < {level}": f"{self.gain(level):.2f}" for level in (0.01, 0.05)},
        }
        return Summary("ROC curve", facts)


def roc_of(foreshock: Floats, other: Floats) -> ROC:
    """From log10 p in the two kinds of window."""
    if not len(foreshock) or not len(other):
        raise InputError("a ROC curve needs an analysed mainshock with more than one window")
    levels = np.union1d(foreshock, other)
    hits, alarms = (
        np.searchsorted(np.sort(x), levels, "right") / len(x) for x in (foreshock, other)
    )
    area = np.diff(alarms, prepend=0) @ (hits - np.diff(hits, prepend=0) / 2)
    table = pd.DataFrame(
        {"log10_p": levels, "true_positive_rate": hits, "false_positive_rate": alarms}
    )
    table["gain"] = table["true_positive_rate"] / table["false_positive_rate"]
    return ROC(table=table, area=float(area), n_mainshocks=len(foreshock), n_windows=len(other))
