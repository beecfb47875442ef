"""Likelihood-ratio tests between fits, one of which is a special case of the other."""

import math

from etaskit.catalog.internal import Period
from etaskit.comparison._scoring import AnyFit, scored_times
from etaskit.etas.internal import Fit, settings_of, threshold_of

_SWITCHED_OFF = {"blind_time": 0, "tau": math.inf}  # the value at which an extension does nothing


def ratio_test(simple: AnyFit, rich: AnyFit) -> tuple[float, int, float] | None:
    """Wilks' test, if `simple` is `rich` with more parameters held, in a regular way."""
    from scipy.stats import chi2

    if not (isinstance(simple, Fit) and isinstance(rich, Fit) and _same_family(simple, rich)):
        return None
    held, also_held = _held(simple), _held(rich)
    freed = held.keys() - also_held.keys() - {"b_value"}
    if simple.model.A == 0 or not freed or not also_held.items() < held.items():
        return None
    statistic = max(2 * (rich.log_likelihood - simple.log_likelihood), 0.0)
    p_value = chi2.sf(statistic, len(freed))
    if any(held[name] in (0, math.inf) for name in freed):
        # On the edge of the space, the statistic's law is an even mixture with one degree fewer.
        one_fewer = chi2.sf(statistic, len(freed) - 1) if len(freed) > 1 else statistic < 1e-6
        p_value = (p_value + one_fewer) / 2
    return statistic, len(freed), float(p_value)


def _same_family(*fits: Fit) -> bool:
    """Whether the fits have the same history, threshold, bounds and options, and no smoothing or prior."""
    first, second = (
        (
            type(fit),
            len(scored_times(fit, Period(fit.catalog.start, fit.end))),
            threshold_of(fit.model).smallest,
            settings_of(fit).bounds,
            set(fit.params.index) - {*_SWITCHED_OFF, "b_value"},
            fit.options.get("rate_correction", False),
        )
        for fit in fits
    )
    penalised = (settings_of(fit).smooths_background or fit.options.get("prior") for fit in fits)
    return first == second and not any(penalised)


def _held(fit: Fit) -> dict[str, float]:
    """The parameters that were fixed, and the extensions that were left out."""
    absent = {name: value for name, value in _SWITCHED_OFF.items() if name not in fit.params}
    return absent | fit.params[list(fit.fixed)].to_dict()
