"""Ticks that fit. This imports matplotlib, so it is itself imported on use."""

from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import MaxNLocator


class RoomyLocator(MaxNLocator):
    """At least so many inches apart, at the size that the map has when it is drawn."""

    def __init__(self, inches: float, steps: Sequence[int]) -> None:
        super().__init__(steps=steps, min_n_ticks=1)
        self.inches = inches

    def __call__(self) -> Any:
        axis: Any = self.axis
        length = axis.axes.bbox.size[int(axis.axis_name == "y")] / axis.figure.dpi
        self.set_params(nbins=max(length / self.inches, 1.5))
        return super().__call__()
