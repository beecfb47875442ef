"""The options of a network's run."""

from dataclasses import dataclass

from etaskit._support.internal import Settings, checks
from etaskit.physics._materials import Friction, Medium


@dataclass(frozen=True, kw_only=True)
class NetworkSettings(Settings):
    """See `simulate`."""

    friction: Friction
    medium: Medium
    normal_stress: float
    shear_stress: float
    min_normal_stress: float
    stressing_rate: float
    max_slowness: float
    initial_state: float
    event_speed: float
    event_gap: float
    moment_scale: float
    tolerance: float

    def __post_init__(self) -> None:
        checks.instance("friction", self.friction, Friction)
        checks.instance("medium", self.medium, Medium)
        normal = checks.number("normal_stress (Pa)", self.normal_stress, at_least=1e3)
        self._keep(
            normal_stress=normal,
            shear_stress=checks.number(
                "shear_stress", self.shear_stress, above=0, at_most=2 * normal
            ),
            min_normal_stress=checks.number(
                "min_normal_stress", self.min_normal_stress, above=0, at_most=normal
            ),
            stressing_rate=checks.number("stressing_rate (Pa/s)", self.stressing_rate, at_least=0),
            max_slowness=checks.number("max_slowness", self.max_slowness, at_least=1e6),
            initial_state=checks.number("initial_state", self.initial_state, above=0),
            event_speed=checks.number("event_speed", self.event_speed, above=0),
            event_gap=checks.number("event_gap", self.event_gap, at_least=0),
            moment_scale=checks.number("moment_scale", self.moment_scale, above=0),
            tolerance=checks.number("tolerance", self.tolerance, at_least=1e-4, at_most=0.1),
        )
