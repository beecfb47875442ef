"""Finding the space-time likelihood's maximum, for a given background."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from etaskit._numerics.internal import (
    Coordinates,
    Optimum,
    Point,
    maximise,
    maximise_by_em,
    tapered_integrals,
)
from etaskit._support.internal import Floats, InputError
from etaskit.etas.core._parameters import PARAMETERS
from etaskit.etas.spacetime.fitting._likelihood import Pass, PlainLikelihood
from etaskit.etas.spacetime.fitting._objective import Likelihood
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._terms import Terms

STARTS = (
    {"alpha": 1.2, "c": 0.003, "p": 1.1, "gamma": 0.8, "q": 1.6},
    {"alpha": 2.0, "c": 0.05, "p": 1.3, "gamma": 0.2, "q": 2.5},
)


def starting_point(
    events: Events, space: Coordinates, guess: Mapping[str, float]
) -> dict[str, float]:
    """D is from the spacing of epicentres, and mu and A explain the count."""
    from scipy.spatial import KDTree

    count = len(events.targets)
    places = np.unique(events.points.take(events.targets[:200_000]).positions, axis=0)
    to_nearest, _ = KDTree(places).query(places, [2])
    values = {
        "mu": 0.3 * count / events.duration,
        "A": 1,
        "D": min(np.median(to_nearest) ** 2, 1e4),
        "tau": events.duration,
        **guess,
    }
    for name in values.keys() & space.names:
        values[name] = float(np.clip(values[name], space[name].lower, space[name].upper))
    tau = values["tau"] if "tau" in space.names else math.inf
    t, excess = (each[events.inside][:: 1 + count // 50_000] for each in (events.t, events.excess))
    lives = tapered_integrals(
        np.maximum(events.start - t, 0), events.end - t, values["c"], values["p"], tau
    )[()]
    offspring = np.exp(values["alpha"] * excess) @ lives * (1 + count // 50_000)
    return values | {"A": 0.7 * count / max(offspring, 1e-200)}


def coordinates(likelihood: Likelihood, values: Mapping[str, float]) -> Floats:
    """The nearest point of the search's space to these parameters. Any other takes the template's value."""
    space, given = likelihood.space, values_of(likelihood.template) | dict(values)
    return space.to_search(np.clip([given[name] for name in space.names], space.lower, space.upper))


def values_of(model: Terms) -> dict[str, float]:
    """Every parameter of a model that a search may vary."""
    values = {name: getattr(model, name, None) for name in PARAMETERS}
    return {name: value for name, value in values.items() if value is not None}


@np.errstate(all="ignore")  # a wild trial step may overflow; it is then rejected
def climb(likelihood: Likelihood, x: Floats, method: str, steps: int, left: float = 0.0) -> Optimum:
    """From the coordinates `x`, until little is `left` to gain."""
    space, noise, plain = (
        likelihood.space,
        likelihood.noise,
        isinstance(likelihood, PlainLikelihood),
    )
    tolerance = max(left, 2e-4 if noise or not plain else 1e-7)  # the first is 0.02 standard errors

    def objective(y: Floats) -> Point:
        try:
            return likelihood.point(y)
        except InputError:  # too extreme to evaluate
            if np.array_equal(y, x):
                raise
            return Point(y, -math.inf, np.zeros(len(y)), np.zeros((len(y), len(y))))

    if method == "em" and isinstance(likelihood, PlainLikelihood):
        return maximise_by_em(
            likelihood.run,
            _expected_log_likelihood,
            x,
            space,
            max_iterations=steps,
            tolerance=tolerance,
            noise=noise,
        )
    noise = noise if plain else max(noise, 1e-3)  # for the finite differences
    return maximise(objective, x, space.box, max_iterations=steps, tolerance=tolerance, noise=noise)


def _expected_log_likelihood(
    sums: Pass, space: Coordinates, x: Floats
) -> Callable[[Floats], Point]:
    """The complete-data likelihood to second order about `x` (Lange 1995), so no pair is stored."""
    _, _, gradient, hessian = space.searched(x, sums.point(parents_known=True))

    def quadratic(y: Floats) -> Point:
        turn = hessian @ (y - x)
        return Point(y, float((y - x) @ (gradient + turn / 2)), gradient + turn, hessian)

    return quadratic
