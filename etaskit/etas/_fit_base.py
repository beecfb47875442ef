"""What the results of temporal and space-time fits have in common."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from etaskit._display import Displayed, Summary
from etaskit._types import Floats, PathLike, Seed
from etaskit.catalog import Catalog
from etaskit.etas import _plotting, _resampling
from etaskit.etas._observations import Observations
from etaskit.etas._replicas import magnitude_law, replica
from etaskit.etas._residuals import Diagnosis, diagnosis
from etaskit.etas._samples import ParameterSamples
from etaskit.magnitudes._gutenberg_richter import LN10

UNITS = {"mu": "1/day", "A": "day^(p-1)", "alpha": "1/magnitude", "c": "day", "blind_time": "day"}
UNITS |= {"tau": "day", "D": "km2", "gamma": "1/magnitude"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Displayed):
    """The fields are described in `ETASFit`."""

    model: Any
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
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def params(self) -> pd.Series:
        """The model's parameters."""
        return pd.Series(
            {name: getattr(self.model, name) for name in self.covariance.index}, name="estimate"
        )

    @property
    def stderr(self) -> pd.Series:
        """Standard errors; NaN for parameters that are fixed or on a bound."""
        return pd.Series(
            np.sqrt(np.diag(self.covariance)), index=self.covariance.index, name="stderr"
        )

    @property
    def n_params(self) -> float:
        """How many parameters were free. A varying background counts by its effective number."""
        extra = self.options.get("background_fit", {}).get("parameters", 1) - 1
        return len(self.covariance.index.difference([*self.fixed, "b_value"])) + extra

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self.n_params - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return math.log(self.n_events) * self.n_params - 2 * self.log_likelihood

    @property
    def branching_ratio(self) -> float:
        raise NotImplementedError

    def _scored(self, start: float, end: float) -> Floats:
        """The times of the events that the model scores in a period."""
        raise NotImplementedError

    def _refit(self, catalog: Catalog, held: dict[str, float] | None = None) -> Fit:
        """The same fit on another catalog, or with more parameters held."""
        raise NotImplementedError

    def _observations(self) -> Observations:
        """The complete events up to the period's end, wherever they lie."""
        raise NotImplementedError

    def _replica(self, rng: np.random.Generator, max_events: int) -> Catalog:
        law = magnitude_law(self.model, self._observations())
        options = {
            "b_value": law.beta / LN10,
            "max_magnitude": law.largest,
            "max_events": max_events,
        }
        return replica(self.model, self.catalog, self.start, self.end, rng, options)

    def profile(self, *, level: float = 0.95) -> pd.DataFrame:
        """Profile-likelihood intervals: each free parameter's ``estimate``, ``low`` and ``high``.

        An end that the likelihood does not limit is the parameter's bound.
        """
        return _resampling.profile(self, level)

    def bootstrap(
        self,
        *,
        simulations: int = 200,
        rng: Seed = None,
        n_jobs: int | None = None,
        checkpoint: PathLike | None = None,
        progress: bool = True,
    ) -> ParameterSamples:
        """Refit simulations of this model, which follow on from the catalog's own history.

        Magnitudes have the catalog's b-value, and go no higher than its largest event.
        With a `checkpoint` folder, the same call resumes.
        """
        return _resampling.bootstrap(self, simulations, rng, n_jobs, progress, checkpoint)

    def diagnose(
        self,
        *,
        simulations: int = 0,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Diagnosis:
        """Test whether the transformed times are a Poisson process.

        The p-values from theory take the parameters as known, so after a fit some are too high.
        With `simulations`, they come from so many refitted simulations instead.
        """
        t = self._scored(self.start, self.end)
        counts = self.model.expected_count(self.catalog, self.start, np.append(t, self.end))
        result = diagnosis(self.catalog._timeline(t), counts[:-1], counts[-1])
        return (
            _resampling.calibrated(self, result, simulations, rng, n_jobs, progress)
            if simulations
            else result
        )

    def _plot_in_time(self, grid: list[Any]) -> None:
        """Observed and expected counts, the residuals, and the gaps."""
        targets = self._scored(self.start, self.end)
        t = np.union1d(
            np.linspace(self.start, self.end, 1000), targets[:: max(1, len(targets) // 2000)]
        )
        expected = self.model.expected_count(self.catalog, self.start, np.append(t, targets))
        counts = self.catalog._timeline(t).assign(
            observed=np.searchsorted(targets, t, side="right"), expected=expected[: len(t)]
        )
        _plotting.cumulative_fit(counts, self.model.mc, grid[0])
        _plotting.residuals(expected[len(t) :], expected[len(t) - 1], grid[1:])

    def _described(self, title: str, more: dict[str, str]) -> Summary:
        outcome = "converged" if self.converged else "NOT converged"
        facts = {
            "period": self.catalog._describe_period(self.start, self.end),
            "method": f"{self.method}, {outcome} after {self.iterations} iterations",
            "log-likelihood": f"{self.log_likelihood:.3f}",
            "AIC": f"{self.aic:.3f}",
        }
        status = dict.fromkeys(self.fixed, "fixed") | dict.fromkeys(self.on_bounds, "on a bound")
        table = pd.concat([self.params, self.stderr], axis=1)
        table["unit"] = [UNITS.get(name, "") for name in table.index]
        if status:
            table["note"] = [status.get(name, "") for name in table.index]
        return Summary(title, more | facts, table, self.cautions)
