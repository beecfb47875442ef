"""One element's own motion under the stress that the others put on it (the paper's eq. 19).

While it creeps, inertia and damping are negligible, so speed follows from stress and state, and
slip and state are stepped by Runge-Kutta. Above `dynamic_speed` the whole equation is solved
implicitly for ln(speed), by BDF2 for the inertia and an exact update of the state.
"""

import math
from typing import Any

import numpy as np

from etaskit._numerics.internal import compiled

ELEMENT = np.dtype(
    [
        (name, "f8")
        for name in (
            *(
                "t",
                "slip",
                "state",
                "speed",
                "shear",
                "normal",
            ),  # stresses from the others, as seen
            *("stiffness", "mass", "friction", "period"),  # friction: at speed 1 m/s and state 1 s
            *("step", "last_step", "last_speed", "told_slip", "coupling"),
        )
    ]
    + [("fault", "i8"), ("dynamic", "?"), ("recorded", "?")],
    align=True,
)
SETTINGS = np.dtype(
    [
        (name, "f8")
        for name in (
            "a",
            "b",
            "dc",
            "damping",
            "loading",
            "floor",
            "tolerance",
            "dynamic_speed",
            "event_speed",
        )
    ]
    + [("ageing", "?")],
    align=True,
)

_scalar = compiled(fastmath={"contract", "arcp"})


@_scalar
def shear_stress(element: Any, laws: Any, slip: float, t: float) -> float:
    return element.shear + laws.loading * t - element.stiffness * slip


@_scalar
def creep_speed(element: Any, laws: Any, slip: float, state: float, t: float) -> float:
    """The speed at which friction alone balances the stress."""
    excess = shear_stress(element, laws, slip, t) / element.normal - element.friction
    return math.exp(min(max((excess - laws.b * math.log(state)) / laws.a, -300.0), 5.0))


@_scalar
def _state_rate(laws: Any, speed: float, state: float) -> float:
    omega = speed * state / laws.dc
    return 1 - omega if laws.ageing else -omega * math.log(omega)


@_scalar
def creep_step_size(element: Any, laws: Any) -> float:
    """A time in which ln(speed) changes by about four tolerances."""
    a_sigma, speed = laws.a * element.normal, element.speed
    loading = abs(laws.loading) / a_sigma + 1e-300
    evolving = (
        max(laws.b / laws.a, 1.0) * abs(_state_rate(laws, speed, element.state)) / element.state
    )
    step = (
        4
        * laws.tolerance
        / (speed * (element.stiffness / a_sigma + 0.3 / laws.dc) + evolving + loading)
    )
    if laws.ageing:  # healing is linear in time, so only the slip limits the step
        step = max(step, min(0.01 * laws.tolerance * laws.dc / speed, 4 * laws.tolerance / loading))
    return step


@_scalar
def creep(element: Any, laws: Any, t: float, step: float) -> None:
    """One classical Runge-Kutta step from time `t`."""
    slip, state = element.slip, element.state
    speed, rate = element.speed, _state_rate(laws, element.speed, state)
    slipped, aged = speed, rate
    for reach, weight in ((0.5, 2.0), (0.5, 2.0), (1.0, 1.0)):
        trial = max(state + reach * step * rate, 0.1 * state)
        speed = creep_speed(element, laws, slip + reach * step * speed, trial, t + reach * step)
        rate = _state_rate(laws, speed, trial)
        slipped, aged = slipped + weight * speed, aged + weight * rate
    element.slip += step * slipped / 6
    element.state = max(state + step * aged / 6, 0.1 * state)
    settle(element, laws, t + step)


@_scalar
def settle(element: Any, laws: Any, t: float) -> None:
    """Let a creeping element's speed follow its stress, as far as the dynamic regime."""
    element.speed = creep_speed(element, laws, element.slip, element.state, t)
    element.dynamic = element.speed > laws.dynamic_speed
    if element.dynamic:
        element.speed = element.last_speed = min(element.speed, 2 * laws.dynamic_speed)
        element.step = laws.tolerance * min(0.5 * laws.dc / element.speed, element.period)
        element.last_step = 0.0
    else:
        element.step = creep_step_size(element, laws)


