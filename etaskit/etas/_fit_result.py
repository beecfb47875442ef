"""The result of a temporal ETAS fit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._display import Displayed, Summary
from etaskit._omori import omori_integral
from etaskit._storage import storable
from etaskit.catalog import Catalog
from etaskit.etas import _plotting
from etaskit.etas._model import ETAS
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import NAMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ETASFit")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ETASFit(Displayed):
    """A fitted temporal ETAS model, as `fit_etas` returns it.

    Attributes
    ----------
    model : ETAS
        The model at the maximum of the likelihood.
    covariance : pandas.DataFrame
        Inverse of the observed information. NaN for parameters that are fixed or on a bound.
    log_likelihood : float
        With times in days.
    converged : bool
        Whether the search reached a maximum.
    fixed, on_bounds : tuple of str
        Parameters that were held, and those that stopped on a bound.
    cautions : tuple of str
        Everything doubtful about the fit, in words.
    method : str
        ``"mle"`` or ``"em"``.
    iterations : int
        Newton steps or accelerated EM cycles.
    n_events : int
        Events scored.
    start, end : float
        The period scored, in days.
    catalog : Catalog
        The catalog as it was given.
    """

    model: ETAS
    covariance: pd.DataFrame
    log_likelihood: float
    converged: bool
    fixed: tuple[str, ...]
    on_bounds: tuple[str, ...]
    cautions: tuple[str, ...]
    method: str
    iterations: int
    n_events: int
    start: float
    end: float
    catalog: Catalog

    @property
    def params(self) -> pd.Series:
        """mu, A, alpha, c and p."""
        return pd.Series({name: getattr(self.model, name) for name in NAMES}, name="estimate")

    @property
    def stderr(self) -> pd.Series:
        """Standard errors; NaN for parameters that are fixed or on a bound."""
        return pd.Series(np.sqrt(np.diag(self.covariance)), index=NAMES, name="stderr")

    @property
    def aic(self) -> float:
        """Akaike's criterion, counting the parameters that were not fixed."""
        return 2 * (len(NAMES) - len(self.fixed)) - 2 * self.log_likelihood

    @property
    def branching_ratio(self) -> float:
        """Mean direct offspring per event, for the magnitudes of the events scored.

        Where p <= 1 it counts offspring within the length of the period; otherwise all of them.
        """
        model, data = self.model, self._observations()
        horizon = data.duration if model.p <= 1 else math.inf
        growth = np.exp(model.alpha * data.excess[data.history :]).mean()
        return float(model.A * growth * omori_integral(0, horizon, model.c, model.p))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the cumulative number of events beside the number that the model expects."""
        data = self._observations()
        targets = data.t[data.history :]
        sample = targets[:: max(1, len(targets) // 2000)]
        t = np.union1d(np.linspace(self.start, self.end, 1000), sample)
        counts = self.catalog._timeline(t).assign(
            observed=np.searchsorted(targets, t, side="right"),
            expected=self.model.expected_count(self.catalog, self.start, t),
            background=self.model.mu * (t - self.start),
        )
        return _plotting.cumulative_fit(counts, self.model.mc, ax)

    def _observations(self) -> Observations:
        return Observations.of(self.catalog, self.model.mc, self.start, self.end)

    def _summary(self) -> Summary:
        within = f" (within {self.end - self.start:g} days)" if self.model.p <= 1 else ""
        outcome = "converged" if self.converged else "NOT converged"
        facts = {
            "events": f"{self.n_events:,} with M >= {self.model.mc:g}",
            "period": self.catalog._describe_period(self.start, self.end),
            "method": f"{self.method}, {outcome} after {self.iterations} iterations",
            "log-likelihood": f"{self.log_likelihood:.3f}",
            "AIC": f"{self.aic:.3f}",
            "branching ratio": f"{self.branching_ratio:.3g}{within}",
        }
        status = dict.fromkeys(self.fixed, "fixed") | dict.fromkeys(self.on_bounds, "on a bound")
        table = pd.concat([self.params, self.stderr], axis=1)
        table["unit"] = ["1/day", "day^(p-1)", "1/magnitude", "day", ""]
        if status:
            table["note"] = [status.get(name, "") for name in NAMES]
        return Summary("Temporal ETAS fit", facts, table, self.cautions)
