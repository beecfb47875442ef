"""The options that every ETAS fit takes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from etaskit._numerics.internal import Coordinates, Variable
from etaskit._support.internal import Settings, checks
from etaskit.etas.core._parameters import BLIND, Bounds, by_name, checked_values, search_variable


@dataclass(frozen=True, kw_only=True)
class FitSettings(Settings, ABC):
    """Each family adds its own options. `fit_etas` describes these."""

    method: str = "mle"
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Bounds = field(default_factory=dict)
    max_iterations: int = 500

    def __post_init__(self) -> None:
        self._keep(
            method=checks.choice("method", self.method, ("mle", "em")),
            fixed=checked_values("fixed", self.fixed, self.names),
            bounds=by_name("bounds", self.bounds, [n for n in self.names if n not in BLIND]),
            max_iterations=checks.count("max_iterations", self.max_iterations, at_least=1),
        )

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The parameters that a fit with these options has, in order."""

    @property
    @abstractmethod
    def smooths_background(self) -> bool:
        """Whether the background has a shape, in time or in space, that is smoothed from the events."""

    def holding(self, values: Mapping[str, float]) -> Self:
        """The same options, with more parameters fixed."""
        return replace(self, fixed={**self.fixed, **values})

    def search_space(self, duration: float) -> Coordinates:
        """The parameters' bounds and coordinates, for a period of `duration` days."""
        return Coordinates([self._variable(name, duration) for name in self.names])

    def _variable(self, name: str, duration: float) -> Variable:
        return search_variable(name, duration, self.fixed, self.bounds)
