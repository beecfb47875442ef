"""Finding the ETAS model whose stacked sequences look like a given stack."""

import dataclasses
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from etaskit._numerics.internal import omori_integral
from etaskit._support.internal import Floats, Record, Tick
from etaskit.catalog.internal import no_history
from etaskit.etas import ETAS
from etaskit.etas.internal import Cascade, joined, with_parameters
from etaskit.magnitudes.internal import MagnitudeLaw
from etaskit.sequences import Stack
from etaskit.sequences.internal import side_of

_ITERATIONS = 12
_PROBE = 0.25  # far enough, in every coordinate, to rise above the noise of the simulations
_LAGS = 12


@dataclasses.dataclass(frozen=True)
class Experiment:
    """How ETAS catalogs are made and stacked (Im & Avouac 2023, section 5)."""

    target: Stack
    law: MagnitudeLaw
    duration: float
    min_magnitude: float
    runs: int

    def stack(self, model: ETAS, rng: np.random.Generator) -> Stack:
        """What `sequences.stack` would make of the runs, without a catalog for each.

        Runs that explode, to twenty times the target's mean rate, are left out.
        """
        target, window = self.target, self.target.before + self.target.after
        limit = int(20 * len(target.events) / len(target.mainshocks) * self.duration / window) + 100
        cascade = Cascade(
            model,
            self.law,
            (0, self.duration),
            rng,
            max_events=10**9,
            runs=self.runs,
            max_per_run=limit,
        )
        events = joined(
            cascade.grow([cascade.background(0, self.duration, model.mu)], no_history())
        )
        size, when = np.full(self.runs, -np.inf), np.zeros(self.runs)
        np.maximum.at(size, events.run, events.magnitude)
        main = events.magnitude == size[events.run]
        when[events.run[main]] = events.t[main]
        chosen = (size >= self.min_magnitude) & ~cascade.stopped
        chosen &= (when >= target.before) & (when + target.after <= self.duration)
        lag = events.t - when[events.run]
        keep = chosen[events.run] & ~main & (lag >= -target.before) & (lag <= target.after)
        sequence = (np.cumsum(chosen) - 1)[events.run[keep]]
        return dataclasses.replace(
            target,
            events=pd.DataFrame(
                {"sequence": sequence, "lag": lag[keep], "magnitude": events.magnitude[keep]}
            ),
            mainshocks=pd.DataFrame(
                {"catalog": np.flatnonzero(chosen), "t": when[chosen], "magnitude": size[chosen]}
            ),
            n_catalogs=self.runs,
        )


def curve(stack: Stack, sides: Sequence[str]) -> Floats:
    """ln(1 + the mean number of events in each of a dozen log-spaced bins of lag)."""
    parts = []
    for side in sides:
        lag, _, _, longest = side_of(stack, side)
        edges = np.append(0, np.geomspace(stack.min_lag, longest, _LAGS))
        parts.append(np.histogram(lag, edges)[0] / max(len(stack.mainshocks), 1))
    return np.log1p(np.concatenate(parts))


def match(
    experiment: Experiment,
    sides: Sequence[str],
    start: ETAS,
    fixed: Mapping[str, float],
    rng: np.random.Generator,
    tick: Tick,
) -> tuple[ETAS, list[str]]:
    """Gauss-Newton on the simulated curve, with wide differences and steps that shrink.

    The coordinates are ln mu, the logarithm of the branching ratio over the duration, alpha,
    ln c and p. Shrinking steps average out the noise of the simulations.
    """
    names, unit = ("mu", "A", "alpha", "c", "p"), np.array([1, 0.4, 1, 3, 0.4])
    free, wanted = np.array([name not in fixed for name in names]), curve(experiment.target, sides)

    def reach(alpha: float, c: float, p: float) -> float:
        at_smallest = math.exp(alpha * (experiment.law.smallest - start.mc))
        return (
            at_smallest
            * experiment.law.mean_growth(alpha)
            * float(omori_integral(0, experiment.duration, c, p))
        )

    def model_at(x: Floats) -> ETAS:
        mu, ratio, alpha, c, p = x * unit
        shape = {"alpha": alpha, "c": np.exp(c), "p": p} | {
            k: v for k, v in fixed.items() if k in names[2:]
        }
        values: Record = {"mu": np.exp(mu), "A": np.exp(ratio) / reach(**shape)} | shape
        values.update(fixed)
        return with_parameters(start, values)

    def residual(x: Floats) -> Floats:
        tick()
        return curve(experiment.stack(model_at(x), rng), sides) - wanted

    ratio = min(start.A * reach(start.alpha, start.c, start.p), 0.8)
    x = np.array([np.log(start.mu), np.log(ratio), start.alpha, np.log(start.c), start.p]) / unit
    limits = (
        np.array([[x[0] - 6, -6, 0, np.log(1e-7), 0.3], [x[0] + 3, 1.5, 4, np.log(100), 3]]) / unit
    )
    x, slopes = x.clip(*limits), np.zeros(0)
    for iteration in range(_ITERATIONS if free.any() else 0):
        probes = np.array(
            [[residual(x + s * step) for s in (1, -1)] for step in _PROBE * np.eye(5)[free]]
        )
        fresh = (probes[:, 0] - probes[:, 1]) / (2 * _PROBE)
        slopes = 0.5 * (slopes + fresh) if iteration else fresh
        step = -np.linalg.solve(
            slopes @ slopes.T + 0.005 * np.eye(len(slopes)), slopes @ residual(x)
        )
        x[free] += step / max(1, np.linalg.norm(step)) / max(1, iteration + 5 - _ITERATIONS)
        x = x.clip(*limits)
    bound = np.array(names)[free & ((x == limits[0]) | (x == limits[1]))]
    return model_at(x), [f"{name} stopped on a bound of the search" for name in bound]
