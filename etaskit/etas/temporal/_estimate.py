"""From a catalog's events to the temporal model that explains them best."""

import math

from etaskit._support.internal import Floats, InputError, Tick
from etaskit.etas.core._model import with_rounding
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._extended_fit import Solution, fit_extended
from etaskit.etas.temporal._likelihood import Pass, run_pass
from etaskit.etas.temporal._model import ETAS
from etaskit.etas.temporal._search import MIN_EVENTS, find_maximum
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import LN10, MagnitudeLaw, estimate_beta


def estimate(data: Observations, settings: TemporalSettings, tick: Tick) -> tuple[ETAS, Solution]:
    """Fit the plain model, and go on from there to any extensions."""
    threshold = data.threshold
    changing = threshold.steps is not None
    extended = settings.incompleteness or settings.smooths_background or changing
    require_enough(data, threshold.mc)
    space = settings.search_space(data.duration)
    if space["mu"].upper == 0 and (data.t[0] >= data.start or space["A"].upper == 0):
        raise InputError(
            f"with mu fixed at 0, nothing can trigger the event at day {data.t[0]:g}; "
            "set start= after it, so that it is history, or leave mu free"
        )
    if extended and settings.method == "em":
        raise InputError("method='em' fits only the plain model; use 'mle'")
    if settings.incompleteness and changing:
        raise InputError("give either incompleteness=True or an mc that changes, not both")

    def run(params: Floats) -> Pass:
        tick()
        return run_pass(data, params)

    plain = find_maximum(run, data, data.targets, settings)
    if not extended:
        return with_rounding(ETAS(**plain.values, mc=threshold.mc), threshold.grid), Solution(plain)
    beta = estimate_beta(data.above_completeness) if settings.incompleteness or changing else LN10
    law = MagnitudeLaw(beta, threshold.smallest, math.inf, threshold.grid.width)
    found = fit_extended(data, plain.values, law, settings, tick)
    values = found.maximum.values | ({"b_value": law.b_value} if changing else {})
    model = ETAS(**values, mc=threshold.mc, completeness=threshold.steps, background=found.shape)
    return with_rounding(model, threshold.grid), found


def require_enough(data: Observations, mc: float) -> None:
    """Refuse events that are too few to fit."""
    if data.targets < MIN_EVENTS:
        raise InputError(
            f"a fit needs at least {MIN_EVENTS} events, and there are {data.targets} with "
            f"magnitude >= {mc:g} from day {data.start:g} to {data.end:g}; "
            "lower mc or lengthen the period"
        )
    if data.t[data.history] == data.t[-1]:
        raise InputError(f"all {data.targets} events are at day {data.t[-1]:g}; check the times")
