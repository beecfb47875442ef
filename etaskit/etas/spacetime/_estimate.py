"""From a catalog's events to the space-time parameters and background that explain them best."""

import numpy as np

from etaskit._numerics.internal import Optimum
from etaskit._support.internal import Tick
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period
from etaskit.etas.core._maximum import ONE_PEAK
from etaskit.etas.spacetime._density import Density, Smoother
from etaskit.etas.spacetime._events import Events
from etaskit.etas.spacetime._search import STARTS, climb, starting_point
from etaskit.etas.spacetime._settings import Parameters, SpaceTimeSettings

_LARGE = 10_000  # targets, above which a fit to the first third gives the starting point
_ROUNDS = 60


def fit_uniform(
    catalog: Catalog, events: Events, settings: SpaceTimeSettings, tick: Tick
) -> Optimum:
    """The maximum with an even background."""
    region, count = events.surface.region, len(events.targets)
    space, even = settings.search_space(events.duration), np.full(count, 1 / region.area)
    first_guess, second_guess = STARTS
    x = starting_point(events, space, first_guess)
    if count > _LARGE:
        third = events.t[events.targets[count // 3]]
        early = Events(
            catalog, events.data.threshold, region, Period(events.start, third), settings.cutoff
        )
        if len(early.targets) > ONE_PEAK and early.duration > 0:
            rough = fit_uniform(catalog, early, settings, tick)
            early_space = settings.search_space(early.duration)
            if rough.converged and not early_space.on_bounds(rough.point.x).any():
                x = space.to_search(early_space.to_params(rough.point.x))
    best = climb(events, even, x, settings, tick)
    if count < ONE_PEAK or not best.converged:
        rival = climb(events, even, starting_point(events, space, second_guess), settings, tick)
        if rival.point.finite and not rival.point.value <= best.point.value + 1e-5:
            return rival
    return best


def fit_adaptive(
    events: Events, best: Optimum, settings: SpaceTimeSettings, tick: Tick
) -> tuple[Optimum, Density, int]:
    """From the uniform fit, alternate the background and the parameters until neither moves.

    Returns the maximum, the background, and the number of neighbours that set its bandwidths.
    """
    space = settings.search_space(events.duration)
    smoother = Smoother(events, settings.min_bandwidth, settings.leave_one_out)
    at_events, steps = np.full(len(events.t), smoother.even), best.iterations
    for done in range(_ROUNDS):
        params = Parameters(*space.to_params(best.point.x))
        mu, triggered = max(params.mu, space["mu"].offset), events.triggered(params, events.points)
        if not done:
            neighbours = settings.neighbours or (
                smoother.choose(mu, triggered) if settings.leave_one_out else 5
            )
            smoother.use(neighbours)
        density, at_events = smoother.settle(at_events, mu, triggered)
        before = best.point.x
        best = climb(events, at_events[events.targets], before, settings, tick)
        steps, moved = steps + best.iterations, best.point.x - before
        if done and -moved @ best.point.hessian @ moved < 0.01**2:  # in standard errors
            return best._replace(iterations=steps), density, neighbours
    return Optimum(best.point, False, steps), density, neighbours
