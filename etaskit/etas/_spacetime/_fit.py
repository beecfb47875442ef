"""`fit_spacetime_etas`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import InputError, warn
from etaskit._newton import Optimum
from etaskit._parallel import progress_bar
from etaskit._types import Instant
from etaskit.catalog import Catalog, Region
from etaskit.etas._fit import data_cautions
from etaskit.etas._parameters import Bounds, by_name, checked_values
from etaskit.etas._search import doubts, errors_of
from etaskit.etas._spacetime._density import Density, Smoother
from etaskit.etas._spacetime._events import Events
from etaskit.etas._spacetime._likelihood import NAMES
from etaskit.etas._spacetime._model import SpaceTimeETAS
from etaskit.etas._spacetime._result import SpaceTimeFit
from etaskit.etas._spacetime._search import STARTS, climb, coordinates, starting_point

_MIN_EVENTS = 20
_ONE_PEAK = 1000
_LARGE = 10_000  # targets, above which a fit to the first third gives the starting point
_ROUNDS = 60


def fit_spacetime_etas(
    catalog: Catalog,
    *,
    mc: float,
    region: Region,
    start: Instant | None = None,
    end: Instant | None = None,
    background: str = "uniform",
    taper: bool = False,
    integrate: str = "region",
    cutoff: float | None = None,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    neighbours: int | None = None,
    min_bandwidth: float = 0.1,
    leave_one_out: bool = True,
    max_iterations: int = 500,
    progress: bool = True,
) -> SpaceTimeFit:
    """Fit `SpaceTimeETAS`. Time grows with the square of the number of events, and memory linearly.

    Parameters
    ----------
    catalog : Catalog
        At most 500,000 events at or above `mc`, of which 20 or more are scored.
    mc : float
    region : Region
    start, end : days or dates, optional
        Events in this region and period are scored. Earlier ones, and those outside, only trigger.
    background : {"uniform", "adaptive"}
        The second smooths the declustered events with Gaussian kernels (Zhuang et al. 2002).
    taper : bool
        Also fit tau.
    integrate : {"region", "plane"}
        Where each kernel is integrated. lmizrahi/etas uses the plane.
    cutoff : float, optional
        Leave out pairs over so many rupture lengths apart, as lmizrahi/etas does with 100. It
        serves to reproduce such fits: it biases the result, and saves no time.
    method, fixed, bounds, max_iterations, progress
        As for `fit_etas`.
    neighbours : int, optional
    min_bandwidth : float
        A kernel's bandwidth is the distance to this neighbour, and at least so many km. By default
        the likelihood chooses the neighbour, or without `leave_one_out` it is the fifth.
    leave_one_out : bool
        Score each event without its own kernel, which would flatter the background.
    """
    fit = fit_quietly(
        catalog,
        mc=mc,
        region=region,
        period=(start, end),
        progress=progress,
        background=background,
        taper=taper,
        integrate=integrate,
        cutoff=cutoff,
        method=method,
        fixed=fixed,
        bounds=bounds,
        neighbours=neighbours,
        min_bandwidth=min_bandwidth,
        leave_one_out=leave_one_out,
        max_iterations=max_iterations,
    )
    for caution in fit.cautions:
        warn(caution)
    return fit


def fit_quietly(
    catalog: Catalog,
    *,
    mc: float,
    region: Region,
    period: Any = (None, None),
    progress: bool = False,
    **keywords: Any,
) -> SpaceTimeFit:
    """`fit_spacetime_etas` without warnings."""
    options = _checked((fit_spacetime_etas.__kwdefaults__ or {}) | keywords)
    mc = _checks.number("mc", mc, at_least=-15, at_most=15)
    events = Events(
        catalog,
        mc,
        _checks.instance("region", region, Region, "such as ek.Rectangle"),
        period[0],
        period[1],
        options["cutoff"] or math.inf,
    )
    if len(events.targets) < _MIN_EVENTS or not np.ptp(events.t[events.targets]):
        raise InputError(
            f"a space-time fit needs at least {_MIN_EVENTS} events at different times, and the region has "
            f"{len(events.targets)} with magnitude >= {mc:g} in that period; check the region, or lower mc"
        )
    events.require_few_enough()
    axes, density = coordinates(events.end - events.start, options), None
    with progress_bar("Fitting space-time ETAS", None, progress, " passes") as bar:
        best = _uniform(catalog, mc, events, options, bar.update)
        if not best.point.finite:
            raise InputError(
                "the likelihood is zero or overflows everywhere; check fixed= and bounds="
            )
        if options["background"] == "adaptive":
            best, density = _adaptive(events, best, options, bar.update)
    names, (params, covariance, bound) = NAMES[: len(axes.lower)], errors_of(best, axes)
    inside = events.inside
    scored = events.times._replace(
        t=events.t[inside], history=int(inside.sum()) - len(events.targets)
    )
    values = dict(zip(names, params, strict=True))
    model = SpaceTimeETAS(
        **values, mc=mc, region=region, integrate=options["integrate"], density=density
    )
    exact = (
        model.log_likelihood(catalog, start=events.start, end=events.end)
        if options["cutoff"]
        else best.point.value
    )
    return SpaceTimeFit(
        model=model,
        covariance=pd.DataFrame(covariance, index=names, columns=names),
        log_likelihood=float(exact),
        converged=best.converged,
        fixed=tuple(np.compress(~axes.free, names).tolist()),
        on_bounds=tuple(np.compress(bound, names).tolist()),
        cautions=(
            *doubts(names, best, axes, params, covariance, bound),
            *data_cautions(scored, catalog),
        ),
        method=options["method"],
        iterations=best.iterations,
        n_events=len(events.targets),
        start=events.start,
        end=events.end,
        catalog=catalog,
        options=options,
    )


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    choices = {
        "background": ("uniform", "adaptive"),
        "integrate": ("region", "plane"),
        "method": ("mle", "em"),
    }
    options: dict[str, Any] = {
        name: _checks.choice(name, given[name], allowed) for name, allowed in choices.items()
    }
    options |= {
        name: _checks.instance(name, given[name], bool) for name in ("taper", "leave_one_out")
    }
    names, neighbours = NAMES[: 8 + options["taper"]], given["neighbours"]
    if (fixed := checked_values("fixed", given["fixed"], names)).get("A") == 0:
        raise InputError("A cannot be fixed at 0 in a space-time fit")
    if fixed.get("tau") == math.inf:
        raise InputError("for an infinite tau, pass taper=False")
    if neighbours is not None and options["background"] == "uniform":
        raise InputError("neighbours= needs background='adaptive'")
    return options | {
        "cutoff": None
        if given["cutoff"] is None
        else _checks.number("cutoff", given["cutoff"], above=0),
        "fixed": fixed,
        "bounds": by_name("bounds", given["bounds"], names),
        "neighbours": None
        if neighbours is None
        else _checks.count("neighbours", neighbours, at_least=1, at_most=10_000),
        "min_bandwidth": _checks.number("min_bandwidth", given["min_bandwidth"], at_least=1e-4),
        "max_iterations": _checks.count("max_iterations", given["max_iterations"], at_least=1),
    }


def _uniform(
    catalog: Catalog, mc: float, events: Events, options: dict[str, Any], tick: Callable[[], object]
) -> Optimum:
    region, count = events.surface.region, len(events.targets)
    axes, even = coordinates(events.end - events.start, options), np.full(count, 1 / region.area)
    x = starting_point(events, axes, STARTS[0])
    if count > _LARGE:
        early = Events(
            catalog,
            mc,
            region,
            events.start,
            events.t[events.targets[count // 3]],
            options["cutoff"] or math.inf,
        )
        if len(early.targets) > _ONE_PEAK and early.end > early.start:
            rough, found = (
                coordinates(early.end - early.start, options),
                _uniform(catalog, mc, early, options, tick),
            )
            if found.converged and not rough.on_bounds(found.point.x).any():
                x = axes.to_search(rough.to_params(found.point.x))
    best = climb(events, even, axes, x, options, tick)
    if count < _ONE_PEAK or not best.converged:
        rival = climb(events, even, axes, starting_point(events, axes, STARTS[1]), options, tick)
        if rival.point.finite and not rival.point.value <= best.point.value + 1e-5:
            return rival
    return best


def _adaptive(
    events: Events, best: Optimum, options: dict[str, Any], tick: Callable[[], object]
) -> tuple[Optimum, Density]:
    """Alternate the background and the parameters until neither moves. Records the neighbours used."""
    axes = coordinates(events.end - events.start, options)
    smoother = Smoother(events, options["min_bandwidth"], options["leave_one_out"])
    at_events, steps = np.full(len(events.t), smoother.even), best.iterations
    for done in range(_ROUNDS):
        params = dict(zip(NAMES, axes.to_params(best.point.x), strict=False))
        mu, triggered = max(params["mu"], axes.offset[0]), events.triggered(params, events.points)
        if not done:
            if options["neighbours"] is None:
                options["neighbours"] = (
                    smoother.choose(mu, triggered) if smoother.leave_one_out else 5
                )
            smoother.use(options["neighbours"])
        density, at_events = smoother.settle(at_events, mu, triggered)
        before, best = (
            best.point,
            climb(events, at_events[events.targets], axes, best.point.x, options, tick),
        )
        steps, moved = steps + best.iterations, best.point.x - before.x
        if done and -moved @ best.point.hessian @ moved < 0.01**2:  # in standard errors
            return best._replace(iterations=steps), density
    return Optimum(best.point, False, steps), density
