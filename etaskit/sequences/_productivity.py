"""Predictions 3 and 4 of single-mode triggering: counts against magnitude."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Integers,
    Summary,
    checks,
    storable,
)
from etaskit.catalog.internal import at_least
from etaskit.magnitudes.internal import LN10, Grid
from etaskit.sequences import _felzer_plotting
from etaskit.sequences._triggers import Triggers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Productivity")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Productivity(Displayed):
    """How the number of triggered events depends on magnitude. Exponents are base 10.

    Attributes
    ----------
    table : pandas.DataFrame
        The ``estimate`` and ``stderr`` of alpha by the paper's least squares and by a Poisson GLM
        with robust errors, and of the slope of counts against magnitude difference.
    by_magnitude, by_difference : pandas.DataFrame
        In bins of the trigger's ``magnitude``, and of its ``difference`` from the triggered
        event's: ``triggers``, ``triggered`` and their ratio, ``rate``.
    misfit : pandas.Series
        The sum of squares in log10 rate, by alpha.
    min_triggered : float
    """

    table: pd.DataFrame
    by_magnitude: pd.DataFrame
    by_difference: pd.DataFrame
    misfit: pd.Series
    min_triggered: float

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the paper's figs. 3, 4 and 5.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _felzer_plotting.productivity(
            self.by_magnitude, self.misfit, self.by_difference, self.min_triggered, ax
        )

    def _summary(self) -> Summary:
        return Summary(f"Productivity, counting M >= {self.min_triggered:g}", {}, self.table)


def productivity(
    triggers: Triggers, min_triggered: float, bin_width: float, min_triggers: int
) -> Productivity:
    """See `Clusters.productivity`."""
    mc = triggers.settings.mc
    counted = at_least(
        triggers.magnitude, checks.number("min_triggered", min_triggered, at_least=mc)
    )
    grid = Grid(checks.number("bin_width", bin_width, at_least=max(triggers.grid.width, 0.01)), mc)
    fewest = checks.count("min_triggers", min_triggers, at_least=1)
    each = pd.DataFrame(
        {"magnitude": triggers.magnitude, "triggered": triggers.per_trigger(counted)}
    )[triggers.eligible]
    each = each.assign(bin=grid.bin_of(each["magnitude"].to_numpy()))
    each = each[each.groupby("bin")["bin"].transform("size") >= fewest]
    bins = each.groupby("bin").agg(
        magnitude=("magnitude", "mean"),
        triggers=("triggered", "size"),
        triggered=("triggered", "sum"),
    )
    bins = bins.assign(rate=bins["triggered"] / bins["triggers"]).reset_index(drop=True)
    seen = bins[bins["rate"] > 0]
    if len(seen) < 3:
        raise InputError(
            f"only {len(seen)} bins of {fewest} triggers have triggered events; "
            "lower min_triggered or min_triggers"
        )

    alphas = np.arange(0, 101) * 0.02
    preferred = seen["rate"].to_numpy() / 10 ** np.outer(alphas, seen["magnitude"])
    misfit = pd.Series(
        (np.log10(preferred / preferred.mean(axis=1, keepdims=True)) ** 2).sum(axis=1),
        alphas.round(2),
    )
    differences = _by_difference(triggers, grid.width, fewest)
    rows = {
        "alpha, least squares": (misfit.idxmin(), np.nan),
        "alpha, Poisson GLM": _slope(
            each["magnitude"].to_numpy(), each["triggered"].to_numpy(), None
        ),
        "slope in difference": _slope(
            *(differences[name].to_numpy() for name in ("difference", "triggered", "triggers"))
        ),
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "stderr"])
    return Productivity(
        table=table,
        by_magnitude=bins,
        by_difference=differences,
        misfit=misfit,
        min_triggered=min_triggered,
    )


def _by_difference(triggers: Triggers, width: float, fewest: int) -> pd.DataFrame:
    """Each bin counts only the triggers for which all of it lies above their own place's mc."""
    step, drop = triggers.grid.width, triggers.drop
    known = np.isfinite(drop)
    index = Grid(width).bin_of(drop[known])
    rows, complete = [], triggers.settings.completeness(triggers.catalog)
    for k in range(index.min(), index.max() + 1):
        able = triggers.reaching(complete + (k + 1) * width - step)
        rows.append(
            (
                (k + 0.5) * width - step / 2,
                able.sum(),
                able[triggers.trigger[known][index == k]].sum(),
            )
        )
    table = pd.DataFrame(rows, columns=["difference", "triggers", "triggered"]).query(
        f"triggers >= {fewest}"
    )
    return table.assign(rate=table["triggered"] / table["triggers"])


def _slope(x: Floats, counts: Integers, exposure: Integers | None) -> tuple[float, float]:
    """Of log10 counts against x, by a Poisson GLM whose errors allow for overdispersion."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    if len(x) < 3:
        return np.nan, np.nan
    design = np.column_stack([np.ones(len(x)), x - x.mean()])
    fit = GLM(counts, design, Poisson(), exposure=exposure).fit(cov_type="HC0")
    return fit.params[1] / LN10, fit.bse[1] / LN10
