"""One ETAS model for many independent catalogs."""

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError
from etaskit.etas.core._model import with_rounding
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._parameters import TEMPORAL
from etaskit.etas.temporal._likelihood import Pass, run_pass
from etaskit.etas.temporal._model import ETAS
from etaskit.etas.temporal._search import MIN_EVENTS, find_maximum
from etaskit.etas.temporal._settings import TemporalSettings


class PooledFit(NamedTuple):
    """The maximum of the summed likelihood."""

    model: ETAS
    stderr: pd.Series
    log_likelihood: float
    cautions: list[str]


def fit_pooled(sets: Sequence[Observations], mc: float, fixed: Mapping[str, float]) -> PooledFit:
    """Maximise the sum of the likelihoods of `sets`."""
    largest = max(sets, key=lambda data: data.targets)
    if largest.targets < MIN_EVENTS:
        raise InputError(f"no catalog has {MIN_EVENTS} events of magnitude {mc:g} or more to fit")
    quiet = sum(data.duration for data in sets if not len(data.t))

    def run(params: Floats) -> Pass:
        total = functools.reduce(
            Pass.plus, (run_pass(data, params) for data in sets if len(data.t))
        )
        return total._replace(duration=total.duration + quiet)

    events = sum(data.targets for data in sets)
    best = find_maximum(run, largest, events, TemporalSettings(fixed=fixed))
    stderr = pd.Series(np.sqrt(np.diag(best.covariance)), TEMPORAL)
    return PooledFit(
        with_rounding(ETAS(**best.values, mc=mc), largest.threshold.grid),
        stderr,
        best.log_likelihood,
        best.cautions(),
    )
