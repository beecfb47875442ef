"""A quantity that changes with time: a background rate, or a magnitude of completeness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from etaskit import _checks
from etaskit._errors import InputError
from etaskit._storage import storable
from etaskit._types import Floats, Integers


@storable("Curve")
@dataclass(frozen=True, kw_only=True, repr=False)
class Curve:
    """`values` at the days `t`, held beyond the first and the last.

    With `kind` ``"steps"`` each value holds until the next time; with ``"linear"`` they are joined.
    """

    t: Sequence[float]
    values: Sequence[float]
    kind: str = "steps"

    def __post_init__(self) -> None:
        t, values = _checks.array("t", self.t), _checks.array("values", self.values)
        _checks.choice("kind", self.kind, ("steps", "linear"))
        if t.ndim != 1 or not len(t) or t.shape != values.shape or (np.diff(t) <= 0).any():
            raise InputError("a Curve needs rising times t, and one value for each")
        object.__setattr__(self, "t", tuple(t.tolist()))
        object.__setattr__(self, "values", tuple(values.tolist()))

    def __repr__(self) -> str:
        return (
            f"Curve({len(self.t)} {self.kind} values from "
            f"{min(self.values):.3g} to {max(self.values):.3g})"
        )

    def __call__(self, t: Floats) -> Floats:
        """The value on each of the days `t`."""
        left, share = self._place(np.asarray(t, float))
        values = np.append(self.values, self.values[-1])
        return values[left] + share * (values[left + 1] - values[left])

    def _place(self, t: Floats) -> tuple[Integers, Floats]:
        """The knot at or before each time, and the weight of the one after it."""
        knots = np.append(self.t, np.inf)
        left = np.maximum(np.searchsorted(knots, t, "right") - 1, 0)
        share = np.maximum(t - knots[left], 0) / (knots[left + 1] - knots[left])
        return left, share * (self.kind == "linear")

    def _integral(self, t: Floats) -> Floats:
        """From the first knot to each time."""
        knots, left = np.array(self.t), self._place(t)[0]
        total = np.append(0, np.cumsum(np.diff(knots) * self((knots[1:] + knots[:-1]) / 2)))
        return total[left] + (t - knots[left]) * self((t + knots[left]) / 2)

    def _draw(self, first: float, last: float, size: int, rng: np.random.Generator) -> Floats:
        """Times with a density proportional to the curve."""
        edges = np.unique(np.clip([first, *self.t, last], first, last))
        weights = np.diff(self._integral(edges))
        piece = (
            rng.choice(len(weights), size, p=weights / weights.sum()) if size else np.zeros(0, int)
        )
        low, u = self(edges[piece]), 1 - rng.random(size)
        high = self(edges[piece + 1]) if self.kind == "linear" else low
        share = u * (low + high) / (low + np.sqrt(low**2 + u * (high**2 - low**2)))
        return edges[piece] + share * np.diff(edges)[piece]
