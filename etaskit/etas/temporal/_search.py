"""Finding the plain likelihood's maximum."""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from etaskit._numerics.internal import (
    Coordinates,
    Optimum,
    Point,
    maximise,
    maximise_by_em,
    omori_integral,
)
from etaskit._support.internal import Floats
from etaskit.etas.core._maximum import ONE_PEAK, Maximum, require_finite
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._parameters import TEMPORAL
from etaskit.etas.core._priors import with_prior
from etaskit.etas.temporal._likelihood import Pass
from etaskit.etas.temporal._m_step import expected_log_likelihood
from etaskit.etas.temporal._settings import TemporalSettings

MIN_EVENTS = 10
STARTS = (
    {"alpha": 1.2, "c": 0.003, "p": 1.1},
    {"alpha": 2.5, "c": 0.05, "p": 1.3},
    {"alpha": 0.3, "c": 1e-4, "p": 0.8},
    {"alpha": 1.0, "c": 1.0, "p": 2.0},
)


def find_maximum(
    run: Callable[[Floats], Pass], data: Observations, events: int, settings: TemporalSettings
) -> Maximum:
    """Climb from one start, and from more if there are few `events` or the first ends badly.

    The plain model is fitted, whatever else `settings` asks for. `data` sets the starting points.
    """
    space = Coordinates([settings.search_space(data.duration)[name] for name in TEMPORAL])
    limit, prior = settings.max_iterations, settings.generic(data.threshold.mc)

    def objective(x: Floats) -> Point:
        return space.searched(x, with_prior(run(space.to_params(x)).point(), TEMPORAL, prior))

    @np.errstate(all="ignore")  # a wild trial step may overflow; it is then rejected
    def climb(guess: Mapping[str, float]) -> Optimum:
        start = starting_point(data, space, guess)
        if settings.method == "em":
            return maximise_by_em(run, expected_log_likelihood, start, space, max_iterations=limit)
        return maximise(objective, start, space.box, max_iterations=limit)

    first, *others = STARTS
    best = climb(first)
    stuck = set(itertools.compress(space.names, space.on_bounds(best.point.x))) - {"mu"}
    doubtful = not best.converged or stuck or events < ONE_PEAK
    guesses = others if doubtful and any(space[name].free for name in first) else []
    if settings.initial:
        guesses.append({**first, **settings.initial})
    for guess in guesses:
        rival = climb(guess)
        margin = -1e-5 if rival.converged and not best.converged else 1e-5
        if rival.point.finite and not rival.point.value <= best.point.value + margin:
            best = rival
    return Maximum.at(require_finite(best), space)


def starting_point(data: Observations, space: Coordinates, guess: Mapping[str, float]) -> Floats:
    """Coordinates of `guess`, with mu and A, unless given, set to explain the event count.

    The background share comes from the spread of inter-event times (Hainzl et al. 2006).
    """
    gaps = np.diff(data.target_times)
    share = np.clip(gaps.mean() ** 2 / max(gaps.var(), 1e-300), 0.05, 0.9)
    values = {"mu": 0.5 * share * data.targets / data.duration, "A": 1.0, **guess}
    mu, A, alpha, c, p = np.clip([values[name] for name in TEMPORAL], space.lower, space.upper)
    if "A" not in guess:
        reach = omori_integral(np.maximum(data.start - data.t, 0), data.end - data.t, c, p)
        offspring = max(data.targets - mu * data.duration, 0.1 * data.targets)
        A = offspring / max(np.sum(np.exp(alpha * data.excess) * reach), 1e-200)
    return space.box.clip(space.to_search(np.array([mu, A, alpha, c, p])))
