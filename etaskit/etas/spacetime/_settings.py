"""The options and the parameters of a space-time fit."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from etaskit._numerics.internal import Variable
from etaskit._support.internal import InputError, checks
from etaskit.etas.core._parameters import SPATIAL, TEMPORAL
from etaskit.etas.core._settings import FitSettings

SPATIAL_BACKGROUNDS = ("uniform", "adaptive")


class Parameters(NamedTuple):
    """See `SpaceTimeETAS`."""

    mu: float
    A: float
    alpha: float
    c: float
    p: float
    D: float
    gamma: float
    q: float
    tau: float = math.inf


@dataclass(frozen=True, kw_only=True)
class SpaceTimeSettings(FitSettings):
    """See `fit_spacetime_etas`."""

    background: str = "uniform"
    taper: bool = False
    integrate: str = "region"
    cutoff: float | None = None
    neighbours: int | None = None
    min_bandwidth: float = 0.1
    leave_one_out: bool = True

    def __post_init__(self) -> None:
        checks.choice("background", self.background, SPATIAL_BACKGROUNDS)
        checks.choice("integrate", self.integrate, ("region", "plane"))
        checks.instance("taper", self.taper, bool)
        checks.instance("leave_one_out", self.leave_one_out, bool)
        super().__post_init__()
        if self.fixed.get("A") == 0:
            raise InputError("A cannot be fixed at 0 in a space-time fit")
        if self.fixed.get("tau") == math.inf:
            raise InputError("for an infinite tau, pass taper=False")
        self._keep(min_bandwidth=checks.number("min_bandwidth", self.min_bandwidth, at_least=1e-4))
        if self.cutoff is not None:
            self._keep(cutoff=checks.number("cutoff", self.cutoff, above=0))
        if self.neighbours is not None:
            if self.background == "uniform":
                raise InputError("neighbours= needs background='adaptive'")
            self._keep(
                neighbours=checks.count("neighbours", self.neighbours, at_least=1, at_most=10_000)
            )

    @property
    def names(self) -> tuple[str, ...]:
        return (*TEMPORAL, *SPATIAL, "tau") if self.taper else TEMPORAL + SPATIAL

    @property
    def smooths_background(self) -> bool:
        return self.background != "uniform"

    def _variable(self, name: str, duration: float) -> Variable:
        variable = super()._variable(name, duration)
        if name != "A":
            return variable
        least = 1e-30  # this likelihood is differentiated by ln A
        return variable._replace(
            lower=max(variable.lower, least), upper=max(variable.upper, least), offset=0.0
        )
