"""Dieterich's (1994) seismicity rate after stress steps, kept in logarithms.

`log_g` is ln(gamma times the stressing rate), and time `x` is in units of the aftershock duration.
A stress step of 100 a sigma would overflow gamma itself.
"""

import numpy as np

from etaskit._support.internal import Floats


def _log_expm1(x: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return x + np.log(-np.expm1(-x))


def relaxed(log_g: Floats, x: Floats) -> Floats:
    """`log_g` a time `x` later. The rate over its reference is ``exp(-log_g)``."""
    return np.logaddexp(log_g, _log_expm1(x)) - x


def count(log_g: Floats, x: Floats) -> Floats:
    """Events within `x`, in units of the reference rate times the aftershock duration."""
    return np.logaddexp(0, _log_expm1(x) - log_g)


def time_of(log_g: Floats, events: Floats) -> Floats:
    """The inverse of `count`."""
    return np.logaddexp(0, log_g + _log_expm1(events))
