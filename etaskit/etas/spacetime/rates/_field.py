"""A model laid on a catalog's events: every source's kernel, and the rate at any time and place."""

import math
from functools import cached_property

import numpy as np

from etaskit._support.internal import Floats, Integers
from etaskit.etas.spacetime.rates._credits import Credits, Usual, factors
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._large import LargeEvents
from etaskit.etas.spacetime.rates._learning import LearntMap
from etaskit.etas.spacetime.rates._terms import Terms, is_scaled, law_of, singles_out_large
from etaskit.etas.spacetime.sums._gaussians import GaussianSums
from etaskit.etas.spacetime.sums._kernels import Kernels, Sums
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._surface import Surface


class Layout:
    """All that depends on the events and on the model's options, but on none of its parameters."""

    def __init__(self, events: Events, model: Terms) -> None:
        self.events, self.traits = events, traits_of(events, model)
        self.learnt = None if model.even_share is None else LearntMap(events, events.surveyed[0])
        self.large = LargeEvents(events, model) if singles_out_large(model) else None


class Field:
    """Large events give their rates as strings, and have no part in the `ordinary` sums."""

    def __init__(self, layout: Layout, model: Terms, credits: Credits | None = None) -> None:
        self.layout, self.model, self.credits = layout, model, credits
        self.events, self.large, self.law = layout.events, layout.large, law_of(model)
        self.productivity, self.size = productivity_and_size(model, layout.traits)
        self.ordinary = self.productivity
        if self.large is not None:
            self.ordinary = self.productivity.copy()
            self.ordinary[self.large.rows] = 0
            self.string_size = self.large.sizes(model, self.size)
            self.usual = self.productivity[self.large.rows[self.large.owner]]

    def nudged(self, model: Terms, credits: Credits | None = None) -> "Field":
        """For parameters near these. The shares follow from their derivatives."""
        other, by_q = Field(self.layout, model, credits), model.q - self.model.q

        def moved(shares: Floats, ratio: Floats) -> Floats:
            return (shares[:, 0] + shares[:, 1] * (ratio - 1) + shares[:, 2] * by_q)[:, None]

        other.shares = moved(self.shares, other.size / self.size)
        if self.large is not None:
            other.string_shares = moved(self.string_shares, other.string_size / self.string_size)
        return other

    @cached_property
    def shares(self) -> Floats:
        """Of each event's kernel in the region, with the derivatives by ln size and q."""
        return np.asfortranarray(
            self.events.shares(self.size, self.model.q, self.model.integrate)[:, :3]
        )

    @cached_property
    def string_shares(self) -> Floats:
        assert self.large is not None
        return self.large.shares(self.string_size, self.model)

    @cached_property
    def expected(self) -> tuple[Floats, Floats]:
        """See `LargeEvents.expected`."""
        assert self.large is not None
        return self.large.expected(self.model, self.usual * self.string_shares[:, 0])

    @property
    def string_productivity(self) -> Floats:
        if self.credits is None:
            return self.usual
        return self.usual * factors(
            self.model.sequence_spread**2, self.credits.at_first[:, 0], self.expected[0]
        )

    def usual_values(self) -> Usual:
        """What `credit` takes, with no derivatives."""
        values = (np.log(self.usual + 1e-300), np.log(self.string_size), self.expected[0])
        return Usual._make(
            [
                *(each[:, None] for each in values),
                np.array([self.model.sequence_spread**2]),
                np.zeros((4, 1)),
            ]
        )

    @property
    def kernels(self) -> Kernels:
        return Kernels(self.ordinary, self.size, self.layout.traits, self.law)

    @cached_property
    def sums(self) -> Sums:
        return self.events.sums(self.kernels)

    def background(self, points: Points) -> Floats:
        """The background's rate at the points, a day and a km2."""
        model, shape = self.model, np.full(len(points.t), 1 / self.model.region.area)
        if model.density is not None:
            shape = model.density.floor * shape + model.density.kernels_at(
                self.events.surface, GaussianSums(points)
            )
        elif self.layout.learnt is not None and model.even_share is not None:
            shape = model.even_share * shape + (1 - model.even_share) * self.layout.learnt.at(
                points
            )
        return model.mu * shape

    def from_large(self, points: Points) -> Floats:
        """The rate that large events trigger at the points."""
        out = np.zeros(len(points.t))
        if self.large is not None:
            order, productivity = np.argsort(points.t, kind="stable"), self.string_productivity
            out[order] = self.large.terms(
                self.string_size,
                self.law,
                points.take(order),
                lambda _, chosen, terms: productivity[chosen] @ terms[0],
                np.empty(len(order)),
            )
        return out

    def triggered(self, points: Points, background: Floats) -> Floats:
        """The rate that all events trigger at the points, before any reshaping in time."""
        return self.from_large(points) + self.sums.rates(points, background)

    def draw_parents(
        self, rng: np.random.Generator, boost: Floats | float
    ) -> tuple[Floats, Floats, Integers]:
        """At every event: the background's rate, the triggered rate, and a draw of its parent or -1.

        Missed events raise the whole rate by the factor `boost`. Their children go to recorded events.
        """
        points = self.events.points
        background, large = self.background(points), self.from_large(points)
        offspring = large + self.sums.rates(points, background)
        whole = (background + offspring) * boost
        level = (
            (rng.random(len(large)) * whole - background)
            * offspring
            / np.maximum(whole - background, 1e-300)
        )
        parents = self.sums.parents(points, background, level - large)
        if self.large is not None:
            owners, productivity = self.large.rows[self.large.owner], self.string_productivity
            rows = np.flatnonzero((level > 0) & (level <= large))

            def pick(own: slice, chosen: Integers, terms: Floats) -> Integers:
                running = np.cumsum(productivity[chosen, None] * terms[0], axis=0)
                passed = running < np.minimum(level[rows[own]], running[-1])
                return owners[chosen[passed.sum(axis=0)]]

            parents[rows] = self.large.terms(
                self.string_size, self.law, points.take(rows), pick, np.empty(len(rows), int)
            )
        return background, offspring, parents


def traits_of(events: Events, model: Terms) -> Floats:
    """Three rows: each event's excess magnitude, and the logarithms of its relative spacing and age."""
    traits = np.zeros((3, len(events.t)))
    traits[0] = events.excess
    if is_scaled(model):
        traits[1] = events.surveyed[0].spacing - math.log(model.typical_spacing)
        traits[2] = events.surveyed[0].age - math.log(model.typical_age)
    return traits


def background_places(
    model: Terms, surface: Surface, count: int, rng: np.random.Generator
) -> Floats:
    """Draw places from the part of the background that does not learn."""
    return (
        surface.uniform(count, rng)
        if model.density is None
        else model.density.draw(surface, count, rng)
    )


def productivity_and_size(model: Terms, traits: Floats) -> tuple[Floats, Floats]:
    """Of the kernels of events with these traits."""
    excess, spacing, age = traits
    growth = model.alpha * excess + model.spacing_exponent * spacing + model.age_exponent * age
    return model.A * np.exp(growth), model.D * np.exp(
        model.gamma * excess + model.size_exponent * spacing
    )
