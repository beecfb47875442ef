"""A quantity that changes with time: a background rate, or a magnitude of completeness."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from etaskit._support.internal import Floats, InputError, Instant, Integers, checks, storable
from etaskit.catalog._axis import TimeAxis
from etaskit.catalog._window import Period


@storable("Curve")
@dataclass(frozen=True, kw_only=True, repr=False)
class Curve:
    """`values` at the days `t`, held beyond the first and the last.

    With `kind` ``"steps"`` each value holds until the next time; with ``"linear"`` they are joined.
    The days count from `origin`. Without one, they are days of whichever catalog the curve meets.
    """

    t: Sequence[float]
    values: Sequence[float]
    kind: str = "steps"
    origin: Instant | None = None

    def __post_init__(self) -> None:
        t, values = checks.array("t", self.t), checks.array("values", self.values)
        checks.choice("kind", self.kind, ("steps", "linear"))
        if t.ndim != 1 or not len(t) or t.shape != values.shape or (np.diff(t) <= 0).any():
            raise InputError("a Curve needs rising times t, and one value for each")
        object.__setattr__(self, "origin", TimeAxis.from_origin(self.origin).origin)
        object.__setattr__(self, "t", tuple(t.tolist()))
        object.__setattr__(self, "values", tuple(values.tolist()))

    def __repr__(self) -> str:
        return (
            f"Curve({len(self.t)} {self.kind} values from "
            f"{min(self.values):.3g} to {max(self.values):.3g})"
        )

    def __call__(self, t: Floats) -> Floats:
        """The value on each of the days `t`."""
        left, share = between_knots(self, np.asarray(t, float))
        values = np.append(self.values, self.values[-1])
        return values[left] + share * (values[left + 1] - values[left])


def on_axis(curve: Curve, axis: TimeAxis) -> Curve:
    """The same curve in the days of `axis`, which it then remembers. Undated days stay as they are."""
    own = TimeAxis.from_origin(curve.origin)
    if axis.origin is None or own == axis:
        return curve
    return replace(curve, t=np.add(curve.t, axis.shift_from(own)).tolist(), origin=axis.origin)


def between_knots(curve: Curve, t: Floats) -> tuple[Integers, Floats]:
    """The knot at or before each time, and the weight of the one after it."""
    knots = np.append(curve.t, np.inf)
    left = np.maximum(np.searchsorted(knots, t, "right") - 1, 0)
    share = np.maximum(t - knots[left], 0) / (knots[left + 1] - knots[left])
    return left, share * (curve.kind == "linear")


def curve_integral(curve: Curve, t: Floats) -> Floats:
    """From the first knot to each time."""
    knots, (left, _) = np.array(curve.t), between_knots(curve, t)
    total = np.append(0, np.cumsum(np.diff(knots) * curve((knots[1:] + knots[:-1]) / 2)))
    return total[left] + (t - knots[left]) * curve((t + knots[left]) / 2)


def draw_times(curve: Curve, period: Period, size: int, rng: np.random.Generator) -> Floats:
    """Times with a density proportional to the curve."""
    edges = np.unique(np.clip([period.start, *curve.t, period.end], *period))
    weights = np.diff(curve_integral(curve, edges))
    piece = rng.choice(len(weights), size, p=weights / weights.sum()) if size else np.zeros(0, int)
    low, u = curve(edges[piece]), 1 - rng.random(size)
    high = curve(edges[piece + 1]) if curve.kind == "linear" else low
    share = u * (low + high) / (low + np.sqrt(low**2 + u * (high**2 - low**2)))
    return edges[piece] + share * np.diff(edges)[piece]
