"""Checks on scalar arguments, with messages that name the argument and the value."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from etaskit._support._errors import InputError
from etaskit._support._types import Floats, Seed

T = TypeVar("T")


class Estimate:
    """A result that stands for its `value` wherever a number is asked for."""

    value: float


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
    infinite: bool = False,
) -> float:
    """Return `value` as a float, if it is a real number within the given limits."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Estimate):
        value = value.value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, got {value!r:.60}")
    result = float(value)
    if math.isnan(result) or (math.isinf(result) and not infinite):
        raise InputError(f"{name} must be finite, got {result}")
    if above is not None and result <= above:
        raise InputError(f"{name} must be greater than {above:g}, got {result:g}")
    if at_least is not None and result < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, got {result:g}")
    if at_most is not None and result > at_most:
        raise InputError(f"{name} must be at most {at_most:g}, got {result:g}")
    return result


def count(name: str, value: Any, *, at_least: int = 0, at_most: int = 2**53) -> int:
    """Return `value` as an int, if it is a whole number within the given limits."""
    result = number(name, value, at_least=at_least, at_most=at_most)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, got {result:g}")
    return int(result)


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool, if it is True, False, 1 or 0."""
    if not isinstance(value, bool | np.bool_ | numbers.Integral) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, got {value!r:.60}")
    return bool(value)


def array(name: str, values: Any, *, above: float | None = None) -> Floats:
    """Return `values` as an array of finite floats."""
    try:
        result = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, got {values!r:.60}") from None
    for extreme in (result.min(), result.max()) if result.size else ():
        number(name, extreme, above=above)
    return result


def table(name: str, value: Any, columns: Collection[str]) -> pd.DataFrame:
    """Return `value` as a table with a fresh index, if it has rows and all of `columns`."""
    try:
        result = pd.DataFrame(value).reset_index(drop=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a DataFrame or a dict of columns ({error})") from None
    if result.empty or result.columns.has_duplicates or not set(columns) <= set(result):
        raise InputError(
            f"{name} needs rows, and the columns {list(columns)} once each; "
            f"it has {len(result)} rows and {list(result)[:20]}"
        )
    return result


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return `value`, if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}")
    return value


def instance(name: str, value: Any, kind: type[T], remedy: str = "") -> T:
    """Return `value`, if it is a `kind`."""
    if not isinstance(value, kind):
        advice = f"; {remedy}" if remedy else ""
        raise InputError(f"{name} must be a {kind.__name__}, got {type(value).__name__}{advice}")
    return value


def generator(rng: Seed) -> np.random.Generator:
    """Return the generator that an `rng=` argument stands for (SPEC 7)."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be a non-negative integer, a numpy Generator or None; got {rng!r}"
        ) from error
