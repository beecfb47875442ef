"""Fitting the temporal model by maximum likelihood."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import InputError, warn
from etaskit._parallel import progress_bar
from etaskit._types import Floats, Instant
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import require_catalog
from etaskit.etas._curve import Curve
from etaskit.etas._extended_fit import (
    Solution,
    background_basis,
    extended_coordinates,
    fit_extended,
)
from etaskit.etas._fit_result import ETASFit
from etaskit.etas._likelihood import Pass, run_pass
from etaskit.etas._model import ETAS
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import BLIND, NAMES, Bounds, Space, by_name, checked_values
from etaskit.etas._replicas import estimate_beta, half_bin
from etaskit.etas._search import MIN_EVENTS, doubts, errors_of, find_maximum
from etaskit.magnitudes import McSeries
from etaskit.magnitudes._gutenberg_richter import LN10

_FEW_EVENTS = 50


def fit_etas(
    catalog: Catalog,
    *,
    mc: Any,
    start: Instant | None = None,
    end: Instant | None = None,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    initial: Mapping[str, float] | None = None,
    incompleteness: bool = False,
    background: str = "constant",
    knots: Any = None,
    smoothness: float | None = None,
    max_iterations: int = 500,
    progress: bool = True,
) -> ETASFit:
    """Fit the temporal ETAS model to a catalog, in time linear in its size.

    Parameters
    ----------
    catalog : Catalog
        At least 10 of its events must be scored.
    mc : float, dict, Curve or McSeries
        Magnitude of completeness. Smaller events are ignored. If it changes, give the value from
        each instant on, as in ``{"1981": 2.5, "2000": 1.8}``; the model then has the lowest.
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
    incompleteness : bool
        Also fit a ``blind_time`` after each event, in which smaller ones are missed, and the
        ``b_value`` (ETASI, Hainzl 2021). Both can be in `fixed`.
    background : {"constant", "spline", "steps"}
        Let the background rate vary, as a penalised linear spline or in penalised steps.
    knots : int or list of instants, optional
        Of a varying background. By default one for each 15 events, and at most 150.
    smoothness : float, optional
        Weight on the squared changes of ln(rate) between knots. By default the data choose it.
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
        incompleteness=incompleteness,
        background=background,
        knots=knots,
        smoothness=smoothness,
        max_iterations=max_iterations,
        progress=progress,
    )
    for caution in fit.cautions:
        warn(caution)
    return fit


def fit_quietly(
    catalog: Catalog,
    *,
    mc: Any,
    period: tuple[Instant | None, Instant | None] = (None, None),
    progress: bool = False,
    **keywords: Any,
) -> ETASFit:
    """`fit_etas` without warnings, for callers that make many fits and report on them together."""
    options = _checked_options(require_catalog(catalog), **keywords)
    mc, completeness = _threshold(mc, catalog)
    data = Observations.of(catalog, mc, *period, completeness)
    _require_enough(data, mc)
    space = Space(data, options["fixed"], options["bounds"])
    if space.upper[0] == 0 and (data.t[0] >= data.start or space.upper[1] == 0):
        raise InputError(
            f"with mu fixed at 0, nothing can trigger the event at day {data.t[0]:g}; "
            "set start= after it, so that it is history, or leave mu free"
        )
    with progress_bar("Fitting ETAS", None, progress, " passes") as bar:
        found, extras = _solve(data, space, options, bar.update)
    names = (NAMES + BLIND)[: len(found.params)]
    axes = extended_coordinates(space, 1, options["incompleteness"], options["fixed"], 1.0)
    cautions = doubts(names, found.search, axes, found.params, found.covariance, found.on_bounds)
    model = ETAS(
        **dict(zip(names, found.params, strict=True)), mc=mc, completeness=completeness, **extras
    )
    if model.blind_time:  # the search's own quadrature is coarser than the model's
        found = found._replace(
            log_likelihood=model.log_likelihood(catalog, start=data.start, end=data.end)
        )
    return ETASFit(
        model=model,
        covariance=pd.DataFrame(found.covariance, index=names, columns=names),
        log_likelihood=found.log_likelihood,
        converged=found.search.converged,
        fixed=tuple(name for name, free in zip(names, axes.free, strict=True) if not free),
        on_bounds=tuple(names[index] for index in np.flatnonzero(found.on_bounds)),
        cautions=(*cautions, *data_cautions(data, catalog)),
        method=options["method"],
        iterations=found.search.iterations,
        n_events=data.targets,
        start=data.start,
        end=data.end,
        catalog=catalog,
        options=options | ({"background_fit": found.background} if found.background else {}),
    )


