"""The likelihood of a space-time model with any of the further options.

With lambda for the plain rate at a time and place, and G for what `_regional` adds to its logarithm::

    ln L = sum_j (ln lambda_j + G_j) - expected count

The derivatives of lambda are exact, and cost one walk of the tree. G and the count are cheap, so theirs
are finite differences. The sum of each event's gradient times itself is the Fisher information, which
stands in for the Hessian.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from etaskit._numerics.internal import Coordinates, Optimum, Point, Secant
from etaskit._support.internal import Floats, Tick, thread_map
from etaskit.etas.core._model import with_parameters
from etaskit.etas.spacetime.fitting._objective import Likelihood
from etaskit.etas.spacetime.rates._credits import Credits, Usual, credit
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._field import Field, Layout
from etaskit.etas.spacetime.rates._regional import (
    Missing,
    Timeline,
    field_of,
    reshaping_scores,
)
from etaskit.etas.spacetime.rates._terms import Terms
from etaskit.etas.spacetime.sums._beads import BEAD_TERMS
from etaskit.etas.spacetime.sums._cell_rates import ALL_SLOPES
from etaskit.etas.spacetime.sums._tree import TreeSums, bias_of

_STEP = 1e-6  # of the finite differences, in the coordinates of the search
_DENSITY = 0.8  # quadrature nodes to an e-fold of time
_Rules: TypeAlias = Mapping[str, Mapping[str, float]]  # each variable's slope, as a sum of others


class ExtendedLikelihood(Likelihood):
    """See `Likelihood`. The template has no rate correction."""

    def __init__(
        self, events: Events, template: Terms, space: Coordinates, tick: Tick = lambda: None
    ) -> None:
        super().__init__(events, template, space, tick)
        self.layout, self.data = Layout(events, template), events.in_region()
        self.timeline = Timeline(
            self.layout, template, np.r_[events.start, self.data.target_times, events.end], _DENSITY
        )
        # Sequences learn from events before the period too, so the points may begin before the targets.
        learning = (
            self.layout.large.rows if self.layout.large and template.sequence_spread else slice(0)
        )
        self.rows = events.targets_since(events.t[learning].min(initial=events.start))
        self.points, self.scored = (
            events.points.take(self.rows),
            slice(len(self.rows) - len(events.targets), None),
        )
        self.missing = Missing(self.layout, template, self.points.t)
        self.learnt = None if self.layout.learnt is None else self.layout.learnt.at(self.points)
        self._secant = Secant()
        self._seen: dict[bytes, Point] = {}

    def triggered(self, x: Floats) -> Floats:
        field = field_of(self.layout, self.model(x))
        return field.triggered(self.events.points, field.model.mu * self.density)

    def final(self, best: Optimum) -> Optimum:
        return best._replace(point=self._seen[best.point.x.tobytes()])

    def point(self, x: Floats) -> Point:
        self.tick()
        field, units = Field(self.layout, self.model(x)), self.space.slope(self.space.to_params(x))
        scores, bias, credits = self._in_space(field, units)
        count = self._add_in_time(field, credits, units, scores)
        total = scores.sum(axis=1) + bias - count
        self._seen[x.tobytes()] = point = Point(
            x, float(total[0]), total[1:], -scores[1:] @ scores[1:].T
        )
        return self._secant.improved(point)

    def _in_space(self, field: Field, units: Floats) -> tuple[Floats, Floats, Credits | None]:
        """Each target's ln lambda and its gradient, as a column; the bias of their sum; the credits."""
        model, sums = field.model, self.events.tree.sums(field.kernels)
        others, credits = self._background(model, units), None
        background = np.array(others[:, 0])
        rules: _Rules = {
            "A": {"ln A": 1 / model.A},
            "p": {"p": 1, "ln A": -math.log(model.c)},
            "D": {"ln D": 1 / model.D},
            "q": {"q": 1, "ln A": 1 / (model.q - 1)},
            "tau": {"decay": -(model.tau**-2)},
        }
        chain = self._chain(units, ALL_SLOPES, rules, value="ln A")
        ordinary = sums.slopes(self.points, background) @ chain
        if field.large is not None:
            usual, stands_for = self._for_credits(field, units)
            credits, large = credit(
                field.large, field.law, usual, self.points, others + ordinary, stands_for
            )
            others += large
        points, background = self.points.take(self.scored), background[self.scored]
        others, ordinary = others[self.scored], ordinary[self.scored]

        def total(finer: TreeSums | None, rows: slice) -> Floats:
            own = (
                ordinary[rows]
                if finer is None
                else finer.slopes(points.take(rows), background[rows]) @ chain
            )
            return _logarithm(others[rows] + own).sum(axis=0)

        return np.ascontiguousarray(_logarithm(others + ordinary).T), bias_of(total, sums), credits

    def _add_in_time(
        self, field: Field, credits: Credits | None, units: Floats, scores: Floats
    ) -> Floats:
        """Add G and its gradient to the `scores`. Returns the expected count, and then its gradient."""
        model, counts = field.model, np.zeros(len(scores))

        def measured(own: Field) -> tuple[Floats, float]:
            rates = self.timeline.rates(own, model)
            return reshaping_scores(
                own.model, rates, self.data, bool(self.template.blind_time)
            ), rates.recorded_count[-1]

        def differentiate(k: int) -> None:
            moved = credits and Credits._make(
                each[:, :1] + _STEP * each[:, [1 + k]] for each in credits
            )
            other_gains, other_count = measured(self._nudged(field, k, units, moved))
            scores[1 + k] += (other_gains - gains) / _STEP
            counts[1 + k] = (other_count - count) / _STEP

        field.credits = credits
        gains, count = measured(field)
        scores[0], counts[0] = scores[0] + gains, count
        thread_map(differentiate, np.flatnonzero(self.space.free).tolist())
        return counts

    def _nudged(self, field: Field, k: int, units: Floats, credits: Credits | None = None) -> Field:
        name = self.space.names[k]
        value = getattr(field.model, name) + _STEP * units[k]
        return field.nudged(
            with_parameters(field.model, {name: min(value, 1) if name == "even_share" else value}),
            credits,
        )

    def _chain(
        self, units: Floats, slopes: Sequence[str], rules: _Rules, value: str = ""
    ) -> Floats:
        """The matrix from `slopes` to the one that is the `value`, and to the slope by each variable.

        A variable with no rule has the slope of its own name.
        """
        columns = [
            {value: 1},
            *(rules.get(name, {name: 1}) for name in self.space.names),
        ]
        return np.array([[each.get(slope, 0) for each in columns] for slope in slopes]) * np.append(
            1, units
        )

    def _background(self, model: Terms, units: Floats) -> Floats:
        """For each point, the background's rate and its derivatives."""
        shape, by_share = self.density[self.rows], np.zeros(len(self.rows))
        if self.learnt is not None:
            by_share = shape - self.learnt
            shape = self.learnt + model.even_share * by_share
        slopes = np.column_stack([model.mu * shape, shape, model.mu * by_share])
        return slopes @ self._chain(units, ("rate", "mu", "even_share"), {}, value="rate")

    def _for_credits(self, field: Field, units: Floats) -> tuple[Usual, Floats]:
        """What `credit` takes, with derivatives."""

        def values(own: Field) -> tuple[Floats, ...]:
            return (*own.usual_values()[:-1], self.missing.stands_for(own, field.model))

        here = values(field)
        moved = thread_map(lambda k: values(self._nudged(field, k, units)), range(len(units)))
        *parts, stands_for = (
            np.concatenate([value, *((other[index] - value) / _STEP for other in moved)], axis=-1)
            for index, value in enumerate(here)
        )
        by_law = self._chain(units, BEAD_TERMS[2:], {"tau": {"decay": -(field.model.tau**-2)}})
        return Usual._make([*parts, by_law]), stands_for


def _logarithm(rates: Floats) -> Floats:
    """Rows of a rate and its derivatives, turned into the same for its logarithm."""
    out = rates / rates[:, :1]
    out[:, 0] = np.log(rates[:, 0])
    return out
