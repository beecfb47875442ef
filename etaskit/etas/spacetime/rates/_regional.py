"""The rate of the whole region through time, and how the options reshape it.

The sources and the background give the *plain* rate. Events missed below a changing Mc add their
offspring to that, as in the temporal model, which makes the *true* rate. A blind time or the changing
Mc then hides part of it, and a correction multiplies the rest, which makes the *recorded* rate.
The places of events keep the density that the plain rate gives them.
"""

from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import Revisions, expand, quadrature, respond
from etaskit._support.internal import Floats
from etaskit.etas.core._detection import (
    Shortfalls,
    blind_scores,
    detected_rate,
    missed_growth,
    misses_events,
    recorded_share,
)
from etaskit.etas.core._model import magnitude_law, with_parameters
from etaskit.etas.core._observations import Observations
from etaskit.etas.spacetime.rates._correction import (
    N_SIGNS,
    SPANS,
    Marks,
    Reading,
    correct,
    span_starts,
)
from etaskit.etas.spacetime.rates._credits import credit
from etaskit.etas.spacetime.rates._field import Field, Layout
from etaskit.etas.spacetime.rates._terms import Terms

_FINE = 2.0  # quadrature nodes to an e-fold of time, for what a blind time hides


class RegionalRates(NamedTuple):
    """The counts are integrals: on a whole timeline since the instant before, or else since the first."""

    plain: Floats
    true: Floats
    recorded: Floats
    plain_count: Floats
    true_count: Floats
    recorded_count: Floats


class Timeline:
    """The sorted instants `asked`, among all those at which the rate jumps or is needed."""

    def __init__(self, layout: Layout, model: Terms, asked: Floats, density: float = _FINE) -> None:
        events, end = layout.events, asked[-1]
        self.law, self.scale = magnitude_law(model), model.c
        first = min(events.data.first, asked[0])
        revisions = np.zeros(0) if layout.large is None else layout.large.strings.first
        changes = () if model.completeness is None else model.completeness.t
        own, counts = np.unique(events.t[events.inside], return_counts=True)
        starts, span = span_starts(own if model.correction else own[:0], max(end, events.end))
        jumps = np.concatenate(
            [[first], events.t, revisions, np.clip([events.data.first, *changes], first, end)]
        )
        t = np.unique(np.concatenate([jumps, asked, starts]))

        nodes: Floats = np.zeros(0)
        weights: Floats = np.zeros(0)
        if model.blind_time:
            nodes, weights = quadrature(t[(t >= asked[0]) & (t <= end)], model.c, density)
        self.t = t = np.union1d(t, nodes)
        self.weight = (
            np.bincount(np.searchsorted(t, nodes), weights, len(t)) if len(nodes) else None
        )
        self.asked, self.event_rows = np.searchsorted(t, asked), np.searchsorted(t, events.t)
        self.revised = np.argsort(revisions, kind="stable")
        self.revision_rows = np.searchsorted(t, revisions[self.revised])
        self.shortfalls = Shortfalls.of(t, events.data, self.law)
        self.marks = None
        if model.correction is not None:
            self.marks = Marks(
                t, np.full(len(t), -1), np.zeros(len(t), int), np.full(len(t), -np.inf)
            )
            self.marks.span[np.searchsorted(t, events.data.first)] = len(SPANS)
            np.maximum.at(
                self.marks.excess, self.event_rows[events.inside], events.excess[events.inside]
            )
            self.marks.span[np.searchsorted(t, starts)] = span
            self.marks.events[np.searchsorted(t, own)] = counts

    def rates(self, field: Field, near: Terms | None = None) -> RegionalRates:
        """At the instants asked. A tiny step from the model `near` changes the result smoothly."""
        model, asked, found = field.model, self.asked, self.uncorrected(field, near or field.model)
        rate, count = found.recorded, found.recorded_count
        if model.correction is not None and self.marks is not None:
            reading = Reading.of(model.correction, model.mu)
            factor = correct(self.marks, rate, count, reading, asked[:0], np.zeros((1, N_SIGNS)))
            rate, count = rate * factor, count * factor
        recorded = rate[asked]
        if model.completeness is not None:  # a new Mc holds from its own instant on
            recorded = (
                recorded * recorded_share(model, self.t[asked]) / self.shortfalls.recorded[asked]
            )
        totals = map(self._since_first, (found.plain_count, found.true_count, count))
        return RegionalRates(found.plain[asked], found.true[asked], recorded, *totals)

    def uncorrected(self, field: Field, near: Terms) -> RegionalRates:
        """On the whole timeline, before any correction."""
        model, (values, level, share) = field.model, self.shortfalls
        decays, (weights, by_c, by_p, *_) = expand(near.c, near.p, self.t[-1] - self.t[0])
        kernel = (
            decays + 1 / model.tau,
            weights + (model.c - near.c) * by_c + (model.p - near.p) * by_p,
        )
        kicks = np.bincount(
            self.event_rows, field.ordinary * field.shares[:, 0], len(self.t)
        ).astype(float)

        def run(gains: Floats) -> tuple[Floats, Floats]:
            found = respond(*kernel, self.t, kicks, gains, level, self._revisions(field))
            return (
                model.mu * found.background + found.triggered,
                model.mu * found.background_count + found.triggered_count,
            )

        plain, plain_count = run(np.zeros(len(values)))
        true, true_count, rate, count = plain, plain_count, plain, plain_count
        if model.completeness is not None:
            true, true_count = run(model.A * missed_growth(model.alpha, model.mc, self.law, values))
            rate, count = true * share, true_count * share
        if self.weight is not None:
            rate = detected_rate(true, model.blind_time)
            count = true_count - (true - rate) * self.weight
        return RegionalRates(plain, true, rate, plain_count, true_count, count)

    def _since_first(self, counts: Floats) -> Floats:
        """Callers take differences, so the sum is in extended precision."""
        between = np.add.reduceat(np.append(counts[: self.asked[-1] + 1], 0), self.asked + 1)[:-1]
        return np.cumsum(np.append(0, between * (np.diff(self.asked) > 0)), dtype=np.longdouble)

    def _revisions(self, field: Field) -> Revisions:
        """Each string takes over from its owner's last."""
        if field.large is None:
            return Revisions(self.revision_rows, np.zeros(0), np.zeros(0))
        strings, in_region = (
            field.large.strings,
            field.string_productivity * field.string_shares[:, 0],
        )
        change = in_region - np.where(field.large.is_first, 0, np.roll(in_region, 1))
        return Revisions(
            self.revision_rows, (strings.first - strings.born)[self.revised], change[self.revised]
        )


