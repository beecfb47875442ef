"""The options of a temporal fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, cast

import numpy as np
from numpy.typing import ArrayLike

from etaskit._support.internal import InputError, Instant, checks
from etaskit.catalog.internal import TimeAxis
from etaskit.etas.core._parameters import BLIND, TEMPORAL, checked_values
from etaskit.etas.core._priors import Generic, checked_regime
from etaskit.etas.core._settings import FitSettings

BACKGROUNDS = ("constant", "spline", "steps")
_IDLE = {"alpha": 0.0, "c": 1.0, "p": 2.0}  # with A = 0 these do nothing, so they are held


@dataclass(frozen=True, kw_only=True)
class TemporalSettings(FitSettings):
    """See `fit_etas`."""

    initial: Mapping[str, float] = field(default_factory=dict)
    incompleteness: bool = False
    background: str = "constant"
    knots: int | Sequence[Instant] | None = None
    smoothness: float | None = None
    prior: str | None = None

    def __post_init__(self) -> None:
        checks.instance("incompleteness", self.incompleteness, bool)
        checks.choice("background", self.background, BACKGROUNDS)
        super().__post_init__()
        if not self.smooths_background and (self.knots is not None or self.smoothness is not None):
            raise InputError("knots= and smoothness= need background='spline' or 'steps'")
        if self.smooths_background and "mu" in self.fixed:
            raise InputError("mu cannot be fixed when the background varies")
        self._keep(initial=checked_values("initial", self.initial, TEMPORAL))
        if self.smoothness is not None:
            self._keep(smoothness=checks.number("smoothness", self.smoothness, above=0))
        if self.prior is not None:
            self._keep(prior=checked_regime(self.prior, "prior"))
            if self.method == "em" or self.fixed.get("A") == 0:
                raise InputError("prior= needs method='mle', and an A that is not fixed at 0")
        if self.fixed.get("A") == 0:
            self._keep(fixed={**_IDLE, **self.fixed})

    @property
    def names(self) -> tuple[str, ...]:
        return TEMPORAL + BLIND if self.incompleteness else TEMPORAL

    @property
    def smooths_background(self) -> bool:
        return self.background != "constant"

    def generic(self, mc: float) -> Generic | None:
        """The prior, if there is one."""
        return None if self.prior is None else Generic.of(self.prior, mc)

    def in_days(self, axis: TimeAxis) -> Self:
        """The same options, with any dates turned into days."""
        if not np.ndim(cast(ArrayLike, self.knots)):
            return self
        return replace(self, knots=axis.days(self.knots, "knots").tolist())
