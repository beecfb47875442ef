"""A space-time fit, and how one is put together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    PAGE,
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
from etaskit.catalog.internal import at_least, axis_of, observed_period, require_region
from etaskit.etas.core._belonging import catalog_cautions, fitted_period, has_seen
from etaskit.etas.core._fit import period_of, tied_to_its_catalog
from etaskit.etas.core._model import in_days_of, process_of
from etaskit.etas.inference._methods import FitWithInference
from etaskit.etas.spacetime import _maps
from etaskit.etas.spacetime._model import SpaceTimeETAS
from etaskit.etas.spacetime._plotting import TITLES, fit_map
from etaskit.etas.spacetime._process import SpaceTimeProcess
from etaskit.etas.spacetime._score import Score
from etaskit.etas.spacetime._settings import SpaceTimeSettings
from etaskit.etas.spacetime.fitting._estimate import estimate
from etaskit.etas.spacetime.fitting._template import options_of
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._ruptures import Trace
from etaskit.etas.spacetime.rates._terms import is_extended, large_magnitude, singles_out_large
from etaskit.etas.spacetime.sums._exact import require_few_pairs
from etaskit.magnitudes.internal import GivenCompleteness, Threshold, found_mc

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

    @property
    def n_params(self) -> float:
        """How many parameters were free, with the weights of any rate correction."""
        correction = self.model.correction
        return super().n_params + (0 if correction is None else len(correction.weights))

    def score(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Score:
        """The temporal and spatial log-likelihood for each event, such as in a held-out period.

        Parameters
        ----------
        catalog : Catalog
            The events.
        start : days or date, optional
            The start of the period; by default the catalog's.
        end : days or date, optional
            The end of the period; by default the catalog's.

        Returns
        -------
        Score
        """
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

        Parameters
        ----------
        cells : int
            How many along each side of the grid.

        Returns
        -------
        pandas.DataFrame
        """
        process = cast(SpaceTimeProcess, process_of(self.model, self.catalog))
        cells = checks.count("cells", cells, at_least=2, at_most=2000)
        return _maps.counts(process, period_of(self), cells)

    def plot(self, ax: Any = None, *, cells: int = 50, faults: Any = None) -> list[Axes]:
        """Draw the residuals in time, and maps of the background, the whole rate and the residuals.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.
        cells : int
            How many along each side of the grid.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        list of matplotlib axes
        """
        grid, table = panels(ax, 2, 3, (PAGE, 5.9)), self.grid(cells=cells)
        self._plot_in_time(grid[:3])
        for panel, (kind, title) in zip(grid[3:], TITLES.items(), strict=True):
            fit_map(table, kind, self.model.region, self.end - self.start, panel, faults, True).key(
                title
            )
        return grid

    def plot_map(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "background",
        cells: int = 100,
        faults: Any = None,
    ) -> Axes:
        """Draw one map: the ``"background"`` rate, the whole ``"expected"`` rate, or the ``"residual"``.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        kind : str
            Which of these to draw.
        cells : int
            How many along each side of the grid.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        title = TITLES[checks.choice("kind", kind, TITLES)] + f", M ≥ {self.model.mc:g}"
        base = fit_map(
            self.grid(cells=cells), kind, self.model.region, self.end - self.start, ax, faults
        )
        return base.key(title)

    def _settings(self) -> SpaceTimeSettings:
        return SpaceTimeSettings.among(self.options)

    def _refit(self, catalog: Catalog, held: Mapping[str, float]) -> SpaceTimeFit:
        model, settings = self.model, self._settings().holding(held)
        mc = model.completeness or model.mc
        return fit_spacetime(
            catalog, mc, model.region, settings, start=self.start, end=self.end, near=model
        )

    def _summary(self) -> Summary:
        model, settings = self.model, self._settings()
        highest = "" if model.completeness is None else f" to {max(model.completeness.values):g}"
        facts = {
            "events": f"{self.n_events:,} with M >= {model.mc:g}{highest} in {model.region.area:,.0f} km2",
            "background": settings.background
            + f", with {settings.neighbours} neighbours" * settings.smooths_background,
        }
        if settings.preset:
            facts["preset"] = settings.preset
        if singles_out_large(model):
            facts["large events"] = (
                f"M >= {large_magnitude(model):g}"
                + f", and {len(model.traces)} with traces" * bool(model.traces)
            )
        if model.correction is not None:
            facts["rate correction"] = (
                f"{len(model.correction.weights)} more parameters; simulations and forecasts leave it out"
            )
        return self._described("Space-time ETAS fit", facts)


def fit_spacetime(
    catalog: Catalog,
    mc: GivenCompleteness,
    region: Region,
    settings: SpaceTimeSettings,
    *,
    start: Instant | None = None,
    end: Instant | None = None,
    traces: Mapping[Any, Any] | None = None,
    near: SpaceTimeETAS | None = None,
    progress: bool = False,
) -> SpaceTimeFit:
    """`fit_spacetime_etas` without warnings. A refit starts `near` an earlier fit's model."""
    period, cautions = observed_period(catalog, start, end)
    mc = found_mc(mc, catalog, start=period.start, end=period.end, region=region)
    threshold = Threshold.of(mc, catalog, period.end)
    events = Events(
        catalog, threshold, require_region(region), period, settings.cutoff, settings.tolerance
    )
    data = events.in_region()
    if data.targets < _MIN_EVENTS or not np.ptp(data.target_times):
        raise InputError(
            f"a space-time fit needs at least {_MIN_EVENTS} events at different times, and the region has "
            f"{data.targets} with magnitude >= {threshold.mc:g} in that period; check the region, or lower mc"
        )
    if not events.tolerance:
        require_few_pairs(len(events.t))
    if settings.incompleteness and threshold.steps is not None:
        raise InputError("give either incompleteness=True or an mc that changes, not both")
    given = [
        Trace.of(catalog, *each, events.surface, threshold.mc) for each in (traces or {}).items()
    ]
    template = SpaceTimeETAS(
        **options_of(events, settings, near), traces=near.traces if near else tuple(given)
    )
    if is_extended(template) and (settings.method == "em" or settings.cutoff):
        raise InputError(
            "method='em' and cutoff= fit only the plain model, with a uniform or adaptive background"
        )
    settings, notes = _without_idle_parameters(settings, events, template)

    notes += _too_few(settings, template, data.targets)

    with progress_bar("Fitting space-time ETAS", None, progress, " passes") as bar:
        found = estimate(catalog, events, template, settings, bar.update, near)
    model, best = in_days_of(cast(SpaceTimeETAS, found.model), catalog), found.maximum
    log_likelihood = best.log_likelihood
    if settings.cutoff or model.blind_time:  # the search left pairs out, or integrated coarsely
        log_likelihood = process_of(model, catalog).log_likelihood(data.period)
    options = replace(settings, neighbours=found.neighbours).record()
    return SpaceTimeFit(
        model=model,
        covariance=best.covariance_table,
        log_likelihood=float(log_likelihood),
        converged=best.converged,
        fixed=best.fixed,
        on_bounds=best.on_bounds,
        cautions=(*best.cautions(), *cautions, *notes, *data.cautions(settings.incompleteness)),
        method=settings.method,
        iterations=best.iterations,
        n_events=data.targets,
        start=data.start,
        end=data.end,
        catalog=catalog,
        options=options | ({"penalty": found.gain} if found.gain else {}),
    )