def reshaping_scores(model: Terms, rates: RegionalRates, data: Observations, blind: bool) -> Floats:
    """What each target's log-likelihood gains over its plain rate's logarithm.

    The rates are at the period's start, at the targets of `data`, and at the period's end.
    """
    plain = np.maximum(rates.plain[1:-1], 1e-300)
    if blind and data.targets:
        return blind_scores(model, rates.true[1:-1], data.above_floor) - np.log(plain)
    return np.log(rates.recorded[1:-1] / plain)


class Missing:
    """How many events each one at the sorted times `t` stands for, with those that were missed.

    Every sequence counts as usually productive here, so this does not depend on what they are credited.
    """

    def __init__(self, layout: Layout, model: Terms, t: Floats) -> None:
        self.count, self.timeline = len(t), None
        if misses_events(model) and model.sequence_spread and len(t):
            self.timeline = Timeline(
                layout, with_parameters(model, {"correction": None, "blind_time": 0}), t
            )

    def stands_for(self, field: Field, near: Terms | None = None) -> Floats:
        """A column, for a field with no credits."""
        if self.timeline is None:
            return np.ones((self.count, 1))
        rates = self.timeline.rates(field, near)
        return (
            rates.plain / np.maximum(detected_rate(rates.recorded, field.model.blind_time), 1e-300)
        )[:, None]


def field_of(layout: Layout, model: Terms) -> Field:
    """The model's field, with every sequence's productivity as it was known at each time."""
    field, events = Field(layout, model), layout.events
    if layout.large is None or not model.sequence_spread or not len(layout.large.rows):
        return field
    points = events.points.take(events.targets_since(events.t[layout.large.rows[0]]))
    background = field.background(points)
    besides = (background + field.sums.rates(points, background))[:, None]
    field.credits, _ = credit(
        layout.large,
        field.law,
        field.usual_values(),
        points,
        besides,
        Missing(layout, model, points.t).stands_for(field),
    )
    return field
