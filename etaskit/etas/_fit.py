"""Fitting the temporal model by maximum likelihood."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import InputError, warn
from etaskit._newton import Optimum, Point, covariance, maximise
from etaskit._parallel import progress_bar
from etaskit._types import Booleans, Floats, Instant
from etaskit.catalog import Catalog
from etaskit.etas._em import maximise_by_em
from etaskit.etas._fit_result import ETASFit
from etaskit.etas._likelihood import Pass, run_pass
from etaskit.etas._model import ETAS
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import NAMES, Bounds, Space, checked_values

MIN_EVENTS = 10
_FEW_EVENTS = 50
_ONE_PEAK = 1000  # with fewer events the likelihood often has several peaks
_STARTS = (
    {"alpha": 1.2, "c": 0.003, "p": 1.1},
    {"alpha": 2.5, "c": 0.05, "p": 1.3},
    {"alpha": 0.3, "c": 1e-4, "p": 0.8},
    {"alpha": 1.0, "c": 1.0, "p": 2.0},
)


def fit_etas(
    catalog: Catalog,
    *,
    mc: float,
    start: Instant | None = None,
    end: Instant | None = None,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    initial: Mapping[str, float] | None = None,
    max_iterations: int = 500,
    progress: bool = True,
) -> ETASFit:
    """Fit the temporal ETAS model to a catalog, in time linear in its size.

    Parameters
    ----------
    catalog : Catalog
        At least 10 of its events must be scored.
    mc : float
        Magnitude of completeness. Smaller events are ignored.
    start, end : days or dates, optional
        The period scored, by default the catalog's window. Events before `start` are history:
        they trigger, but are not scored.
    method : {"mle", "em"}
        Newton's method on the likelihood, or expectation-maximisation (Veen & Schoenberg 2008).
        They reach the same maximum; the first is faster.
    fixed : dict, optional
        Parameters to hold, such as ``{"alpha": 2}``.
    bounds : dict, optional
        ``(lower, upper)`` by parameter, where None keeps the default: alpha 0 to 10, c from
        1e-8 days to the period's length, p 0.05 to 5, mu and A from 0.
    initial : dict, optional
        A starting point to try beside the automatic ones. None is needed.
    max_iterations : int
        Limit on Newton steps or accelerated EM cycles, from each starting point.
    progress : bool
        Show a bar if the fit lasts over a second.

    Returns
    -------
    ETASFit
        Anything doubtful, such as a parameter on a bound, is in its ``cautions``, and is also
        given as a warning.

    Examples
    --------
    >>> import etaskit as ek
    >>> truth = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)
    >>> fit = ek.fit_etas(truth.simulate(5000, rng=1), mc=3)
    >>> bool(abs(fit.params["p"] - 1.2) < 3 * fit.stderr["p"])
    True
    """
    fit = fit_quietly(
        catalog,
        mc=mc,
        period=(start, end),
        method=method,
        fixed=fixed,
        bounds=bounds,
        initial=initial,
        max_iterations=max_iterations,
        progress=progress,
    )
    for caution in fit.cautions:
        warn(caution)
    return fit


def fit_quietly(
    catalog: Catalog,
    *,
    mc: float,
    period: tuple[Instant | None, Instant | None] = (None, None),
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    initial: Mapping[str, float] | None = None,
    max_iterations: int = 500,
    progress: bool = False,
) -> ETASFit:
    """`fit_etas` without warnings, for callers that make many fits and report on them together."""
    mc = _checks.number("mc", mc, at_least=-15, at_most=15)
    _checks.choice("method", method, ("mle", "em"))
    max_iterations = _checks.count("max_iterations", max_iterations, at_least=1)
    data = Observations.of(catalog, mc, *period)
    _require_enough(data, mc)
    space = Space(data, checked_values("fixed", fixed), bounds)
    guess = checked_values("initial", initial)
    if space.upper[0] == 0 and (data.t[0] >= data.start or space.upper[1] == 0):
        raise InputError(
            f"with mu fixed at 0, nothing can trigger the event at day {data.t[0]:g}; "
            "set start= after it, so that it is history, or leave mu free"
        )

    with progress_bar("Fitting ETAS", None, progress, " passes") as bar:

        def run(params: Floats) -> Pass:
            bar.update()
            return run_pass(data, params)

        best = find_maximum(run, space, data.targets, method, max_iterations, guess)
    return _result(best, space, data, catalog, mc, method)


def _require_enough(data: Observations, mc: float) -> None:
    if data.targets < MIN_EVENTS:
        raise InputError(
            f"a fit needs at least {MIN_EVENTS} events, and there are {data.targets} with "
            f"magnitude >= {mc:g} from day {data.start:g} to {data.end:g}; "
            "lower mc or lengthen the period"
        )
    if data.t[data.history] == data.t[-1]:
        raise InputError(f"all {data.targets} events are at day {data.t[-1]:g}; check the times")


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
    doubtful = not best.converged or _on_bounds(best, space)[1:].any() or events < _ONE_PEAK
    others = list(_STARTS[1:]) if doubtful and space.free[2:].any() else []
    for start in [*others, _STARTS[0] | dict(guess)] if guess else others:
        rival = climb(start)
        margin = -1e-5 if rival.converged and not best.converged else 1e-5
        if rival.point.finite and not rival.point.value <= best.point.value + margin:
            best = rival
    if not best.point.finite:
        raise InputError("the likelihood is zero or overflows everywhere; check fixed= and bounds=")
    return best


def _on_bounds(best: Optimum, space: Space) -> Booleans:
    x = best.point.x
    return space.free & ((x <= space.box.lower) | (x >= space.box.upper))


def assess(best: Optimum, space: Space) -> tuple[Floats, Floats, Booleans, list[str]]:
    """The parameters, their covariance, which are on a bound, and what is doubtful."""
    params = space.to_params(best.point.x)
    bound = _on_bounds(best, space)
    interior = space.free & ~bound
    slope = space.slope(params)
    spread = covariance(best.point.hessian, interior) * np.outer(slope, slope)

    cautions = []
    if not best.converged:
        cautions.append(
            f"the fit did not converge in {best.iterations} iterations; raise max_iterations, "
            "fix a parameter, or try the other method"
        )
    for index in np.flatnonzero(bound):
        side = "lower" if params[index] == space.lower[index] else "upper"
        cautions.append(
            f"{NAMES[index]} stopped on its {side} bound, {params[index]:g}, and has no standard "
            "error; fix it, or change bounds="
        )
    errors = np.sqrt(np.diag(spread))[interior]
    if best.converged and not (errors < 100 * slope[interior]).all():
        cautions.append(
            "these events do not determine all the parameters, as when there is no clustering; "
            "fix some of them, or use more events"
        )
    return params, spread, bound, cautions


def _result(
    best: Optimum, space: Space, data: Observations, catalog: Catalog, mc: float, method: str
) -> ETASFit:
    params, spread, bound, cautions = assess(best, space)
    return ETASFit(
        model=ETAS(**dict(zip(NAMES, params, strict=True)), mc=mc),
        covariance=pd.DataFrame(spread, index=NAMES, columns=NAMES),
        log_likelihood=best.point.value,
        converged=best.converged,
        fixed=tuple(name for name, free in zip(NAMES, space.free, strict=True) if not free),
        on_bounds=tuple(NAMES[index] for index in np.flatnonzero(bound)),
        cautions=(*cautions, *_data_cautions(data, catalog)),
        method=method,
        iterations=best.iterations,
        n_events=data.targets,
        start=data.start,
        end=data.end,
        catalog=catalog,
    )


def _data_cautions(data: Observations, catalog: Catalog) -> list[str]:
    cautions = []
    if data.targets < _FEW_EVENTS:
        cautions.append(f"only {data.targets} events were scored, too few to trust the errors")
    if ties := data.ties:
        cautions.append(
            f"{ties:,} events tie in time with the event before; tied events do not trigger "
            "each other, so c cannot be resolved below the precision of the times"
        )
    unobserved = max(catalog.start - data.start, 0) + max(data.end - catalog.end, 0)
    if unobserved > 0.01 * data.duration and unobserved * data.targets > 10 * data.duration:
        cautions.append(
            f"{unobserved:g} days of the period lie outside the catalog's window, and count as "
            "days without events; check start= and end="
        )
    return cautions
