"""Coordinates in which a likelihood is closer to quadratic, and a step of 1 is a large one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from etaskit._numerics._newton import Point, Walls
from etaskit._support.internal import Booleans, Floats


class Variable(NamedTuple):
    """A parameter, searched as ``ln(value + offset) / unit`` if `logarithmic`, else as ``value / unit``.

    A tiny offset puts zero at a finite distance. Equal bounds fix the parameter.
    """

    name: str
    lower: float
    upper: float
    unit: float
    logarithmic: bool = False
    offset: float = 0.0

    @property
    def free(self) -> bool:
        return self.lower < self.upper


class Coordinates:
    """The space that a fit searches, with one axis for each variable."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.names = tuple(each.name for each in variables)
        self.lower = np.array([each.lower for each in variables], float)
        self.upper = np.array([each.upper for each in variables], float)
        self.offset = np.array([each.offset for each in variables], float)
        self.unit = np.array([each.unit for each in variables], float)
        self.logarithmic = np.array([each.logarithmic for each in variables])
        self.free = self.lower < self.upper
        self.box = Walls(self.to_search(self.lower), self.to_search(self.upper))

    def __getitem__(self, name: str) -> Variable:
        return self.variables[self.names.index(name)]

    def values(self, x: Floats) -> dict[str, float]:
        """The parameters at the coordinates `x`, by name."""
        return dict(zip(self.names, self.to_params(x).tolist(), strict=True))

    def to_search(self, params: Floats) -> Floats:
        return (
            np.log(params + self.offset, out=params.astype(float), where=self.logarithmic)
            / self.unit
        )

    def to_params(self, x: Floats) -> Floats:
        params = np.exp(x * self.unit, out=x * self.unit, where=self.logarithmic) - self.offset
        params = np.where(x >= self.box.upper, self.upper, params)
        return np.where(x <= self.box.lower, self.lower, params).clip(self.lower, self.upper)

    def on_bounds(self, x: Floats) -> Booleans:
        return self.free & ((x <= self.box.lower) | (x >= self.box.upper))

    def slope(self, params: Floats) -> Floats:
        """The derivative of each parameter by its coordinate."""
        return self.unit * np.where(self.logarithmic, params + self.offset, 1.0)

    def searched(self, x: Floats, point: Point) -> Point:
        """Carry derivatives by the parameters over to the coordinates `x`."""
        slope = self.slope(point.x)
        gradient = point.gradient * slope
        bend = np.diag(gradient * self.unit * self.logarithmic)
        return Point(x, point.value, gradient, point.hessian * np.outer(slope, slope) + bend)