def _checked_options(
    catalog: Catalog,
    *,
    method: str = "mle",
    fixed: Any = None,
    bounds: Any = None,
    initial: Any = None,
    incompleteness: bool = False,
    background: str = "constant",
    knots: Any = None,
    smoothness: float | None = None,
    max_iterations: int = 500,
) -> dict[str, Any]:
    held = checked_values(
        "fixed", fixed, NAMES + BLIND * _checks.instance("incompleteness", incompleteness, bool)
    )
    varying = (
        _checks.choice("background", background, ("constant", "spline", "steps")) != "constant"
    )
    if not varying and (knots is not None or smoothness is not None):
        raise InputError("knots= and smoothness= need background='spline' or 'steps'")
    if varying and "mu" in held:
        raise InputError("mu cannot be fixed when the background varies")
    return {
        "method": _checks.choice("method", method, ("mle", "em")),
        "fixed": {"alpha": 0.0, "c": 1.0, "p": 2.0} | held
        if held.get("A") == 0
        else held,  # they then do nothing
        "bounds": by_name("bounds", bounds),
        "initial": checked_values("initial", initial),
        "incompleteness": incompleteness,
        "background": background,
        "knots": catalog._days(knots, "knots").tolist() if np.ndim(knots) else knots,
        "smoothness": None
        if smoothness is None
        else _checks.number("smoothness", smoothness, above=0),
        "max_iterations": _checks.count("max_iterations", max_iterations, at_least=1),
    }


def _threshold(mc: Any, catalog: Catalog) -> tuple[float, Curve | None]:
    """The lowest magnitude of completeness, and how it changes if it does."""
    if isinstance(mc, McSeries):
        table = mc.table.dropna(subset="mc")
        mc = dict(
            zip(
                np.append(
                    catalog.start, (table["t"].to_numpy()[1:] + table["t"].to_numpy()[:-1]) / 2
                ),
                table["mc"],
                strict=False,
            )
        )
    if isinstance(mc, Mapping):
        steps = dict(
            sorted((catalog._day(when, "a key of mc"), value) for when, value in mc.items())
        )
        mc = Curve(t=list(steps), values=list(steps.values()))
    if isinstance(mc, Curve):
        return min(mc.values), mc if len(set(mc.values)) > 1 else None
    return _checks.number("mc", mc, at_least=-15, at_most=15), None


def _solve(
    data: Observations, space: Space, options: dict[str, Any], tick: Callable[[], object]
) -> tuple[Solution, dict[str, Any]]:
    """The maximum, and the model's fields that are not fitted parameters."""
    blind, varying = options["incompleteness"], options["background"] != "constant"
    extended = blind or varying or data.steps is not None
    if extended and options["method"] == "em":
        raise InputError("method='em' fits only the plain model; use 'mle'")
    if blind and data.steps is not None:
        raise InputError("give either incompleteness=True or an mc that changes, not both")

    def run(params: Floats) -> Pass:
        tick()
        return run_pass(data, params)

    best = find_maximum(
        run, space, data.targets, options["method"], options["max_iterations"], options["initial"]
    )
    if not extended:
        return Solution(*errors_of(best, space), best.point.value, best, None, {}), {}
    beta = estimate_beta(data.above_completeness) if blind or data.steps is not None else LN10
    data = data._replace(half_bin=half_bin(data.above_completeness))
    basis = background_basis(data, options["background"], options["knots"])
    found = fit_extended(data, space, space.to_params(best.point.x), basis, beta, options, tick)
    return found, {"background": found.shape} | (
        {} if data.steps is None else {"b_value": beta / LN10}
    )


def _require_enough(data: Observations, mc: float) -> None:
    if data.targets < MIN_EVENTS:
        raise InputError(
            f"a fit needs at least {MIN_EVENTS} events, and there are {data.targets} with "
            f"magnitude >= {mc:g} from day {data.start:g} to {data.end:g}; "
            "lower mc or lengthen the period"
        )
    if data.t[data.history] == data.t[-1]:
        raise InputError(f"all {data.targets} events are at day {data.t[-1]:g}; check the times")


def data_cautions(data: Observations, catalog: Catalog) -> list[str]:
    """What is doubtful about the events themselves."""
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
