"""The adaptive-kernel background of Zhuang, Ogata & Vere-Jones (2002)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, storable, thread_count
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.sums._gaussians import GaussianSums
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._surface import Surface

_NEIGHBOURS = (2, 3, 5, 8, 12, 20, 30, 50, 80, 130, 200)


@storable("Density")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Density:
    """Gaussian kernels and an even floor, which together integrate to 1 over the region."""

    places: Floats
    t: Floats  # of the event at which each kernel is left out
    bandwidth: Floats
    weight: Floats
    floor: float  # the share that is spread evenly
    origin: pd.Timestamp | None = None  # from which t counts

    def __repr__(self) -> str:
        return f"<{len(self.weight):,} kernels>"

    def kernels_at(self, surface: Surface, points: GaussianSums) -> Floats:
        """The density at `points`, without the floor."""
        centres = Points(np.array(self.t), *np.ascontiguousarray(surface.positions(self.places)))
        return points.at(centres, np.array(self.bandwidth), np.array(self.weight))

    def draw(self, surface: Surface, count: int, rng: np.random.Generator) -> Floats:
        """Places in the region."""

        def near_kernels(size: int) -> Floats:
            rows = rng.choice(len(self.weight), size, p=self.weight / self.weight.sum())
            return surface.scattered(self.places[:, rows], rng.rayleigh(self.bandwidth[rows]), rng)

        even = rng.binomial(count, self.floor)
        places = np.hstack([surface.uniform(even, rng), surface.within(near_kernels, count - even)])
        return places[:, rng.permutation(count)]


class Smoother:
    """Re-estimates the background from each event's chance of belonging to it."""

    def __init__(self, events: Events, min_bandwidth: float, leave_one_out: bool) -> None:
        from scipy.spatial import KDTree

        self.events, self.min_bandwidth, self.leave_one_out = events, min_bandwidth, leave_one_out
        self.tree, self.even = KDTree(events.points.positions), 1 / events.surface.region.area
        self.floor, self.points = 0.05 * leave_one_out, GaussianSums(events.points)

    def use(self, neighbours: int) -> None:
        """Set each bandwidth to the distance of this neighbour."""
        events = self.events
        reach = self.tree.query(
            self.tree.data, [min(neighbours + 1, len(events.t))], workers=thread_count()
        )[0][:, 0]
        self.bandwidth = np.maximum(reach, self.min_bandwidth)
        self.share = events.surface.shares(events.places, 2 * self.bandwidth**2, 0.0)[:, 0]

    def estimate(self, probability: Floats) -> tuple[Density, Floats]:
        """The density, and its value at each event."""
        events = self.events
        density = Density(
            places=events.places,
            t=events.t if self.leave_one_out else np.full(len(events.t), -1e300),
            bandwidth=self.bandwidth,
            weight=probability * (1 - self.floor) / max(float(probability @ self.share), 1e-300),
            floor=self.floor,
        )
        return density, self.values(density)

    def values(self, density: Density) -> Floats:
        """A density at each event."""
        return density.kernels_at(self.events.surface, self.points) + density.floor * self.even

    def settle(self, at_events: Floats, mu: float, triggered: Floats) -> tuple[Density, Floats]:
        """Alternate declustering and smoothing a few times, for one triggered rate."""
        rows = self.events.targets
        for _ in range(4):
            if self.leave_one_out and np.ptp(at_events):
                kernels = np.maximum(at_events[rows] - self.floor * self.even, 0) / (1 - self.floor)
                self.floor = self._best_floor(kernels, triggered[rows] / mu)
            density, at_events = self.estimate(
                (mu * at_events + 1e-300) / (mu * at_events + triggered + 1e-300)
            )
        return density, at_events

    def _best_floor(self, kernels: Floats, triggered: Floats) -> float:
        """The floor with the best likelihood. `triggered` is in units of mu."""
        from scipy.optimize import brentq

        def surplus(floor: float) -> float:
            density = floor * self.even + (1 - floor) * kernels
            return float(np.sum((self.even - density) / (density + triggered + 1e-300)))

        low, high = 1e-3, 0.999
        return (
            low
            if surplus(low) <= 0
            else high
            if surplus(high) >= 0
            else brentq(surplus, low, high, xtol=1e-7)
        )

    def choose(self, mu: float, triggered: Floats) -> int:
        """The number of neighbours with the best likelihood, searched upward until it falls."""
        rows, scores = self.events.targets, []
        probability = (mu * self.even + 1e-300) / (mu * self.even + triggered + 1e-300)
        for neighbours in _NEIGHBOURS:
            self.use(neighbours)
            scores.append(np.log(mu * self.estimate(probability)[1] + triggered)[rows].sum())
            if len(scores) > np.argmax(scores) + 2:
                break
        return _NEIGHBOURS[int(np.argmax(scores))]
