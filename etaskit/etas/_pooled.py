"""One ETAS model for many independent catalogs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit._errors import InputError
from etaskit._types import Floats
from etaskit.etas._likelihood import Pass, run_pass
from etaskit.etas._model import ETAS
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import NAMES, Space, checked_values
from etaskit.etas._search import MIN_EVENTS, doubts, errors_of, find_maximum


class PooledFit(NamedTuple):
    """The maximum of the summed likelihood."""

    model: ETAS
    stderr: pd.Series
    log_likelihood: float
    cautions: list[str]


def fit_pooled(
    sets: Sequence[Observations], mc: float, fixed: Mapping[str, float] | None
) -> PooledFit:
    """Maximise the sum of the likelihoods of `sets`."""
    largest = max(sets, key=lambda data: data.targets)
    if largest.targets < MIN_EVENTS:
        raise InputError(f"no catalog has {MIN_EVENTS} events of magnitude {mc:g} or more to fit")
    space = Space(largest, checked_values("fixed", fixed), None)
    quiet = sum(data.duration for data in sets if not len(data.t))

    def run(params: Floats) -> Pass:
        passes = [run_pass(data, params) for data in sets if len(data.t)]
        sums: list[Any] = [sum(parts) for parts in zip(*passes, strict=True)]
        return Pass(params, sums[1] + quiet, *sums[2:])

    best = find_maximum(run, space, sum(data.targets for data in sets))
    params, spread, bound = errors_of(best, space)
    cautions = doubts(NAMES, best, space, params, spread, bound)
    model = ETAS(**dict(zip(NAMES, params, strict=True)), mc=mc)
    return PooledFit(model, pd.Series(np.sqrt(np.diag(spread)), NAMES), best.point.value, cautions)
