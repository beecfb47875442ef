"""What a search asks of a space-time likelihood."""

import math
from abc import ABC, abstractmethod

import numpy as np

from etaskit._numerics.internal import Coordinates, Optimum, Point
from etaskit._support.internal import Floats, Tick
from etaskit.etas.core._model import with_parameters
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._terms import Terms


class Likelihood(ABC):
    """A function of the coordinates of `space`, for models with the options of `template`."""

    def __init__(
        self, events: Events, template: Terms, space: Coordinates, tick: Tick = lambda: None
    ) -> None:
        self.events, self.template, self.space, self.tick = events, template, space, tick
        self.density = np.full(
            len(events.t), 1 / template.region.area
        )  # the background's, at each event

    @property
    def noise(self) -> float:
        """How far two values may differ through the tree's errors alone."""
        return 3 * self.events.tolerance * math.sqrt(len(self.events.targets))

    @abstractmethod
    def point(self, x: Floats) -> Point:
        """The value at `x`, with its gradient, and the Hessian that the search should use."""

    @abstractmethod
    def triggered(self, x: Floats) -> Floats:
        """The triggered rate at every event."""

    def model(self, x: Floats) -> Terms:
        """The model at `x`."""
        return with_parameters(self.template, self.space.values(x))

    def final(self, best: Optimum) -> Optimum:
        """The maximum, with the Hessian that gives its errors."""
        return best
