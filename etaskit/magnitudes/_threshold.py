"""What an ``mc=`` argument stands for: a magnitude of completeness, which may change with time."""

from collections.abc import Mapping
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from etaskit._support.internal import Booleans, Floats, Instant, checks
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Curve, at_least, axis_of
from etaskit.magnitudes._through_time import McSeries

Completeness: TypeAlias = float | Mapping[Instant, float] | Curve | McSeries


class Threshold(NamedTuple):
    """The lowest magnitude of completeness, and its `steps` through time if it changes."""

    mc: float
    steps: Curve | None = None

    @classmethod
    def of(cls, mc: Completeness, catalog: Catalog) -> Self:
        """Check a user's `mc`, whose instants are on the catalog's time axis."""
        if isinstance(mc, McSeries):
            table = mc.table.dropna(subset="mc")
            middles = table["t"].to_numpy()
            starts = np.append(catalog.start, (middles[1:] + middles[:-1]) / 2)
            mc = dict(zip(starts, table["mc"], strict=False))
        if isinstance(mc, Mapping):
            axis = axis_of(catalog)
            steps = dict(
                sorted((axis.day(when, "a key of mc"), value) for when, value in mc.items())
            )
            mc = Curve(t=list(steps), values=list(steps.values()))
        if isinstance(mc, Curve):
            return cls(min(mc.values), mc if len(set(mc.values)) > 1 else None)
        return cls(checks.number("mc", mc, at_least=-15, at_most=15))

    def reached(self, t: Floats, magnitude: Floats) -> Booleans:
        """Which events are at or above the completeness of their time."""
        return at_least(magnitude, self.mc if self.steps is None else self.steps(t))
