"""Finding the space-time likelihood's maximum, for a given background."""

from collections.abc import Callable, Mapping

import numpy as np

from etaskit._numerics.internal import Coordinates, Optimum, Point, maximise, maximise_by_em
from etaskit._support.internal import Floats, Tick
from etaskit.etas.spacetime._events import Events
from etaskit.etas.spacetime._likelihood import Pass, run_pass
from etaskit.etas.spacetime._settings import Parameters, SpaceTimeSettings

STARTS = (
    {"alpha": 1.2, "c": 0.003, "p": 1.1, "gamma": 0.8, "q": 1.6},
    {"alpha": 2.0, "c": 0.05, "p": 1.3, "gamma": 0.2, "q": 2.5},
)


def starting_point(events: Events, space: Coordinates, guess: Mapping[str, float]) -> Floats:
    """D is from the spacing of epicentres, and mu and A explain the count."""
    from scipy.spatial import KDTree

    places = np.unique(events.points.positions[events.targets], axis=0)
    to_nearest, _ = KDTree(places).query(places, [2])
    count = len(events.targets)
    values = {
        "mu": 0.3 * count / events.duration,
        "A": 1,
        "D": min(np.median(to_nearest) ** 2, 1e4),
        "tau": events.duration,
        **guess,
    }
    params = Parameters(*np.clip([values[name] for name in space.names], space.lower, space.upper))
    offspring = (
        np.exp(params.alpha * events.excess) * events.inside @ events.time_integrals(params)[()]
    )
    params = params._replace(A=0.7 * count / max(offspring, 1e-200))
    return space.box.clip(space.to_search(np.array(params[: len(space.names)])))


@np.errstate(all="ignore")  # a wild trial step may overflow; it is then rejected
def climb(
    events: Events, density: Floats, x: Floats, settings: SpaceTimeSettings, tick: Tick
) -> Optimum:
    """From the coordinates `x`, with the background's `density` at each target."""
    space, limit = settings.search_space(events.duration), settings.max_iterations

    def run(params: Floats) -> Pass:
        tick()
        return run_pass(events, density, settings.integrate, params)

    def objective(y: Floats) -> Point:
        return space.searched(y, run(space.to_params(y)).point())

    if settings.method == "em":
        return maximise_by_em(run, _expected_log_likelihood, x, space, max_iterations=limit)
    return maximise(objective, x, space.box, max_iterations=limit, tolerance=1e-7)


def _expected_log_likelihood(
    sums: Pass, space: Coordinates, x: Floats
) -> Callable[[Floats], Point]:
    """The complete-data likelihood to second order about `x` (Lange 1995), so no pair is stored."""
    _, _, gradient, hessian = space.searched(x, sums.point(parents_known=True))

    def quadratic(y: Floats) -> Point:
        turn = hessian @ (y - x)
        return Point(y, float((y - x) @ (gradient + turn / 2)), gradient + turn, hessian)

    return quadratic
