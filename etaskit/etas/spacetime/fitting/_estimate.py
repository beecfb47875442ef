"""From a catalog's events to the space-time model that explains them best."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

from etaskit._numerics.internal import Optimum
from etaskit._support.internal import Floats, Tick
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period
from etaskit.etas.core._maximum import ONE_PEAK, Maximum, require_finite
from etaskit.etas.core._model import with_parameters
from etaskit.etas.core._parameters import SPATIAL, TEMPORAL
from etaskit.etas.spacetime._settings import SpaceTimeSettings
from etaskit.etas.spacetime.fitting._extended import ExtendedLikelihood
from etaskit.etas.spacetime.fitting._likelihood import PlainLikelihood
from etaskit.etas.spacetime.fitting._objective import Likelihood
from etaskit.etas.spacetime.fitting._search import (
    STARTS,
    climb,
    coordinates,
    starting_point,
    values_of,
)
from etaskit.etas.spacetime.fitting._weights import with_correction
from etaskit.etas.spacetime.rates._density import Smoother
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._terms import Terms, is_extended

_LARGE = 10_000  # targets, above which a fit to the first part gives the starting point
_ROUNDS = 60


class Estimate(NamedTuple):
    """What `estimate` found."""

    model: Terms
    maximum: Maximum
    gain: float  # the part of the log-likelihood that a rate correction added after the search
    neighbours: int | None  # that set an adaptive background's bandwidths


def estimate(
    catalog: Catalog,
    events: Events,
    template: Terms,
    settings: SpaceTimeSettings,
    tick: Tick,
    near: Terms | None = None,
) -> Estimate:
    """Fit a model with the options of `template`, starting from the model `near` if one is given."""
    likelihood = _likelihood(events, template, settings, tick)
    best, neighbours = _maximise(catalog, likelihood, settings, near)
    model, gain = likelihood.model(best.point.x), 0.0
    maximum = Maximum.at(likelihood.final(best), likelihood.space)
    del likelihood  # its memory may be needed
    if settings.rate_correction:
        model, gain = with_correction(events, model, tick)
    return Estimate(
        model, maximum._replace(log_likelihood=maximum.log_likelihood + gain), gain, neighbours
    )


def _maximise(
    catalog: Catalog, likelihood: Likelihood, settings: SpaceTimeSettings, near: Terms | None
) -> tuple[Optimum, int | None]:
    """The maximum, and the number of neighbours if the background is adaptive."""
    events = likelihood.events
    if near is not None:
        x, steps = coordinates(likelihood, values_of(near)), 0
        if not settings.smooths_background:
            return require_finite(
                climb(likelihood, x, settings.method, settings.max_iterations)
            ), None
    elif not settings.smooths_background:
        return require_finite(_first_maximum(catalog, likelihood, settings, 0.0)), None
    else:
        left = _rough(events) if events.tolerance or is_extended(likelihood.template) else 0.0
        first = require_finite(_first_maximum(catalog, likelihood, settings, left))
        x, steps = first.point.x, first.iterations
    best, neighbours = _alternate(likelihood, x, settings, near)
    return require_finite(best._replace(iterations=best.iterations + steps)), neighbours


def _likelihood(
    events: Events, template: Terms, settings: SpaceTimeSettings, tick: Tick
) -> Likelihood:
    kind = ExtendedLikelihood if is_extended(template) else PlainLikelihood
    return kind(events, template, settings.search_space(events.duration), tick)


def _rough(events: Events) -> float:
    """The log-likelihood that a climb may leave, if it is only the first of many."""
    return max(0.5, len(events.targets) / 1000)


def _first_maximum(
    catalog: Catalog, likelihood: Likelihood, settings: SpaceTimeSettings, left: float
) -> Optimum:
    """With an even background in the place of an adaptive one."""
    events, count = likelihood.events, len(likelihood.events.targets)
    first_guess, second_guess = STARTS
    values = starting_point(events, likelihood.space, first_guess)
    if count > _LARGE:
        end = events.t[events.targets[max(count // 9, _LARGE // 3)]]
        period = Period(events.start, end)
        early = Events(
            catalog,
            events.data.threshold,
            events.surface.region,
            period,
            events.cutoff,
            events.tolerance,
        )
        if len(early.targets) > ONE_PEAK and early.duration > 0:
            part = _likelihood(early, likelihood.template, settings, likelihood.tick)
            rough = _first_maximum(catalog, part, settings, 0.5)
            found = part.space.values(rough.point.x)
            stuck = set(itertools.compress(part.space.names, part.space.on_bounds(rough.point.x)))
            if rough.converged and not stuck & {*TEMPORAL, *SPATIAL}:
                values |= {name: value for name, value in found.items() if name not in stuck}

    def from_values(start: Mapping[str, float]) -> Optimum:
        return climb(
            likelihood,
            coordinates(likelihood, start),
            settings.method,
            settings.max_iterations,
            left,
        )

    best = from_values(values)
    if count < ONE_PEAK or not best.converged:
        rival = from_values(starting_point(events, likelihood.space, second_guess))
        if rival.point.finite and not rival.point.value <= best.point.value + 1e-5:
            return rival
    return best


def _alternate(
    likelihood: Likelihood, x: Floats, settings: SpaceTimeSettings, near: Terms | None
) -> tuple[Optimum, int]:
    """Take turns between an adaptive background and the parameters, until neither moves.

    Also returns the number of neighbours that set the bandwidths.
    """
    events, space, steps = likelihood.events, likelihood.space, 0
    quick = (
        isinstance(likelihood, PlainLikelihood) and events.tolerance
    )  # a round then costs one pass
    smoother = Smoother(events, settings.min_bandwidth, settings.leave_one_out)
    if near is not None and near.density is not None:
        likelihood.density, smoother.floor = smoother.values(near.density), near.density.floor
    for done in range(_ROUNDS):
        mu, triggered = max(space.values(x)["mu"], space["mu"].offset), likelihood.triggered(x)
        if not done:
            neighbours = settings.neighbours or (
                smoother.choose(mu, triggered) if settings.leave_one_out else 5
            )
            smoother.use(neighbours)
        density, likelihood.density = smoother.settle(likelihood.density, mu, triggered)
        likelihood.template = with_parameters(likelihood.template, {"density": density})
        limit = 1 if quick and done else settings.max_iterations
        best = climb(likelihood, x, settings.method, limit, _rough(events) * (not done))
        steps, moved, x = steps + best.iterations, best.point.x - x, best.point.x
        settled = (
            best.converged and -moved @ best.point.hessian @ moved < 0.01**2
        )  # in standard errors
        if not best.point.finite or (done and settled):
            return best._replace(iterations=steps), neighbours
    return Optimum(best.point, False, steps), neighbours
