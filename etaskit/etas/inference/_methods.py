"""The methods that every fit offers its user, written once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import PathLike, Seed, Workers, save
from etaskit.catalog.internal import axis_of
from etaskit.etas.core._fit import Fit, period_of
from etaskit.etas.core._model import process_of
from etaskit.etas.inference import _plotting, _resampling
from etaskit.etas.inference._profile import profile
from etaskit.etas.inference._residuals import Diagnosis, diagnose
from etaskit.etas.inference._samples import ParameterSamples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from etaskit.forecasting import Forecast


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FitWithInference(Fit):
    """A `Fit` with its intervals and tests. The fits of both families derive from this."""

    def profile(self, *, level: float = 0.95) -> pd.DataFrame:
        """Profile-likelihood intervals: each free parameter's ``estimate``, ``low`` and ``high``.

        An end that the likelihood does not limit is the parameter's bound. With a varying background
        the smoothness is held, and mu has no interval: see `ETASFit.background` for its band.

        Parameters
        ----------
        level : float
            The chance that an interval holds the true value.

        Returns
        -------
        pandas.DataFrame
        """
        return profile(self, level)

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

        Parameters
        ----------
        simulations : int
            How many catalogs to simulate.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.
        n_jobs : int, optional
            How many cores to use; by default all.
        checkpoint : path, optional
            A folder for finished pieces. The same call then resumes from it.
        progress : bool
            Show a bar during long work.

        Returns
        -------
        ParameterSamples
        """
        workers = Workers(n_jobs=n_jobs, progress=progress, checkpoint=checkpoint)
        return _resampling.bootstrap(self, simulations, rng, workers)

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

        Parameters
        ----------
        simulations : int
            How many catalogs to simulate.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.
        n_jobs : int, optional
            How many cores to use; by default all.
        progress : bool
            Show a bar during long work.

        Returns
        -------
        Diagnosis
        """
        result = diagnose(process_of(self.model, self.catalog), period_of(self))
        if not simulations:
            return result
        workers = Workers(n_jobs=n_jobs, progress=progress)
        return _resampling.calibrated(self, result, simulations, rng, workers)

    def forecast(self, duration: float = 30.0, **options: Any) -> Forecast:
        """Simulate what may follow this fit's catalog. It is short for ``ek.forecast(fit, ...)``.

        Parameters
        ----------
        duration : float
            Days ahead.
        **options
            Keywords of `etaskit.forecast`.

        Returns
        -------
        Forecast
        """
        from etaskit.forecasting import forecast

        return forecast(self, duration, **options)

    def save(self, path: PathLike) -> None:
        """Store this fit with its catalog, for `etaskit.load`. It is short for ``ek.save(fit, path)``.

        Parameters
        ----------
        path : path
            By custom it ends in ``.etaskit``.
        """
        save(self, path)

    def _plot_in_time(self, grid: list[Axes]) -> None:
        """Observed and expected counts, the residuals, and the gaps."""
        process = process_of(self.model, self.catalog)
        targets = process.scored_times(period_of(self))
        some_targets = targets[:: max(1, len(targets) // 2000)]
        t = np.union1d(np.linspace(self.start, self.end, 1000), some_targets)
        expected, transformed = np.split(
            process.expected_count(self.start, np.append(t, targets)), [len(t)]
        )
        observed = np.searchsorted(targets, t, side="right")
        counts = axis_of(self.catalog).timeline(t).assign(observed=observed, expected=expected)
        _plotting.cumulative_fit(counts, self.model.mc, grid[0])
        _plotting.residuals(transformed, expected[-1], grid[1:])
