"""Whether a model fits: Ogata's (1988) transformed times, and tests on them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, Floats, InputError, Summary, storable
from etaskit.catalog.internal import Period, axis_of
from etaskit.etas.core._process import Process
from etaskit.etas.inference import _plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TRIM = 0.05  # of the period at each end, where no change is sought
_LAGS = 10


@storable("Diagnosis")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Diagnosis(Displayed):
    """Residuals of a model. If it is right, transformed times are a Poisson process of rate 1.

    Attributes
    ----------
    table : pandas.DataFrame
        Each test's ``statistic`` and ``p_value``. A low p-value speaks against the model.
    residuals : pandas.DataFrame
        Each event's ``t``, and its ``transformed`` time: the count expected by then.
    expected : float
        The count expected in the whole period.
    change_t, change_ratio : float
        The likeliest day of a change, and the rate after it over the rate before, both relative
        to the model. Above 1 is activation, and below it quiescence.
    simulations : int
        How many refitted simulations are behind the p-values; 0 if they are from theory.
    """

    table: pd.DataFrame
    residuals: pd.DataFrame
    expected: float
    change_t: float
    change_ratio: float
    simulations: int = 0

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the count against transformed time with 95% and 99% bands, and the gaps' quantiles.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.residuals(self.residuals["transformed"].to_numpy(), self.expected, ax)

    def _summary(self) -> Summary:
        kind = "activation" if self.change_ratio > 1 else "quiescence"
        facts = {
            "events": f"{len(self.residuals):,} seen, {self.expected:.1f} expected",
            "likeliest change": f"{kind} by a factor of {self.change_ratio:.2f}, on day {self.change_t:g}",
            "p-values": f"from {self.simulations} refitted simulations"
            if self.simulations
            else "from theory",
        }
        return Summary("Residual tests", facts, self.table)


def diagnose(process: Process, period: Period) -> Diagnosis:
    """Test the transformed times of the events scored in `period`."""
    from scipy import stats
    from statsmodels.sandbox.stats.runs import runstest_1samp

    t = process.scored_times(period)
    counts = process.expected_count(period.start, np.append(t, period.end))
    timeline, transformed, expected = axis_of(process.catalog).timeline(t), counts[:-1], counts[-1]
    if len(transformed) < 2 * _LAGS or expected <= 0:
        raise InputError(f"the tests need {2 * _LAGS} events, and there are {len(transformed)}")
    gaps = -np.expm1(-np.diff(transformed, prepend=0))  # uniform, if the model is right
    row, ratio, *change = _change_point(transformed / expected)
    tests = {
        "uniform times (KS)": stats.kstest(transformed / expected, "uniform")[:2],
        "exponential gaps (KS)": stats.kstest(gaps, "uniform")[:2],
        "runs of long and short gaps": runstest_1samp(gaps, "median", correction=False),
        "autocorrelation (Ljung-Box)": _ljung_box(gaps),
        "change point": change,
    }
    return Diagnosis(
        table=pd.DataFrame.from_dict(tests, orient="index", columns=["statistic", "p_value"]),
        residuals=timeline.assign(transformed=transformed),
        expected=float(expected),
        change_t=float(timeline["t"].iloc[row]),
        change_ratio=ratio,
    )


def _ljung_box(values: Floats) -> tuple[float, float]:
    """Written out, since statsmodels' takes time quadratic in the number of events."""
    from scipy.stats import chi2

    x, size = values - values.mean(), len(values)
    terms = [
        (x[lag:] @ x[:-lag] / max(x @ x, 1e-300)) ** 2 / (size - lag) for lag in range(1, _LAGS + 1)
    ]
    statistic = size * (size + 2) * float(np.sum(terms))
    return statistic, float(chi2.sf(statistic, _LAGS))


def _change_point(position: Floats) -> tuple[int, float, float, float]:
    """The row and size of the best change of rate, its likelihood-ratio statistic, and p.

    The p-value is that of the largest such statistic over all times (Miller & Siegmund 1982).
    """
    from scipy.special import xlogy

    size, share = len(position), position.clip(_TRIM, 1 - _TRIM)
    before = np.array([np.searchsorted(position, share, side) for side in ("left", "right")])
    statistic = 2 * (
        xlogy(before, before / (size * share))
        + xlogy(size - before, (size - before) / (size * (1 - share)))
    )
    side, row = np.unravel_index(statistic.argmax(), statistic.shape)
    z = math.sqrt(max(statistic[side, row], 1.0))
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    p_value = density * ((z - 1 / z) * 2 * math.log(1 / _TRIM - 1) + 4 / z)
    ratio = (
        (size - before[side, row]) / (1 - share[row]) / (max(before[side, row], 0.5) / share[row])
    )
    return int(row), float(ratio), float(statistic[side, row]), min(p_value, 1.0)
