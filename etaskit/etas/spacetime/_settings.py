"""The options of a space-time fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, cast

from etaskit._numerics.internal import Variable
from etaskit._support.internal import InputError, Record, checks
from etaskit.etas.core._parameters import BLIND, SPATIAL, TEMPORAL
from etaskit.etas.core._settings import FitSettings
from etaskit.etas.spacetime.rates._terms import SCALING, checked_tolerance
from etaskit.etas.spacetime.sums._tree import TOLERANCE

SPATIAL_BACKGROUNDS = ("uniform", "adaptive")  # that a scan takes too
PRESETS: dict[str, Record] = {
    "recommended": {
        "background": "learning",
        "taper": True,
        "ruptures": True,
        "sequence_productivity": True,
        "local_scaling": True,
        "rate_correction": True,
    }
}
_FLAGS = ("incompleteness", "sequence_productivity", "local_scaling", "rate_correction")


class _Unset(str):
    """A default that gives way to a preset, as the same word given by a user does not."""


class _Off(int):
    """The same, for False."""

    def __repr__(self) -> str:
        return "False"


UNIFORM, NO_TAPER = _Unset("uniform"), cast(bool, _Off())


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
    tolerance: float = TOLERANCE
    preset: str | None = None  # whose options are among the others already
    incompleteness: bool = False
    ruptures: bool = False  # the model holds any traces
    sequence_productivity: bool = False
    large_magnitude: float | None = None
    local_scaling: bool = False
    rate_correction: bool = False

    @classmethod
    def asked(cls, arguments: Mapping[str, Any]) -> Self:
        """From a user's arguments, where those left unset follow the preset."""
        preset = arguments.get("preset")
        options = {} if preset is None else dict(PRESETS[checks.choice("preset", preset, PRESETS)])
        for name, value in arguments.items():
            if not (value is None or value is UNIFORM or value is NO_TAPER):
                options[name] = value
        if isinstance(options.get("ruptures"), Mapping):
            options["ruptures"] = True
        return cls.among(options)

    def __post_init__(self) -> None:
        checks.choice("background", self.background, (*SPATIAL_BACKGROUNDS, "learning"))
        checks.choice("integrate", self.integrate, ("region", "plane"))
        for name in ("taper", "leave_one_out", *_FLAGS):
            checks.instance(name, getattr(self, name), bool)
        checks.instance("ruptures, unless it maps events to traces,", self.ruptures, bool)
        super().__post_init__()
        if self.fixed.get("A") == 0:
            raise InputError("A cannot be fixed at 0 in a space-time fit")
        if self.fixed.get("tau") == math.inf:
            raise InputError("for an infinite tau, pass taper=False")
        self._keep(
            min_bandwidth=checks.number("min_bandwidth", self.min_bandwidth, at_least=1e-4),
            tolerance=checked_tolerance(self.tolerance),
        )
        if self.cutoff is not None:
            self._keep(cutoff=checks.number("cutoff", self.cutoff, above=0))
        if self.neighbours is not None:
            if self.background != "adaptive":
                raise InputError("neighbours= needs background='adaptive'")
            self._keep(
                neighbours=checks.count("neighbours", self.neighbours, at_least=1, at_most=10_000)
            )
        if self.large_magnitude is not None:
            if not (self.ruptures or self.sequence_productivity):
                raise InputError("large_magnitude= needs ruptures= or sequence_productivity=")
            self._keep(large_magnitude=checks.number("large_magnitude", self.large_magnitude))
        if self.incompleteness and self.rate_correction:
            raise InputError(
                "the rate correction already allows for events missed just after others; leave out "
                "incompleteness=True, or pass rate_correction=False"
            )

    @property
    def names(self) -> tuple[str, ...]:
        return (
            TEMPORAL
            + SPATIAL
            + ("tau",) * self.taper
            + ("even_share",) * (self.background == "learning")
            + SCALING * self.local_scaling
            + ("rupture_width",) * self.ruptures
            + ("sequence_spread",) * self.sequence_productivity
            + BLIND * self.incompleteness
        )

    @property
    def smooths_background(self) -> bool:
        return self.background == "adaptive"

    def _variable(self, name: str, duration: float) -> Variable:
        variable = super()._variable(name, duration)
        if name != "A":
            return variable
        least = 1e-30  # this likelihood is differentiated by ln A
        return variable._replace(
            lower=max(variable.lower, least), upper=max(variable.upper, least), offset=0.0
        )
