"""Coordinates in which a likelihood is closer to quadratic, and a step of 1 is a large one."""

import numpy as np

from etaskit._newton import Box, Point
from etaskit._types import Booleans, Floats


class Coordinates:
    """A `logarithmic` parameter is searched as ``ln(value + offset) / unit``, others as ``value / unit``.

    A tiny offset puts zero at a finite distance. Equal bounds fix a parameter.
    """

    def __init__(
        self,
        lower: Floats,
        upper: Floats,
        offset: Floats,
        unit: Floats,
        logarithmic: Floats | Booleans,
    ) -> None:
        self.lower, self.upper, self.offset, self.unit = lower, upper, offset, unit
        self.logarithmic, self.free = logarithmic.astype(bool), lower < upper
        self.box = Box(self.to_search(lower), self.to_search(upper))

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
