"""What the results of temporal and space-time fits have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from etaskit._numerics.internal import Coordinates, wald_intervals
from etaskit._support.internal import Displayed, Floats, InputError, Record, Settings, Summary
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, axis_of
from etaskit.etas.core._model import (
    Model,
    in_days_of,
    lifetime,
    magnitude_law,
    offspring_per_event,
    process_of,
    with_rounding,
)
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._parameters import FLOORS, PARAMETERS
from etaskit.etas.core._settings import FitSettings
from etaskit.magnitudes.internal import LN10, MagnitudeLaw, Threshold, estimate_beta


@dataclass(frozen=True, kw_only=True)
class Smoothing(Settings):
    """What a fit found of its varying background. It is the record ``options["background_fit"]``."""

    smoothness: float
    parameters: float  # the effective number
    log_stderr: Floats  # of the rate at each knot
    penalty: float = 0.0  # what the search took off the log-likelihood for roughness


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Displayed, ABC):
    """A fitted member of the ETAS family. The fields are described in `ETASFit`.

    The public members are promises, so the functions below the class hold the rest of the interface.
    """

    model: Model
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
    options: Record = field(default_factory=dict)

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
    def table(self) -> pd.DataFrame:
        """Each parameter's ``estimate``, ``stderr``, 95% ``low`` and ``high``, ``unit`` and any ``note``."""
        status = dict.fromkeys(self.fixed, "fixed") | dict.fromkeys(self.on_bounds, "on a bound")
        names = self.covariance.index
        return pd.concat([self.params, self.stderr, self.conf_int()], axis=1).assign(
            unit=[PARAMETERS[name].unit for name in names],
            note=[status.get(name, "") for name in names],
        )

    def conf_int(self, *, level: float = 0.95) -> pd.DataFrame:
        """Confidence intervals from the standard errors.

        Those of positive parameters are symmetric in the logarithm, so they stay positive. With a few
        hundred events or fewer, `profile` gives better ones.

        Parameters
        ----------
        level : float
            The chance that an interval holds the true value.

        Returns
        -------
        pandas.DataFrame
            Each parameter's ``low`` and ``high``. They are NaN if it is fixed or on a bound.
        """
        return wald_intervals(self.params, self.stderr, FLOORS, level)

    @property
    def n_params(self) -> float:
        """How many parameters were free. A varying background counts by its effective number."""
        free = len(self.covariance.index.difference([*self.fixed, "b_value"]))
        smoothing = smoothing_of(self)
        return free if smoothing is None else free + smoothing.parameters - 1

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
        """Mean direct offspring per event, anywhere, within the length of the period that was fitted.

        It averages over the magnitudes of the events scored. Later offspring are left out, since the
        events say nothing of them, and near p = 1 they would swamp the rest.
        """
        productivity = process_of(self.model, self.catalog).mean_productivity(period_of(self))
        return productivity * lifetime(self.model, self.end - self.start)

    @abstractmethod
    def _settings(self) -> FitSettings:
        """See `settings_of`."""

    @abstractmethod
    def _refit(self, catalog: Catalog, held: Mapping[str, float]) -> Fit:
        """See `refit`."""

    def _described(self, title: str, more: dict[str, str]) -> Summary:
        outcome = "converged" if self.converged else "NOT converged"
        ratio, days = self.branching_ratio, self.end - self.start
        facts = {
            "branching ratio": f"{ratio:.3g} (within {days:g} days)",
            "period": axis_of(self.catalog).describe(self.start, self.end),
            "method": f"{self.method}, {outcome} after {self.iterations} iterations",
            "log-likelihood": f"{self.log_likelihood:.3f}",
            "AIC": f"{self.aic:.3f}",
        }
        table = self.table if self.fixed or self.on_bounds else self.table.drop(columns="note")
        return Summary(title, more | facts, table, (*self.cautions, *self._explosion(ratio, days)))

    def _explosion(self, observed_ratio: float, days: float) -> list[str]:
        """A caution if simulations as long as the period would grow without end."""
        if observed_ratio >= 1:
            return [
                f"the branching ratio is 1 or more, so simulations of {days:g} days or longer may explode"
            ]
        ratio = offspring_per_event(
            self.model, law := magnitude_law(self.model, None, max(9.5, self.model.mc + 3)), days
        )
        if ratio < 1:
            return []
        return [
            f"with b = {law.b_value:.3g} and magnitudes up to {law.largest:g}, the branching ratio is "
            f"{ratio:.3g}, so long simulations may explode; give them a realistic b_value and max_magnitude"
        ]


SomeFit = TypeVar("SomeFit", bound=Fit)


def model_of(given: object) -> Model:
    """The model of a user's ``fit`` argument, which may be a fit or a model."""
    model = getattr(given, "model", given)  # an ensemble's fit has one too
    if not isinstance(model, Model):
        raise InputError(f"fit must be an ETAS fit or model, got {type(given).__name__}")
    return model


def settings_of(fit: Fit) -> FitSettings:
    """The options with which the fit was made."""
    return fit._settings()  # noqa: SLF001


def refit(fit: Fit, catalog: Catalog, held: Mapping[str, float] | None = None) -> Fit:
    """The same fit on another catalog, or with more parameters held. It gives no warnings."""
    return fit._refit(catalog, held or {})  # noqa: SLF001


def period_of(fit: Fit) -> Period:
    """The period that was scored."""
    return Period(fit.start, fit.end)


def smoothing_of(fit: Fit) -> Smoothing | None:
    """How the background was smoothed, if it varies in time."""
    record = fit.options.get("background_fit")
    return None if record is None else Smoothing.among(record)


def search_space(fit: Fit) -> Coordinates:
    """The bounds and coordinates of `Fit.params`."""
    return settings_of(fit).search_space(fit.end - fit.start)


def observed_law(fit: Fit) -> MagnitudeLaw:
    """The magnitude law of the fit's own events: their b-value and rounding, up to the largest."""
    model = fit.model
    threshold = Threshold.of(model.completeness or model.mc, fit.catalog, fit.end)._replace(
        mc=model.mc
    )
    data = Observations.of(fit.catalog, threshold, period_of(fit))
    beta = LN10 * model.b_value if model.b_value else estimate_beta(data.above_completeness)
    law = MagnitudeLaw(beta, threshold.smallest, math.inf, threshold.grid.width)
    return law.up_to(model.mc + float(data.excess[data.history :].max()))


def tied_to_its_catalog(fit: SomeFit) -> SomeFit:
    """The fit, with its model told the rounding and the time origin of its catalog."""
    model = fit.model
    grid = Threshold.of(model.completeness or model.mc, fit.catalog, fit.end).grid
    return replace(fit, model=in_days_of(with_rounding(model, grid), fit.catalog))
