"""The result of a temporal ETAS fit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._coordinates import Coordinates
from etaskit._display import Summary
from etaskit._figures import panels
from etaskit._omori import omori_integral
from etaskit._storage import storable
from etaskit._types import Floats, Seed
from etaskit.catalog import Catalog
from etaskit.etas import _plotting, _rates
from etaskit.etas._extended_fit import extended_coordinates
from etaskit.etas._fit_base import Fit
from etaskit.etas._model import ETAS
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import Space
from etaskit.etas._posterior import posterior
from etaskit.etas._samples import ParameterSamples

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ETASFit")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ETASFit(Fit):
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
    def branching_ratio(self) -> float:
        """Mean direct offspring per event, for the magnitudes of the events scored.

        Where p <= 1 it counts offspring within the length of the period; otherwise all of them.
        """
        model, data = self.model, self._observations()
        horizon = data.duration if model.p <= 1 else math.inf
        sizes = _rates.sources(model, self.catalog, self.end)[1][data.history :]
        events = np.sum(
            np.ones(data.targets) / _rates.recorded_share(model, data.t[data.history :])
        )
        return float(model.A * sizes.sum() / events * omori_integral(0, horizon, model.c, model.p))

    @property
    def background(self) -> pd.DataFrame:
        """The background ``rate`` a day at each knot ``t``, with 95% ``low`` and ``high``."""
        shape, mu = self.model.background, self.model.mu
        t = np.array([self.start] if shape is None else shape.t)
        rate = _rates.background_rate(self.model, t)
        error = (
            self.stderr["mu"] / (mu or math.nan)
            if shape is None
            else self.options["background_fit"]["log_stderr"]
        )
        with np.errstate(over="ignore"):
            return self.catalog._timeline(t).assign(
                rate=rate, low=rate / np.exp(1.96 * error), high=rate * np.exp(1.96 * error)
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
        0.01 s for the blind time. `log_prior`, a function of a dict of parameters, multiplies it.
        """
        return posterior(self, effective_size, log_prior, rng, progress)

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw observed and expected counts, the residuals with their bands, and the gaps.

        With a varying background, the last panel shows that instead.
        """
        grid = panels(ax, 1, 3, (13, 4.2))
        self._plot_in_time(grid)
        if self.model.background is not None:
            grid[2].clear()
            _plotting.background(self.background, self.model.background.kind, grid[2])
        return grid

    def _observations(self, start: float | None = None, end: float | None = None) -> Observations:
        period = (self.start if start is None else start, self.end if end is None else end)
        return Observations.of(self.catalog, self.model.mc, *period, self.model.completeness)

    def _scored(self, start: float, end: float) -> Floats:
        data = self._observations(start, end)
        return data.t[data.history :]

    def _coordinates(self) -> Coordinates:
        """For the parameters as `params` has them."""
        held = self.params[list(self.fixed)].to_dict()
        space = Space(self._observations(), held, self.options.get("bounds"))
        return extended_coordinates(space, 1, "blind_time" in self.covariance, held, 1.0)

    def _refit(self, catalog: Catalog, held: dict[str, float] | None = None) -> ETASFit:
        from etaskit.etas._fit import fit_quietly

        options = {name: value for name, value in self.options.items() if name != "background_fit"}
        if self.model.background is not None:
            options |= {
                "knots": self.model.background.t,
                "smoothness": self.options["background_fit"]["smoothness"],
            }
        options["fixed"] = self.params[list(self.fixed)].to_dict() | (held or {})
        return fit_quietly(
            catalog,
            mc=self.model.completeness or self.model.mc,
            period=(self.start, self.end),
            **options,
        )

    def _summary(self) -> Summary:
        model = self.model
        within = f" (within {self.end - self.start:g} days)" if model.p <= 1 else ""
        threshold = (
            f"{model.mc:g}"
            if model.completeness is None
            else f"{model.mc:g} to {max(model.completeness.values):g}"
        )
        facts = {
            "events": f"{self.n_events:,} with M >= {threshold}",
            "branching ratio": f"{self.branching_ratio:.3g}{within}",
        }
        if model.background is not None:
            facts["background"] = (
                f"varies, with {self.options['background_fit']['parameters']:.1f} "
                "effective parameters; mu is its mean"
            )
        return self._described("Temporal ETAS fit", facts)
