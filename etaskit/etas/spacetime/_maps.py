"""Expected and observed counts on a grid."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd

from etaskit._numerics.internal import omori_integral
from etaskit._support.internal import Floats
from etaskit.catalog.internal import Period
from etaskit.etas.spacetime._process import SpaceTimeProcess
from etaskit.etas.spacetime.rates._learning import MAP_LAW
from etaskit.etas.spacetime.rates._terms import is_reshaped
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._raster import Raster

_PARTS = 24  # of a source's life, in each of which the factor counts by its mean


def counts(process: SpaceTimeProcess, period: Period, cells: int) -> pd.DataFrame:
    """See `SpaceTimeFit.grid`."""
    field = process.field(period.end)
    events, model, surface = field.events, field.model, field.events.surface
    grid, weigh = Raster(surface, cells), _Weigher(process, period)

    triggered = grid.power_laws(
        events.places, field.ordinary * weigh(events.t, field.law), field.size, model.q
    )
    if (large := field.large) is not None:
        strings, bead = large.strings, large.bead_string
        weight = (
            field.string_productivity
            / strings.used
            * weigh(strings.born, field.law, strings.first, strings.last)
        )
        triggered += grid.power_laws(
            large.bead_places, weight[bead], field.string_size[bead], model.q
        )

    days, even = weigh.integral[-1], grid.area / grid.area.sum()
    background = days * even
    if (density := model.density) is not None:
        background = days * (
            density.floor * even + grid.gaussians(density.places, density.weight, density.bandwidth)
        )
    elif (learnt := field.layout.learnt) is not None and model.even_share is not None:
        weigh.divide(learnt.total)
        taught = grid.power_laws(
            events.places, learnt.weight * weigh(events.t, MAP_LAW), learnt.size, MAP_LAW.q
        )
        taught += weigh.integral[-1] / MAP_LAW.c * even
        background = model.even_share * background + (1 - model.even_share) * taught
    background = model.mu * background
    expected = background + triggered

    observed = surface.histogram(
        events.places[:, events.targets_since(period.start)], grid.edges
    ).astype(int)
    centres = np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in grid.edges), indexing="ij")
    columns = dict(zip(surface.names, centres, strict=True)) | {
        "background": background,
        "expected": expected,
        "observed": observed,
        "residual": 2 * (np.sqrt(observed + 3 / 8) - np.sqrt(expected + 3 / 8)),
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


class _Weigher:
    """Integrates sources' Omori kernels over a period, times the factor that reshapes the rate."""

    def __init__(self, process: SpaceTimeProcess, period: Period) -> None:
        self.period, self.varies = period, is_reshaped(process.model)
        self.t = np.linspace(*period, 2001)
        self.factor = np.ones(2000)  # its mean in each step, weighted by the plain rate
        if self.varies:
            own = process.scored_times(period)
            self.t = np.union1d(self.t, np.append(own, (own[1:] + own[:-1]) / 2))
            rates = process.regional(self.t)
            self.factor = (
                np.diff(rates.recorded_count) / np.maximum(np.diff(rates.plain_count), 1e-300)
            ).astype(float)

    def divide(self, by: Callable[[Floats], Floats]) -> None:
        self.factor, self.varies = self.factor / by((self.t[1:] + self.t[:-1]) / 2), True

    @property
    def integral(self) -> Floats:
        """Of the factor alone, up to each step."""
        return np.append(0, np.cumsum(self.factor * np.diff(self.t)))

    def __call__(
        self, born: Floats, law: Law, first: Floats | None = None, last: Floats | float = np.inf
    ) -> Floats:
        """For each source, while it acts: from `first`, by default its birth, to `last`."""
        low, high = (
            np.clip(each, *self.period) - born for each in (born if first is None else first, last)
        )
        near, far = np.log1p(np.maximum([low, high], 0) / law.c)
        lags = np.linspace(0, far.max(initial=0) + 0.01, 5000)
        within = np.append(0, np.cumsum(_kernel_steps(law.c * np.expm1(lags), law)))
        total, integral = np.zeros(len(born)), self.integral
        for begin, end in itertools.pairwise(np.linspace(0, 1, _PARTS + 1 if self.varies else 2)):
            ends = near + np.array([[begin], [end]]) * (far - near)
            days = born + law.c * np.expm1(ends)
            mean = np.diff(np.interp(days, self.t, integral), axis=0) / np.maximum(
                np.diff(days, axis=0), 1e-300
            )
            total += (mean * np.diff(np.interp(ends, lags, within), axis=0))[0]
        return total


def _kernel_steps(lags: Floats, law: Law) -> Floats:
    return omori_integral(lags[:-1], lags[1:], law.c, law.p) * np.exp(
        -law.decay * (lags[1:] + lags[:-1]) / 2
    )