@_scalar
def _log_state_after(element: Any, laws: Any, speed: float, step: float) -> tuple[float, float]:
    """ln(state) at the end of a step that ends at `speed`, and its derivative by ln(speed)."""
    mean = 0.5 * (element.speed + speed)
    x, x_slope = mean * step / laws.dc, 0.5 * speed * step / laws.dc
    late = x / (x + 6)  # the farther it slips, the more the state remembers only the end
    felt = mean + late * (speed - mean)
    felt_slope = 0.5 * speed * (1 + late) / felt
    lost = -math.expm1(-x)
    if not laws.ageing:
        gap = math.log(laws.dc / (felt * element.state))
        return math.log(element.state) + lost * gap, (1 - lost) * x_slope * gap - lost * felt_slope
    steady, kept = laws.dc / felt, math.exp(-x) if x > 5 else 1 - lost
    state = element.state * kept + steady * lost
    return math.log(state), (
        kept * x_slope * (steady - element.state) - steady * lost * felt_slope
    ) / state


@_scalar
def rupture(element: Any, laws: Any, t: float, step: float) -> bool:
    """Try one implicit step from time `t`. If it is too long, shorten `element.step` instead."""
    old, normal = element.speed, element.normal
    ratio = step / element.last_step if step < 3 * element.last_step else 0.0
    inertia = element.mass * (1 + 2 * ratio) / ((1 + ratio) * step)
    memory = element.mass * ((1 + ratio) * old - ratio**2 / (1 + ratio) * element.last_speed) / step
    drive = shear_stress(element, laws, element.slip + 0.5 * old * step, t + step)
    drive += memory - normal * element.friction
    resistance = 0.5 * element.stiffness * step + laws.damping + inertia

    start = math.log(old)
    log_speed, speed, change, log_state = start, old, 1.0, 0.0
    for _ in range(60):
        log_state, state_slope = _log_state_after(element, laws, speed, step)
        residual = drive - resistance * speed - normal * (laws.a * log_speed + laws.b * log_state)
        slope = resistance * speed + normal * max(laws.a + laws.b * state_slope, 0.2 * laws.a)
        change = residual / slope
        change = math.log1p(change) if change > 0 else max(change, -20.0)
        log_speed = max(log_speed + change, -300.0)
        speed = math.exp(log_speed)
        if abs(change) < 1e-3 or log_speed == -300.0:
            log_state += state_slope * change
            change = 0.0
            break
    rise, slipped = log_speed - start, 0.5 * (old + speed) * step
    if change != 0 or (rise > 6 * laws.tolerance and slipped > laws.tolerance * laws.dc):
        element.step = step / 3
        return False

    element.slip += slipped
    element.state = math.exp(log_state)
    element.last_speed, element.speed, element.last_step = old, speed, step
    smooth = 2 * laws.tolerance * step / (max(rise, -rise / 3) + 1e-30)
    longest = max(smooth, 0.5 * laws.tolerance * laws.dc / speed)
    element.step = min(longest, 2 * element.step, laws.tolerance * element.period)
    if speed < 0.5 * laws.dynamic_speed and rise <= 0:
        settle(element, laws, t + step)
    return True


@_scalar
def advance(element: Any, laws: Any, now: float) -> None:
    """Bring the element to time `now`, under the stresses that it has seen."""
    left = now - element.t
    for _ in range(100_000):
        if left <= 0:
            break
        step = left if left < 1.01 * element.step else element.step
        if not element.dynamic:
            creep(element, laws, now - left, step)
        elif not rupture(element, laws, now - left, step):
            continue
        left -= step
    if left > 0:  # the run reports this as a failure
        element.slip = math.nan
    element.t = now
