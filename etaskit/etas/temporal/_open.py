"""Temporal ETAS for an open area: one in which events from outside it trigger too."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from etaskit._numerics.internal import Coordinates, omori_integral, triggered
from etaskit._support.internal import Floats, InputError, storable
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period
from etaskit.etas.core._model import Model, in_days_of, with_rounding
from etaskit.etas.core._new_events import MISSED
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._parameters import BLIND, TEMPORAL
from etaskit.etas.core._process import Ancestors
from etaskit.etas.temporal._estimate import require_enough
from etaskit.etas.temporal._extended_fit import Solution, fit_extended
from etaskit.etas.temporal._likelihood import run_pass
from etaskit.etas.temporal._model import ETAS
from etaskit.etas.temporal._outside import Outside
from etaskit.etas.temporal._process import TemporalProcess
from etaskit.etas.temporal._result import ETASFit, fit_result
from etaskit.etas.temporal._search import STARTS, find_maximum, starting_point
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import LN10, MagnitudeLaw, Threshold, estimate_beta

_ONE_START = 200  # events, from which a second start was not seen to matter
_USUAL_OFFSPRING = 0.08  # of a source with a weight of 1; a starting value


@storable("OpenETAS")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OpenETAS(ETAS):
    """`ETAS`, plus ``B weight (t - t_k + c)^-p`` for each outside source. Its days are its catalog's."""

    B: float
    outside_t: Floats
    outside_weight: Floats  # each source's own factor included
    inside_t: Floats
    retained: (
        Floats  # a factor on the offspring of the events at those times; for any other it is 1
    )

    def _given(self, catalog: Catalog) -> "OpenProcess":
        return OpenProcess(self, catalog)


def placeless(model: Model) -> Model:
    """The model for simulations, in which all inside events retain their offspring alike."""
    if isinstance(model, OpenETAS):
        return replace(model, inside_t=np.zeros(0), retained=np.zeros(0))
    return model


@dataclass(frozen=True)
class OpenProcess(TemporalProcess):
    """See `Process`."""

    model: OpenETAS

    def ancestors(self) -> Ancestors:
        """The outside sources count too, whenever they come."""
        model, (t, productivity) = self.model, self._sources(self.catalog.end)
        return Ancestors(
            np.append(t, model.outside_t),
            np.append(model.A * productivity, model.B * model.outside_weight),
            np.append(super().ancestors().row, np.full(len(model.outside_t), MISSED)),
        )

    def _true_rates(self, times: Floats) -> tuple[Floats, Floats]:
        model, (rate, between) = self.model, super()._true_rates(times)
        more, more_between = triggered(
            model.outside_t, model.B * model.outside_weight, times, model.c, model.p
        )
        return rate + more, between + more_between

    def _sources(self, last: float) -> tuple[Floats, Floats]:
        model, (t, productivity) = self.model, super()._sources(last)
        if not len(model.inside_t):
            return t, productivity
        rows = np.searchsorted(model.inside_t, t).clip(max=len(model.inside_t) - 1)
        return t, productivity * np.where(model.inside_t[rows] == t, model.retained[rows], 1)

    def _jumps(self, last: float) -> Floats:
        return np.append(super()._jumps(last), self.model.outside_t)


class OpenSettings(TemporalSettings):
    """The same options, for a model that has B."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*TEMPORAL, "B", *BLIND * self.incompleteness)


@storable("OpenFit")
class OpenFit(ETASFit):
    """A fit of `OpenETAS`."""

    def _settings(self) -> OpenSettings:
        return OpenSettings.among(self.options)


def fit_open(
    catalog: Catalog,
    mc: float,
    options: TemporalSettings,
    sources: tuple[Floats, Floats],
    shares: Floats,
    end: float,
) -> OpenFit:
    """Fit up to the day `end`. `sources` has the times and the weights of the outside events.

    `shares` has the share of each of the catalog's events' offspring that stays inside. All those
    events must reach `mc`. The errors take the sources' own factors as known.
    """
    settings, period = OpenSettings.among(vars(options)), Period(catalog.start, end)
    data = Observations.of(catalog, threshold := Threshold.of(mc, catalog, end), period)
    require_enough(data, mc)
    beta = estimate_beta(data.above_completeness) if settings.incompleteness else LN10
    law = MagnitudeLaw(beta, threshold.smallest, np.inf, threshold.grid.width)

    size = np.exp(
        data.excess
    )  # the factors average 1 with these weights, so that A keeps its meaning
    retained = shares * size.sum() / (size @ shares[: len(size)])

    def climb(guess: Mapping[str, float]) -> tuple[float, Solution, Outside]:
        outside = Outside(*sources, retained[: len(data.t)])
        B = _USUAL_OFFSPRING / float(omori_integral(0, data.duration, guess["c"], guess["p"]))
        found = fit_extended(data, {**guess, "B": B}, law, settings, lambda: None, outside)
        return found.maximum.log_likelihood + outside.penalty, found, outside

    first, second = _guesses(data, settings)
    tries = [climb(first)]
    maximum = tries[0][1].maximum
    if data.targets < _ONE_START or not maximum.converged or set(maximum.on_bounds) - {"mu", "B"}:
        tries.append(climb(second))
    _, found, outside = max(tries, key=lambda each: np.nan_to_num(each[0], nan=-np.inf))
    model = OpenETAS(
        **found.maximum.values,
        mc=mc,
        background=found.shape,
        outside_t=outside.t,
        inside_t=catalog["t"].to_numpy(),
        retained=retained,
        outside_weight=outside.weight * outside.factor,
    )
    model = in_days_of(with_rounding(model, threshold.grid), catalog)
    return fit_result(OpenFit, model, found, data, catalog, settings)


def _guesses(data: Observations, settings: OpenSettings) -> list[Mapping[str, float]]:
    """Two starting points. The plain fit is the first if EM is to be used, or a blind time is to be found."""
    space = Coordinates([settings.search_space(data.duration)[name] for name in TEMPORAL])
    first, second = (space.values(starting_point(data, space, guess)) for guess in STARTS[:2])
    if settings.method == "em" and (settings.incompleteness or settings.smooths_background):
        raise InputError("method='em' fits only the plain model; use 'mle'")
    if settings.method == "em" or settings.incompleteness:
        first = find_maximum(functools.partial(run_pass, data), data, data.targets, settings).values
    return [first, second]
