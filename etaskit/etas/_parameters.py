"""The space that a fit searches: bounds, fixed values, coordinates and starting points."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from etaskit import _checks
from etaskit._coordinates import Coordinates
from etaskit._errors import InputError
from etaskit._omori import omori_integral
from etaskit._types import Floats
from etaskit.etas._observations import Observations

NAMES = ("mu", "A", "alpha", "c", "p")
BLIND = ("blind_time", "b_value")
Bounds = Mapping[str, tuple[float | None, float | None]]

_LOGARITHMIC = np.array([True, True, False, True, False])
_UNIT = np.array([1.0, 1.0, 0.6, 1.5, 0.25])  # a change that counts as a large step
_LIMITS: dict[str, dict[str, Any]] = {
    "mu": {"at_least": 0},
    "A": {"at_least": 0},
    "alpha": {"at_least": -20, "at_most": 20},
    "c": {"above": 0},
    "p": {"above": 0},
    "blind_time": {"at_least": 0},
    "b_value": {"above": 0},
    "D": {"above": 0},
    "gamma": {"at_least": -20, "at_most": 20},
    "q": {"above": 1},
    "tau": {"above": 0, "infinite": True},
}
# What any bound is cut back to, so that the search stays where the kernel can be evaluated.
_SEARCHABLE = np.array([[0, 0, -20, 1e-12, 0.01], [1e30, 1e60, 20, 1e9, 10]])


def check_parameter(name: str, value: Any, label: str | None = None) -> float:
    """Return `value` as a float, if parameter `name` can take it."""
    return _checks.number(label or name, value, **_LIMITS[name])


def by_name(argument: str, values: Any, names: Sequence[str] = NAMES) -> dict[str, Any]:
    """Return a mapping from parameter names as a dict."""
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise InputError(f"{argument} must map parameter names to values, got {values!r:.60}")
    return {_checks.choice(f"a name in {argument}", k, names): v for k, v in values.items()}


def checked_values(argument: str, values: Any, names: Sequence[str] = NAMES) -> dict[str, float]:
    """Return a mapping from parameter names to valid values."""
    items = by_name(argument, values, names).items()
    return {name: check_parameter(name, value, f"{argument}[{name!r}]") for name, value in items}


def narrow(
    lower: Floats,
    upper: Floats,
    names: Sequence[str],
    fixed: Mapping[str, float],
    bounds: Bounds,
    searchable: Floats,
) -> None:
    """Put a user's bounds and fixed values in the place of the default bounds."""
    for index, name in enumerate(names):
        label, pair = f"bounds[{name!r}]", bounds.get(name, (None, None))
        if np.shape(np.asarray(pair, dtype=object)) != (2,):
            raise InputError(f"{label} must be a pair (lower, upper), got {pair!r}")
        for side, value in zip((lower, upper), pair, strict=True):
            if value is not None:
                side[index] = np.clip(
                    _checks.number(label, value, infinite=True), *searchable[:, index]
                )
        if lower[index] > upper[index]:
            raise InputError(
                f"{label} runs from {lower[index]:g} down to "
                f"{upper[index]:g}; give both ends, the lower first"
            )
        if name in fixed:
            if name in bounds and not lower[index] <= fixed[name] <= upper[index]:
                raise InputError(f"{name} is fixed at {fixed[name]:g}, outside its bounds")
            lower[index] = upper[index] = fixed[name]


class Space(Coordinates):
    """The five parameters' bounds and coordinates. mu, A and c are searched as logarithms."""

    def __init__(
        self, data: Observations, fixed: Mapping[str, float], bounds: Bounds | None
    ) -> None:
        self._data = data
        self.lower = np.array([0, 0, 0, 1e-8, 0.05])
        self.upper = np.array([1e30, 1e60, 10, min(max(data.duration, 1.0), 1e9), 5])
        narrow(self.lower, self.upper, NAMES, fixed, by_name("bounds", bounds), _SEARCHABLE)
        offset = np.array([0.01 / data.duration, 1e-100, 0, 0, 0])
        super().__init__(self.lower, self.upper, offset, _UNIT, _LOGARITHMIC)

    def start(self, guess: Mapping[str, float]) -> Floats:
        """Coordinates of `guess`, with mu and A, unless given, set to explain the event count.

        The background share comes from the spread of inter-event times (Hainzl et al. 2006).
        """
        data = self._data
        gaps = np.diff(data.t[data.history :])
        share = np.clip(gaps.mean() ** 2 / max(gaps.var(), 1e-300), 0.05, 0.9)
        values = {"mu": 0.5 * share * data.targets / data.duration, "A": 1.0, **guess}
        params = np.clip([values[name] for name in NAMES], self.lower, self.upper)
        if "A" not in guess:
            mu, _, alpha, c, p = params
            reach = omori_integral(np.maximum(data.start - data.t, 0), data.end - data.t, c, p)
            triggered = max(data.targets - mu * data.duration, 0.1 * data.targets)
            params[1] = triggered / max(np.sum(np.exp(alpha * data.excess) * reach), 1e-200)
        return self.box.clip(self.to_search(params))
