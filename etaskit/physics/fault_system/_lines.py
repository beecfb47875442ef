"""Each element's stress as a straight line in time, and the line that it must cross to matter."""

import math
from typing import Any

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers
from etaskit.physics.fault_system._arrays import (
    DRAWN,
    FACTOR,
    MARGIN,
    NORMAL,
    NORMAL_RATE,
    RATIO,
    SHEAR,
    SHEAR_RATE,
    SQUEEZE,
    START,
)
from etaskit.physics.fault_system._states import (
    LOCKED,
    NEVER,
    SLIPPING,
    advance,
    steady_friction,
    weakening,
)

_DORMANT = 1e6  # seconds from failure, beyond which an element's creep in one event is negligible
_inline = compiled(inline=True, allocates=False)


@_inline
def watch(lines: Floats, i: int, element: Any, laws: Any) -> bool:
    """Set the line that an element must cross before it matters; False if it matters already."""
    ratio, lines[DRAWN, i] = element.shear / element.normal, 0.0
    if element.state == LOCKED:
        level, slope = (
            steady_friction(element, laws, element.theta),
            laws.alpha * (1 - element.a / element.b),
        )
    else:
        room = element.a / (weakening(element, laws) * _DORMANT * element.speed)
        if element.state == SLIPPING or element.tip or room < 2:
            lines[RATIO, i], lines[MARGIN, i] = 0.0, NEVER
            return False
        level, slope = ratio + element.a * math.log(room), laws.alpha
    lines[RATIO, i], lines[MARGIN, i] = (
        level - slope,
        NEVER if element.barred else slope * element.normal,
    )
    return True


@_inline
def crosses(lines: Floats, i: Any, t: float) -> bool:
    """Whether an element is beyond its line at time `t`."""
    normal = lines[NORMAL, i] + lines[NORMAL_RATE, i] * t
    return lines[SHEAR, i] + lines[SHEAR_RATE, i] * t - lines[RATIO, i] * normal >= lines[MARGIN, i]


@_inline
def list_crossing(
    lines: Floats, listed: Integers, place: int, first: int, last: int, t: float
) -> int:
    """List those that are beyond their lines at `t` from `place` on, and give the next place."""
    for j in range(first, last):
        if crosses(lines, j, t):
            listed[place] = j
            place += 1
    return place


@_inline
def set_factors(lines: Floats, first: int, last: int, t: float) -> None:
    """How theta changes up to time `t`, by series that vectorise; 0 where they would not be exact."""
    for i in range(np.uint64(first), np.uint64(last)):
        change = (lines[NORMAL, i] + lines[NORMAL_RATE, i] * t) / lines[START, i] - 1
        x = lines[SQUEEZE, i] * change * (1 + change * (-1 / 2 + change * (1 / 3 - change / 4)))
        factor = 1 + x * (
            1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720)))))
        )
        lines[FACTOR, i] = factor if (abs(change) < 1e-3) & (abs(x) < 0.02) else 0.0


@_inline
def move(
    lines: Floats, i: int, element: Any, laws: Any, t: float, shear: float, normal: float
) -> None:
    """The same as `advance`, but quick for a locked element once `set_factors` has run."""
    quick = element.state == LOCKED and lines[FACTOR, i] > 0 and element.normal == lines[START, i]
    if quick and normal > element.floor:
        element.theta = element.theta * lines[FACTOR, i] + (t - element.t)
        element.t, element.shear, element.normal = t, shear, normal
    else:
        advance(element, laws, t, shear, normal)
