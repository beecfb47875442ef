"""Every parameter of the ETAS family: its unit, the values it may take, and where a fit looks for it."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from etaskit._numerics.internal import Variable
from etaskit._support.internal import InputError, Record, checks

TEMPORAL = ("mu", "A", "alpha", "c", "p")
SPATIAL = ("D", "gamma", "q")
BLIND = ("blind_time", "b_value")
Bounds: TypeAlias = Mapping[str, tuple[float | None, float | None]]


class Parameter(NamedTuple):
    """One row of `PARAMETERS`."""

    unit: str
    check: Callable[[str, object], float]  # refuses what no model can have
    bounds: tuple[float, float]  # of a fit, by default
    searchable: tuple[
        float, float
    ]  # what a user's bounds are cut back to, to keep the kernel finite
    large_step: float  # in the parameter, or in its logarithm
    logarithmic: bool = False
    offset: float = 0.0  # added before the logarithm is taken


_positive = functools.partial(checks.number, above=0)
_not_negative = functools.partial(checks.number, at_least=0)
_moderate = functools.partial(checks.number, at_least=-20, at_most=20)
_share = functools.partial(checks.number, above=0, at_most=1)
_above_one = functools.partial(checks.number, above=1)
_positive_or_infinite = functools.partial(_positive, infinite=True)

PARAMETERS = {
    "mu": Parameter("1/day", _not_negative, (0, 1e30), (0, 1e30), 1.0, True),
    "A": Parameter("day^(p-1)", _not_negative, (0, 1e60), (0, 1e60), 1.0, True, 1e-100),
    "B": Parameter("day^(p-1)", _not_negative, (0, 1e60), (0, 1e60), 1.0, True, 1e-9),
    "alpha": Parameter("1/magnitude", _moderate, (0, 10), (-20, 20), 0.6),
    "c": Parameter("day", _positive, (1e-8, 1e9), (1e-12, 1e9), 1.5, True),
    "p": Parameter("", _positive, (0.05, 5), (0.01, 10), 0.25),
    "blind_time": Parameter("day", _not_negative, (0, 1), (0, 1), 1.5, True, 1e-7),
    "b_value": Parameter("", _positive, (0.1, 5), (0.1, 5), 0.5),
    "D": Parameter("km2", _positive, (1e-8, 1e7), (1e-12, 1e9), 1.5, True),
    "gamma": Parameter("1/magnitude", _moderate, (-1, 5), (-5, 10), 0.6),
    "q": Parameter("", _above_one, (1.01, 20), (1.0001, 50), 0.6, True, -1),
    "tau": Parameter("day", _positive_or_infinite, (1e-3, 1e15), (1e-6, 1e15), 1.5, True),
    "even_share": Parameter("", _share, (1e-4, 1), (1e-9, 1), 1.0, True),
    "size_exponent": Parameter("", _moderate, (-3, 3), (-5, 5), 0.4),
    "spacing_exponent": Parameter("", _moderate, (-2, 2), (-5, 5), 0.2),
    "age_exponent": Parameter("", _moderate, (-1, 1), (-5, 5), 0.1),
    "rupture_width": Parameter("", _positive, (0.005, 0.5), (1e-4, 100), 0.7, True),
    "sequence_spread": Parameter("", _not_negative, (0.02, 2), (1e-3, 100), 0.7, True),
}

# What each logarithmic parameter must stay above.
FLOORS = {name: max(-each.offset, 0) for name, each in PARAMETERS.items() if each.logarithmic}


def check_parameter(name: str, value: object, label: str | None = None) -> float:
    """Return `value` as a float, if parameter `name` can take it."""
    return PARAMETERS[name].check(label or name, value)


def by_name(argument: str, values: Any, names: Sequence[str]) -> Record:
    """Return a mapping from parameter names as a dict."""
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise InputError(f"{argument} must map parameter names to values, got {values!r:.60}")
    return {checks.choice(f"a name in {argument}", k, names): v for k, v in values.items()}


def checked_values(argument: str, values: object, names: Sequence[str]) -> dict[str, float]:
    """Return a mapping from parameter names to valid values."""
    items = by_name(argument, values, names).items()
    return {name: check_parameter(name, value, f"{argument}[{name!r}]") for name, value in items}


def search_variable(
    name: str, duration: float, fixed: Mapping[str, float], bounds: Bounds
) -> Variable:
    """How a parameter is searched in a period of `duration` days, within what the user allows."""
    parameter, days = PARAMETERS[name], max(duration, 1.0)
    lower, upper = parameter.bounds
    upper = min(upper, {"c": days, "tau": 1000 * days}.get(name, upper))
    label, pair = f"bounds[{name!r}]", bounds.get(name, (None, None))
    if np.shape(np.asarray(pair, dtype=object)) != (2,):
        raise InputError(f"{label} must be a pair (lower, upper), got {pair!r}")
    lower, upper = (
        default
        if given is None
        else float(np.clip(checks.number(label, given, infinite=True), *parameter.searchable))
        for default, given in zip((lower, upper), pair, strict=True)
    )
    if lower > upper:
        raise InputError(
            f"{label} runs from {lower:g} down to {upper:g}; give both ends, the lower first"
        )
    if name in fixed:
        if name in bounds and not lower <= fixed[name] <= upper:
            raise InputError(f"{name} is fixed at {fixed[name]:g}, outside its bounds")
        lower = upper = fixed[name]
    offset = 0.01 / duration if name == "mu" else parameter.offset  # a hundredth of an event
    return Variable(name, lower, upper, parameter.large_step, parameter.logarithmic, offset)
