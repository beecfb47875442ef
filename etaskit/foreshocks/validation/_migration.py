"""Whether the events of a window move steadily in one direction, more than a cascade wanders."""

import numpy as np

from etaskit._support.internal import Floats
from etaskit.etas.internal import Model
from etaskit.foreshocks.selection._geometry import kernel_radius

FEWEST = 8
_MOST = 1000  # events, spread evenly over the window's


def migration(
    t: Floats,
    magnitude: Floats,
    place: Floats,
    model: Model,
    area: float,
    runs: int,
    rng: np.random.Generator,
) -> tuple[float, float, float]:
    """The speed in km a day, its azimuth, and the p-value. `place` has a row of km for each event.

    The statistic is how well a straight line in space explains the order of the events. A
    simulation keeps their times and magnitudes, and draws each one's parent from the null. Each
    then lies at its real offset from that parent, or at the opposite one, which keeps the shape of
    the fault. Those with no parent in the window swap places.
    """
    rows = np.unique(np.linspace(0, len(t) - 1, _MOST).round().astype(int))
    t, magnitude, place = t[rows], magnitude[rows], place[rows]
    odds = _parent_odds(t, magnitude, place, model, area).cumsum(axis=1)
    parent = np.array([row.searchsorted(row[-1] * rng.random(runs), "right") - 1 for row in odds])

    moved, every = np.empty((len(t), runs, 2)), np.arange(runs)
    for run in every:
        roots = np.flatnonzero(parent[:, run] < 0)
        moved[roots, run] = place[rng.permutation(roots)]
    for row, parents in enumerate(parent):
        born = every[parents >= 0]
        offset = (place[row] - place[parents[born]]) * rng.choice([-1, 1], (len(born), 1))
        moved[row, born] = moved[parents[born], born] + offset
    alike = np.count_nonzero(_steadiness(moved) >= _steadiness(place[:, None]) - 1e-12)

    half = len(t) // 2
    shift = np.median(place[half:], axis=0) - np.median(place[:half], axis=0)
    days = max(float(np.median(t[half:]) - np.median(t[:half])), 1e-9)
    return (
        float(np.hypot(*shift)) / days,
        float(np.degrees(np.arctan2(*shift)) % 360),
        (alike + 1) / (runs + 1),
    )


def _parent_odds(t: Floats, magnitude: Floats, place: Floats, model: Model, area: float) -> Floats:
    """For each event, the rate a km2 from the background, and then from each of the events."""
    lag, size = t[:, None] - t, kernel_radius(magnitude)
    squared = np.sum((place[:, None] - place) ** 2, axis=2)
    in_time = (
        model.A * np.exp(model.alpha * (magnitude - model.mc)) * (np.abs(lag) + model.c) ** -model.p
    )
    triggered = (lag > 0) * in_time * size / (2 * np.pi * (size**2 + squared) ** 1.5)
    return np.column_stack([np.full(len(t), max(model.mu, 1e-9) / area), triggered])


def _steadiness(places: Floats) -> Floats:
    """For each run, R squared of the events' order on the ranks of their coordinates."""
    from scipy.stats import rankdata

    order = np.arange(len(places)) - (len(places) - 1) / 2
    ranks = rankdata(places, axis=0) - (len(places) + 1) / 2
    along = np.einsum("i,ira->ra", order, ranks)
    inverse = np.linalg.pinv(np.einsum("ira,irb->rab", ranks, ranks), hermitian=True)
    return np.einsum("ra,rab,rb->r", along, inverse, along) / (order @ order)
