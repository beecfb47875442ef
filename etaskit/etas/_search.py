"""Finding the plain likelihood's maximum, and saying what is doubtful about a maximum."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from etaskit._coordinates import Coordinates
from etaskit._errors import InputError
from etaskit._newton import Optimum, Point, covariance, maximise
from etaskit._types import Booleans, Floats
from etaskit.etas._em import maximise_by_em
from etaskit.etas._likelihood import Pass
from etaskit.etas._parameters import Space

MIN_EVENTS = 10
_ONE_PEAK = 1000  # with fewer events the likelihood often has several peaks
_STARTS = (
    {"alpha": 1.2, "c": 0.003, "p": 1.1},
    {"alpha": 2.5, "c": 0.05, "p": 1.3},
    {"alpha": 0.3, "c": 1e-4, "p": 0.8},
    {"alpha": 1.0, "c": 1.0, "p": 2.0},
)


def find_maximum(
    run: Callable[[Floats], Pass],
    space: Space,
    events: int,
    method: str = "mle",
    max_iterations: int = 500,
    guess: Mapping[str, float] | None = None,
) -> Optimum:
    """Climb from one start, and from more if there are few events or the first ends badly."""

    def objective(x: Floats) -> Point:
        return space.searched(x, run(space.to_params(x)).point())

    @np.errstate(all="ignore")  # a wild trial step may overflow; it is then rejected
    def climb(values: Mapping[str, float]) -> Optimum:
        if method == "em":
            return maximise_by_em(run, space.start(values), space, max_iterations=max_iterations)
        return maximise(objective, space.start(values), space.box, max_iterations=max_iterations)

    best = climb(_STARTS[0])
    doubtful = not best.converged or space.on_bounds(best.point.x)[1:].any() or events < _ONE_PEAK
    others = list(_STARTS[1:]) if doubtful and space.free[2:].any() else []
    for start in [*others, _STARTS[0] | dict(guess)] if guess else others:
        rival = climb(start)
        margin = -1e-5 if rival.converged and not best.converged else 1e-5
        if rival.point.finite and not rival.point.value <= best.point.value + margin:
            best = rival
    if not best.point.finite:
        raise InputError("the likelihood is zero or overflows everywhere; check fixed= and bounds=")
    return best


def errors_of(best: Optimum, axes: Coordinates) -> tuple[Floats, Floats, Booleans]:
    """The parameters, their covariance, and which are on a bound."""
    params, bound = axes.to_params(best.point.x), axes.on_bounds(best.point.x)
    slope = axes.slope(params)
    return (
        params,
        covariance(best.point.hessian, axes.free & ~bound) * np.outer(slope, slope),
        bound,
    )


def doubts(
    names: Sequence[str],
    best: Optimum,
    axes: Coordinates,
    params: Floats,
    spread: Floats,
    bound: Booleans,
) -> list[str]:
    """Cautions about a maximum."""
    cautions = []
    if not best.converged:
        cautions.append(
            f"the fit did not converge in {best.iterations} iterations; raise max_iterations, "
            "fix a parameter, or try the other method"
        )
    for index in np.flatnonzero(bound).tolist():
        side = "upper" if params[index] >= axes.upper[index] * (1 - 1e-9) else "lower"
        cautions.append(
            f"{names[index]} stopped on its {side} bound, {params[index]:g}, and has no standard "
            "error; fix it, or change bounds="
        )
    interior = axes.free & ~bound
    if best.converged and not (np.sqrt(np.diag(spread)) < 100 * axes.slope(params))[interior].all():
        cautions.append(
            "these events do not determine all the parameters, as when there is no clustering; "
            "fix some of them, or use more events"
        )
    return cautions
