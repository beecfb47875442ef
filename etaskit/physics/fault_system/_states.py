"""One element's three states (Richards-Dinger & Dieterich 2012): locked, nucleating, slipping."""

import math
from typing import Any

import numpy as np

from etaskit._numerics.internal import compiled

LOCKED, NUCLEATING, SLIPPING = range(3)
NEVER = 1e300
ELEMENT = np.dtype(
    [
        (name, "f8")
        for name in ("t", "shear", "normal", "theta", "speed", "stop", "slip", "onset", "since")
    ]
    + [(name, "f8") for name in ("a", "b", "dc", "mu0", "floor", "own_shear", "own_normal")]
    + [("state", "i1"), ("tip", "?"), ("hot", "?"), ("barred", "?")],
    align=True,
)
LAWS = np.dtype(
    [
        (name, "f8")
        for name in (
            "alpha",
            "reference_speed",
            "slip_speed",
            "tip_factor",
            "overshoot",
            "max_slip",
        )
    ]
)

# A run is chaotic, so its kernels take no liberties with rounding.
_scalar = compiled(allocates=False)
_inline = compiled(inline=True, allocates=False)


@_inline
def steady_friction(element: Any, laws: Any, theta: float) -> float:
    """The friction above which slip accelerates, at this state."""
    return element.mu0 + (element.b - element.a) * math.log(
        theta * laws.reference_speed / element.dc
    )


@_inline
def weakening(element: Any, laws: Any) -> float:
    """H, per metre."""
    ratio = element.shear / element.normal - laws.alpha
    return (
        element.b / element.dc + (element.own_shear - ratio * element.own_normal) / element.normal
    )


@_inline
def advance(element: Any, laws: Any, t: float, shear: float, normal: float) -> None:
    """Bring an element to time `t`, over which its stresses moved steadily to these."""
    normal, elapsed = max(normal, element.floor), t - element.t
    change = normal / element.normal - 1
    squeezed = laws.alpha * (
        change * (1 - change / 2) if abs(change) < 1e-4 else math.log1p(change)
    )
    ageing = -squeezed / element.b
    if element.state == NUCLEATING:
        rise = shear / normal - element.shear / element.normal + squeezed
        a = element.a * (laws.tip_factor if element.tip and rise > 0 else 1.0)
        x, scale = min(max(rise / a, -500.0), 500.0), a / weakening(element, laws)
        spent = elapsed * element.speed / scale * (math.expm1(x) / x if x != 0 else 1.0)
        left = max(1 - spent, 1e-300)
        speed = min(max(element.speed * math.exp(x) / left, 1e-100), laws.slip_speed)
        if spent > 1e-9:
            ageing -= (
                scale
                * min(-math.log(left), max(math.log(laws.slip_speed / element.speed) - x, 0.0))
                / element.dc
            )
        element.speed = speed
    element.theta *= 1 + ageing * (1 + ageing / 2) if abs(ageing) < 1e-4 else math.exp(ageing)
    if element.state == LOCKED:
        element.theta += elapsed
    element.t, element.shear, element.normal = t, shear, normal


@_scalar
def time_to_unlock(
    element: Any, laws: Any, shear_rate: float, normal_rate: float, horizon: float
) -> float:
    """When stress overtakes the steady friction, which rises as the contact ages.

    That friction is concave in time, so Newton's method closes in from above.
    """
    ratio = steady_friction(element, laws, element.theta)
    gap = element.normal * ratio - element.shear
    if gap <= 0:
        return 0.0
    rate = shear_rate - (ratio - laws.alpha * (1 - element.a / element.b)) * normal_rate
    if rate <= 0 or gap >= rate * horizon:
        return NEVER
    healing = element.normal * (element.b - element.a)
    wait = (
        2 * (gap + healing * math.log1p(2 * (gap + healing) / (rate * element.theta))) / rate
        + 2 * healing / rate
    )
    for _ in range(30):
        step = (rate * wait - gap - healing * math.log1p(wait / element.theta)) / (
            rate - healing / (element.theta + wait)
        )
        wait -= step
        if abs(step) < 1e-9 * wait:
            break
    return wait


@_scalar
def time_to_slip(element: Any, laws: Any, shear_rate: float, normal_rate: float) -> float:
    """When a nucleating element reaches the earthquake slip speed."""
    loading = (
        shear_rate - (element.shear / element.normal - laws.alpha) * normal_rate
    ) / element.normal
    a = element.a * (laws.tip_factor if element.tip and loading > 0 else 1.0)
    H = weakening(element, laws)
    if element.speed >= laws.slip_speed:
        return 0.0
    if loading <= -H * element.speed:
        return NEVER
    if loading == 0:
        return a / H * (1 / element.speed - 1 / laws.slip_speed)
    return (
        a
        / loading
        * math.log1p(
            loading * (laws.slip_speed / element.speed - 1) / (H * laws.slip_speed + loading)
        )
    )


@_scalar
def time_to_transition(
    element: Any, laws: Any, shear_rate: float, normal_rate: float, horizon: float
) -> float:
    """Seconds from the element's own time, under constant stressing rates."""
    if element.normal <= element.floor:
        normal_rate = 0.0
    if element.barred:
        return NEVER
    if element.state == LOCKED:
        return time_to_unlock(element, laws, shear_rate, normal_rate, horizon)
    if element.state == NUCLEATING:
        return time_to_slip(element, laws, shear_rate, normal_rate)
    rate, excess = (
        element.stop * normal_rate - shear_rate,
        element.shear - element.stop * element.normal,
    )
    limit = (laws.max_slip - element.slip) / laws.slip_speed - (element.t - element.since)
    return max(min(excess / rate if rate > 0 else NEVER, limit), 0.0) if excess > 0 else 0.0


@_scalar
def transition(element: Any, laws: Any) -> None:
    """Enter the next state."""
    ratio = element.shear / element.normal
    if element.state == LOCKED:
        excess = max(ratio - steady_friction(element, laws, element.theta), 0.0) / element.a
        element.speed = min(
            element.dc / element.theta * math.exp(min(excess, 500.0)), laws.slip_speed
        )
    elif element.state == NUCLEATING:
        sliding = steady_friction(element, laws, element.dc / laws.slip_speed)
        element.stop = min(sliding - laws.overshoot * (ratio - sliding), ratio - 1e-3 * element.a)
        element.since = element.t
    else:
        element.slip += laws.slip_speed * (element.t - element.since)
        element.barred = element.slip >= laws.max_slip * (1 - 1e-9)
        element.theta = 2 * element.dc / laws.slip_speed
    element.state = (element.state + 1) % 3
