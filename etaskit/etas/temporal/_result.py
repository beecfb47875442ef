"""A temporal ETAS fit, and how one is put together."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from etaskit._support.internal import PAGE, Instant, Seed, Summary, panels, progress_bar, storable
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, observed_period, require_catalog
from etaskit.etas.core._fit import smoothing_of, tied_to_its_catalog
from etaskit.etas.core._model import in_days_of, process_of
from etaskit.etas.core._observations import Observations
from etaskit.etas.inference import _plotting
from etaskit.etas.inference._methods import FitWithInference
from etaskit.etas.inference._posterior import posterior
from etaskit.etas.inference._samples import ParameterSamples
from etaskit.etas.temporal._estimate import estimate
from etaskit.etas.temporal._extended_fit import Solution
from etaskit.etas.temporal._model import ETAS
from etaskit.etas.temporal._process import background_rate
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import GivenCompleteness, Threshold, found_mc

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ETASFit", from_format_1=tied_to_its_catalog)
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ETASFit(FitWithInference):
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
    options : dict
        The other keywords of the fit.
    """

    model: ETAS

    @property
    def background(self) -> pd.DataFrame:
        """The background ``rate`` a day at each knot ``t``, with 95% ``low`` and ``high``."""
        shape, mu = self.model.background, self.model.mu
        t = np.array([self.start] if shape is None else shape.t)
        rate = background_rate(self.model, t)
        smoothing = smoothing_of(self)
        error = self.stderr["mu"] / (mu or math.nan) if smoothing is None else smoothing.log_stderr
        with np.errstate(over="ignore"):
            return (
                axis_of(self.catalog)
                .timeline(t)
                .assign(
                    rate=rate, low=rate / np.exp(1.96 * error), high=rate * np.exp(1.96 * error)
                )
            )

    def posterior(
        self,
        *,
        effective_size: int = 1000,
        log_prior: Callable[[dict[str, float]], float] | None = None,
        rng: Seed = None,
        progress: bool = True,
    ) -> ParameterSamples:
        """Sample the Bayesian posterior with emcee, which is the extra ``bayes``.

        Within the fit's bounds, the prior is flat in alpha, p and b, and in the logarithms of mu,
        A, c and the blind time. It flattens out below a hundredth of an event for mu, and below
        0.01 s for the blind time. `log_prior`, a function of a dict of parameters, multiplies it, and so
        does the fit's own ``prior``.

        Parameters
        ----------
        effective_size : int
            How many independent samples are wanted.
        log_prior : function, optional
            From a dict of parameters to the logarithm of your own prior.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.
        progress : bool
            Show a bar during long work.

        Returns
        -------
        ParameterSamples
        """
        generic = self._settings().generic(self.model.mc)

        def both(params: dict[str, float]) -> float:
            return (log_prior(params) if log_prior else 0) + (
                generic.log_density(params).value if generic else 0
            )

        return posterior(self, effective_size, both, rng, progress)

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw observed and expected counts, the residuals with their bands, and the gaps.

        With a varying background, the last panel shows that instead.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        grid = panels(ax, 1, 3, (PAGE, 3.2))
        self._plot_in_time(grid)
        if self.model.background is not None:
            for line in grid[2].lines:
                line.remove()
            grid[2].relim()
            _plotting.background(self.background, self.model.background.kind, grid[2])
        return grid

    def _settings(self) -> TemporalSettings:
        return TemporalSettings.among(self.options)

    def _refit(self, catalog: Catalog, held: Mapping[str, float]) -> ETASFit:
        model, settings = self.model, self._settings().holding(held)
        if model.background and (smoothing := smoothing_of(self)):
            settings = replace(settings, knots=model.background.t, smoothness=smoothing.smoothness)
        mc = model.completeness or model.mc
        return fit_temporal(catalog, mc, settings, start=self.start, end=self.end)

    def _summary(self) -> Summary:
        model = self.model
        threshold = (
            f"{model.mc:g}"
            if model.completeness is None
            else f"{model.mc:g} to {max(model.completeness.values):g}"
        )
        facts = {
            "events": f"{self.n_events:,} with M >= {threshold}",
        }
        if prior := self._settings().prior:
            facts["prior"] = f"generic, for {prior}; the estimates are the posterior's peak"
        if smoothing := smoothing_of(self):
            facts["background"] = (
                f"varies, with {smoothing.parameters:.1f} effective parameters; mu is its mean"
            )
        return self._described("Temporal ETAS fit", facts)


Result = TypeVar("Result", bound=ETASFit)


def fit_temporal(
    catalog: Catalog,
    mc: GivenCompleteness,
    settings: TemporalSettings,
    *,
    start: Instant | None = None,
    end: Instant | None = None,
    progress: bool = False,
) -> ETASFit:
    """`fit_etas` without warnings, for callers that make many fits and report on them together."""
    settings = settings.in_days(axis_of(require_catalog(catalog)))
    period, cautions = observed_period(catalog, start, end)
    mc = found_mc(mc, catalog, start=period.start, end=period.end)
    data = Observations.of(catalog, Threshold.of(mc, catalog, period.end), period)
    with progress_bar("Fitting ETAS", None, progress, " passes") as bar:
        model, found = estimate(data, settings, bar.update)
    return fit_result(ETASFit, in_days_of(model, catalog), found, data, catalog, settings, cautions)


def fit_result(
    kind: type[Result],
    model: ETAS,
    found: Solution,
    data: Observations,
    catalog: Catalog,
    settings: TemporalSettings,
    cautions: Sequence[str] = (),
) -> Result:
    """Put a fit of this `kind` together."""
    best, _, smoothing = found
    prior = settings.generic(model.mc)
    penalty = 0.0 if prior is None else -prior.log_density(best.values).value
    log_likelihood = best.log_likelihood + penalty
    if model.blind_time:  # the search's own quadrature is coarser than the model's
        log_likelihood = process_of(model, catalog).log_likelihood(data.period)
    if (
        prior
        and data.duration < 30
        and "mu" not in best.fixed
        and model.mu * data.duration > 0.1 * data.targets
    ):
        cautions = [
            *cautions,
            "mu has no prior, and in so short a period it takes up aftershocks; fit earlier years too, "
            "or give the region's usual rate with fixed={'mu': ...}",
        ]
    return kind(
        model=model,
        covariance=best.covariance_table,
        log_likelihood=log_likelihood,
        converged=best.converged,
        fixed=best.fixed,
        on_bounds=best.on_bounds,
        cautions=(*best.cautions(), *cautions, *data.cautions(settings.incompleteness)),
        method=settings.method,
        iterations=best.iterations,
        n_events=data.targets,
        start=data.start,
        end=data.end,
        catalog=catalog,
        options=settings.record()
        | ({"penalty": penalty} if prior else {})
        | ({"background_fit": smoothing.record()} if smoothing else {}),
    )
