"""The options of a fault system's run."""

from dataclasses import dataclass

from etaskit._support.internal import Settings, checks
from etaskit.physics._materials import Friction, Medium

_LEAST_OF_SHARES = {
    "alpha": 0,
    "overshoot": 0,
    "stress_scatter": 0,
    "tip_factor": 1e-4,
    "min_normal_fraction": 1e-4,
}


@dataclass(frozen=True, kw_only=True)
class SystemSettings(Settings):
    """See `simulate`. A checkpoint's key depends on the order of these fields."""

    mu0: float
    reference_speed: float
    slip_speed: float
    shear_stress: float
    normal_stress: float
    initial_state: float
    max_coupling: float
    max_slip: float
    alpha: float
    overshoot: float
    stress_scatter: float
    tip_factor: float
    min_normal_fraction: float
    friction: Friction
    medium: Medium

    def __post_init__(self) -> None:
        checks.instance("friction", self.friction, Friction)
        checks.instance("medium", self.medium, Medium)
        for name, value in self.record().items():
            if name in _LEAST_OF_SHARES:
                self._keep(
                    **{name: checks.number(name, value, at_least=_LEAST_OF_SHARES[name], at_most=1)}
                )
            elif name not in ("friction", "medium"):
                self._keep(**{name: checks.number(name, value, above=0)})
