"""Finding the space-time likelihood's maximum, for a given background."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from etaskit._coordinates import Coordinates
from etaskit._newton import Box, Optimum, Point, maximise
from etaskit._types import Floats
from etaskit.etas._em import maximise_by_em
from etaskit.etas._parameters import narrow
from etaskit.etas._spacetime._events import Events
from etaskit.etas._spacetime._likelihood import NAMES, omori_table, run_pass

STARTS = (
    {"alpha": 1.2, "c": 0.003, "p": 1.1, "gamma": 0.8, "q": 1.6},
    {"alpha": 2.0, "c": 0.05, "p": 1.3, "gamma": 0.2, "q": 2.5},
)
_SEARCHABLE = np.array(
    [
        [0, 1e-30, -20, 1e-12, 0.01, 1e-12, -5, 1.0001, 1e-6],
        [1e30, 1e60, 20, 1e9, 10, 1e9, 10, 50, 1e15],
    ]
)


def coordinates(duration: float, options: Mapping[str, Any]) -> Coordinates:
    """The bounds and coordinates of the eight parameters, or nine with a taper."""
    n, days = 8 + options["taper"], max(duration, 1.0)
    lower = np.array([0, 1e-30, 0, 1e-8, 0.05, 1e-8, -1, 1.01, 1e-3])[:n]
    upper = np.array([1e30, 1e60, 10, days, 5, 1e7, 5, 20, 1000 * days])[:n]
    narrow(lower, upper, NAMES[:n], options["fixed"], options["bounds"], _SEARCHABLE)
    offset = np.array([0.01 / duration, 0, 0, 0, 0, 0, 0, -1, 0])[:n]
    unit = np.array([1, 1, 0.6, 1.5, 0.25, 1.5, 0.6, 0.6, 1.5])[:n]
    return Coordinates(lower, upper, offset, unit, np.array([1, 1, 0, 1, 0, 1, 0, 1, 1], bool)[:n])


def starting_point(events: Events, axes: Coordinates, guess: Mapping[str, float]) -> Floats:
    """D is from the spacing of epicentres, and mu and A explain the count."""
    from scipy.spatial import KDTree

    places = np.unique(events.points[1:, events.targets].T, axis=0)
    spacing = np.median(KDTree(places).query(places, [2])[0])
    count, duration = len(events.targets), events.end - events.start
    values = {
        "mu": 0.3 * count / duration,
        "A": 1,
        "D": min(spacing**2, 1e4),
        "tau": duration,
        **guess,
    }
    start = np.clip([values[name] for name in NAMES[: len(axes.lower)]], axes.lower, axes.upper)
    params = dict(zip(NAMES, start, strict=False))
    reach = omori_table(np.maximum(events.start - events.t, 0), events.end - events.t, params)[0, 0]
    start[1] = (
        0.7 * count / max(np.exp(params["alpha"] * events.excess) * events.inside @ reach, 1e-200)
    )
    return axes.box.clip(axes.to_search(start))


@np.errstate(all="ignore")  # a wild trial step may overflow; it is then rejected
def climb(
    events: Events,
    density: Floats,
    axes: Coordinates,
    x: Floats,
    options: Mapping[str, Any],
    tick: Callable[[], object],
) -> Optimum:
    """From the coordinates `x`, by the method in `options`."""

    def run(params: Floats) -> Any:
        tick()
        return run_pass(events, density, options["integrate"], params)

    limit = options["max_iterations"]
    if options["method"] == "em":
        return maximise_by_em(run, x, axes, max_iterations=limit, m_step=_newton_m_step)
    return maximise(
        lambda y: axes.searched(y, run(axes.to_params(y)).point()),
        x,
        axes.box,
        max_iterations=limit,
        tolerance=1e-7,
    )


def _newton_m_step(current: Any, axes: Coordinates) -> Floats:
    """One Newton step on the expected complete-data likelihood (Lange 1995), so no pair is stored."""
    x = current.point.x
    near = Box(axes.box.clip(x - 1), axes.box.clip(x + 1))
    model = functools.partial(_quadratic, axes.searched(x, current.sums.point(parents_known=True)))
    return maximise(model, x, near, max_iterations=20, tolerance=1e-13).point.x


def _quadratic(about: Point, x: Floats) -> Point:
    turn = about.hessian @ (x - about.x)
    return Point(
        x, float((x - about.x) @ (about.gradient + turn / 2)), about.gradient + turn, about.hessian
    )
