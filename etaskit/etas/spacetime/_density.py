"""The adaptive-kernel background of Zhuang, Ogata & Vere-Jones (2002)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from etaskit._numerics.internal import LN2, VECTORISED, compiled, halve
from etaskit._support.internal import Floats, storable, thread_map
from etaskit.etas.spacetime._events import Events
from etaskit.etas.spacetime._pairs import Points
from etaskit.etas.spacetime._surface import Surface

_NEIGHBOURS = (2, 3, 5, 8, 12, 20, 30, 50, 80, 130, 200)
_REACH = 6.5  # bandwidths, beyond which lies 7e-10 of a Gaussian kernel
_SAME_TIME = 1e-9  # days; more than a change of origin can move a time by rounding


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

    def kernels_at(self, surface: Surface, points: Points) -> Floats:
        """The density at `points`, without the floor."""
        centres = surface.positions(self.places)
        widest_first = np.argsort(-centres.std(axis=1))
        kernels = Points(np.array(self.t), *np.ascontiguousarray(centres[widest_first]))
        turned = Points(points.t, *points.positions.T[widest_first])
        order, out = np.argsort(turned.x), np.zeros(len(points.t))
        found = thread_map(
            lambda rows: _gaussians(kernels, self.bandwidth, self.weight, turned.take(rows)),
            np.array_split(order, len(order) // 4096 + 2),
        )
        out[order] = np.concatenate(found)
        return out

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
        self.floor = 0.05 * leave_one_out

    def use(self, neighbours: int) -> None:
        """Set each bandwidth to the distance of this neighbour."""
        events = self.events
        reach = self.tree.query(self.tree.data, [min(neighbours + 1, len(events.t))])[0][:, 0]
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
        return density, density.kernels_at(events.surface, events.points) + self.floor * self.even

    def settle(self, at_events: Floats, mu: float, triggered: Floats) -> tuple[Density, Floats]:
        """Alternate declustering and smoothing a few times, for one triggered rate."""
        rows = self.events.targets
        for _ in range(4):
            probability = (mu * at_events + 1e-300) / (mu * at_events + triggered + 1e-300)
            if self.leave_one_out and np.ptp(at_events):
                evenly = probability[rows] @ (self.floor * self.even / at_events[rows])
                self.floor = float(np.clip(evenly / probability[rows].sum(), 1e-3, 0.999))
            density, at_events = self.estimate(probability)
        return density, at_events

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


@compiled(fastmath=VECTORISED)
def _gaussians(kernels: Points, bandwidth: Floats, weight: Floats, points: Points) -> Floats:
    """Sum the kernels at points that are sorted by x. A kernel adds nothing at its own time."""
    out = np.zeros(len(points.t))
    for k in range(len(weight)):
        when, x0, y0, z0, width = (
            kernels.t[k],
            kernels.x[k],
            kernels.y[k],
            kernels.z[k],
            bandwidth[k],
        )
        near = slice(
            np.searchsorted(points.x, x0 - _REACH * width),
            np.searchsorted(points.x, x0 + _REACH * width),
        )
        t, x, y, z, part = points.t[near], points.x[near], points.y[near], points.z[near], out[near]
        peak, steepness = weight[k] / (2 * np.pi * width**2), 1 / (2 * LN2 * width**2)
        for i in range(len(part)):
            height, _ = halve(((x[i] - x0) ** 2 + (y[i] - y0) ** 2 + (z[i] - z0) ** 2) * steepness)
            part[i] += peak * height if abs(t[i] - when) > _SAME_TIME else 0.0
    return out
