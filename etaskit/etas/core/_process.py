"""A model given the events of a catalog: all that scans, forecasts and comparisons may ask of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from etaskit._support.internal import Booleans, Floats, InputError, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period
from etaskit.etas.core._new_events import NewEvents
from etaskit.etas.core._observations import Observations
from etaskit.magnitudes.internal import MagnitudeLaw


class Ancestors(NamedTuple):
    """What triggers the time after a catalog."""

    t: Floats
    productivity: Floats  # A exp(alpha (M - mc))
    row: Integers  # of the catalog, or MISSED for the sum of some events that it lacks


class Drawn(NamedTuple):
    """Simulated runs. Those that were `stopped` passed their limit at their `horizon`."""

    events: NewEvents
    places: dict[str, Floats]
    generation: Integers
    planted: Booleans
    horizon: Floats
    stopped: Booleans


class Sequential(Protocol):
    """Continues a catalog one event at a time, for a model that is no plain branching process."""

    def draw(
        self,
        model: Any,
        law: MagnitudeLaw,
        end: float,
        rng: np.random.Generator,
        runs: int,
        limit: int,
        planted: Floats,
    ) -> Drawn:
        """So many runs up to the day `end`, each with more background events at the times `planted`.

        `model` is the process's own, or has parameters drawn from its errors.
        """


class Process(ABC):
    """What a model says about one catalog. Get it from `process_of`.

    Rates and counts are of the events that would be recorded, in the model's region if it has one.
    """

    catalog: Catalog

    @abstractmethod
    def rates_and_counts(self, times: Floats) -> tuple[Floats, Floats]:
        """The rate a day at `times`, in any order, and its integral since the earliest."""

    @abstractmethod
    def targets(self, period: Period) -> Observations:
        """The events that the model scores in `period`, after those that it would score before it."""

    @abstractmethod
    def scored_rates(self, period: Period) -> Floats:
        """The intensity at each event scored: a day, and for a space-time model also a km2."""

    @abstractmethod
    def log_likelihood(self, period: Period) -> float:
        """Of the events scored in `period`."""

    @abstractmethod
    def mean_productivity(self, period: Period) -> float:
        """The mean of ``A exp(alpha (M - mc))`` over the events of `period`."""

    @abstractmethod
    def ancestors(self) -> Ancestors:
        """All that triggers after the catalog's end."""

    @abstractmethod
    def background_probability(self) -> Floats:
        """Each event's chance of having no parent, in a catalog with none below completeness."""

    @abstractmethod
    def draw_parents(self, rng: np.random.Generator) -> tuple[Floats, Integers]:
        """That chance, and a draw of each event's parent: a row of the catalog, or -1."""

    @abstractmethod
    def locate(
        self, generations: Sequence[NewEvents], rng: np.random.Generator
    ) -> dict[str, Floats]:
        """Draw coordinates for events that follow the catalog. A temporal model gives none."""

    def sequential(self) -> Sequential | None:
        """What simulates the time after the catalog, if a `Cascade` from its `ancestors` cannot."""
        return None

    def scored_times(self, period: Period) -> Floats:
        """The times of the events that the model scores in `period`."""
        return self.targets(period).target_times

    def expected_count(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The integral of the rate between two days, or arrays of them."""
        try:
            edges = np.array(np.broadcast_arrays(start, end), float)
        except ValueError:
            raise InputError(
                f"start has shape {np.shape(start)}, but end {np.shape(end)}"
            ) from None
        if (edges[1] < edges[0]).any():
            raise InputError("end must not be before start")
        before, after = self.rates_and_counts(edges.ravel())[1].reshape(2, -1)
        return (after - before).astype(float).reshape(edges.shape[1:])

    def _require_every_event(self, sources: int) -> None:
        if sources < len(self.catalog):
            raise InputError(
                "some events are below the model's completeness; select a period in which mc is "
                "one value, and min_magnitude= at that value"
            )
