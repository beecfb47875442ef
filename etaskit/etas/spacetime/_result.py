"""A space-time fit, and how one is put together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    InputError,
    Instant,
    Summary,
    checks,
    panels,
    progress_bar,
    storable,
    warn,
    warn_of,
)
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import axis_of, observed_period, require_region
from etaskit.etas.core._belonging import catalog_cautions, fitted_period, has_seen
from etaskit.etas.core._fit import period_of, tied_to_its_catalog
from etaskit.etas.core._maximum import Maximum, require_finite
from etaskit.etas.core._model import in_days_of, process_of, with_rounding
from etaskit.etas.inference._methods import FitWithInference
from etaskit.etas.spacetime import _maps
from etaskit.etas.spacetime._estimate import fit_adaptive, fit_uniform
from etaskit.etas.spacetime._events import Events
from etaskit.etas.spacetime._model import SpaceTimeETAS
from etaskit.etas.spacetime._process import SpaceTimeProcess
from etaskit.etas.spacetime._score import Score
from etaskit.etas.spacetime._settings import SpaceTimeSettings
from etaskit.magnitudes.internal import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MIN_EVENTS = 20


@storable("SpaceTimeFit", from_format_1=tied_to_its_catalog)
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SpaceTimeFit(FitWithInference):
    """What `fit_spacetime_etas` found. It has the attributes of `ETASFit`.

    With an adaptive background, the errors take its shape as known.
    """

    model: SpaceTimeETAS

    def score(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Score:
        """The temporal and spatial log-likelihood for each event, such as in a held-out period."""
        period, cautions = observed_period(catalog, start, end)
        warn_of(cautions)
        score = self.model.score(catalog, start=period.start, end=period.end)
        warn_of(catalog_cautions(self, catalog))
        fitted = fitted_period(self, catalog)
        if has_seen(self, catalog, period) and not np.allclose(period, fitted, rtol=0, atol=1e-8):
            warn(
                f"the fit has seen {axis_of(catalog).describe(*fitted)}, so this score is not held out"
            )
        return score

    def grid(self, *, cells: int = 50) -> pd.DataFrame:
        """Counts over the fitted period, in about `cells` by `cells` squares.

        Each has its centre, and the ``background``, ``expected`` and ``observed`` counts. The
        ``residual`` is ``2 (sqrt(observed + 3/8) - sqrt(expected + 3/8))``, of variance at most 1.
        Expected counts come from at least 100 draws an event, with a fixed seed.
        """
        process = cast(SpaceTimeProcess, process_of(self.model, self.catalog))
        cells = checks.count("cells", cells, at_least=2, at_most=2000)
        return _maps.counts(process, period_of(self), cells)

    def plot(self, ax: Any = None, *, cells: int = 50) -> list[Axes]:
        """Draw the residuals in time, and maps of the background, the intensity and the residuals."""
        grid = panels(ax, 2, 3, (13.5, 9.5), height_ratios=[2, 3])
        self._plot_in_time(grid[:3])
        _maps.draw(self.grid(cells=cells), self.model.region, self.end - self.start, grid[3:])
        return grid

    def _settings(self) -> SpaceTimeSettings:
        return SpaceTimeSettings.among(self.options)

    def _refit(self, catalog: Catalog, held: Mapping[str, float]) -> SpaceTimeFit:
        model, settings = self.model, self._settings().holding(held)
        return fit_spacetime(
            catalog, model.mc, model.region, settings, start=self.start, end=self.end
        )

    def _summary(self) -> Summary:
        adaptive = f"adaptive, with {self._settings().neighbours} neighbours"
        facts = {
            "events": f"{self.n_events:,} with M >= {self.model.mc:g} in {self.model.region.area:,.0f} km2",
            "background": "uniform" if self.model.density is None else adaptive,
        }
        return self._described("Space-time ETAS fit", facts)


def fit_spacetime(
    catalog: Catalog,
    mc: float,
    region: Region,
    settings: SpaceTimeSettings,
    *,
    start: Instant | None = None,
    end: Instant | None = None,
    progress: bool = False,
) -> SpaceTimeFit:
    """`fit_spacetime_etas` without warnings."""
    mc = checks.number("mc", mc, at_least=-15, at_most=15)
    period, cautions = observed_period(catalog, start, end)
    threshold = Threshold.of(mc, catalog, period.end)
    events = Events(catalog, threshold, require_region(region), period, settings.cutoff)
    data = events.in_region()
    if data.targets < _MIN_EVENTS or not np.ptp(data.target_times):
        raise InputError(
            f"a space-time fit needs at least {_MIN_EVENTS} events at different times, and the region has "
            f"{data.targets} with magnitude >= {mc:g} in that period; check the region, or lower mc"
        )
    events.require_few_enough()
    with progress_bar("Fitting space-time ETAS", None, progress, " passes") as bar:
        found, density = (
            require_finite(fit_uniform(catalog, events, settings, bar.update)),
            None,
        )
        if settings.background == "adaptive":
            found, density, neighbours = fit_adaptive(events, found, settings, bar.update)
            settings = replace(settings, neighbours=neighbours)
    best = Maximum.at(found, settings.search_space(data.duration))
    model = SpaceTimeETAS(
        **best.values, mc=mc, region=region, integrate=settings.integrate, density=density
    )
    model = in_days_of(with_rounding(model, threshold.grid), catalog)
    log_likelihood = best.log_likelihood
    if settings.cutoff:  # the search left pairs out
        log_likelihood = process_of(model, catalog).log_likelihood(data.period)
    return SpaceTimeFit(
        model=model,
        covariance=best.covariance_table,
        log_likelihood=float(log_likelihood),
        converged=best.converged,
        fixed=best.fixed,
        on_bounds=best.on_bounds,
        cautions=(*best.cautions(), *cautions, *data.cautions()),
        method=settings.method,
        iterations=best.iterations,
        n_events=data.targets,
        start=data.start,
        end=data.end,
        catalog=catalog,
        options=settings.record(),
    )