def _without_idle_parameters(
    settings: SpaceTimeSettings, events: Events, template: SpaceTimeETAS
) -> tuple[SpaceTimeSettings, list[str]]:
    """Hold the parameters of large events at their first guesses, if there is none to fit them to."""
    idle = [
        name
        for name in ("rupture_width", "sequence_spread")
        if name in settings.names and name not in settings.fixed
    ]
    if not idle or template.traces or at_least(events.magnitude, large_magnitude(template)).any():
        return settings, []
    note = (
        f"no event reaches M{large_magnitude(template):g}, so a typical value is held for "
        f"{' and '.join(idle)}; a lower large_magnitude would let it be fitted"
    )
    return settings.holding({name: getattr(template, name) for name in idle}), [note]


def _too_few(settings: SpaceTimeSettings, template: SpaceTimeETAS, count: int) -> list[str]:
    """Refuse options that so few events cannot fix, or caution."""
    free = len(set(settings.names) - set(settings.fixed))
    if is_extended(template) and count < 5 * free:
        raise InputError(
            f"these options have {free} parameters, which need at least {5 * free} events, and there "
            f"are {count}; lower mc, or fit the plain model"
        )
    caution = f"{count} events are too few for a rate correction to be trusted; pass rate_correction=False"
    return [caution] * (settings.rate_correction and count < 500)
