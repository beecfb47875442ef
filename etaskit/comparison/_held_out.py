"""Information gain on a period that no fit has seen."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Instant
from etaskit.catalog.internal import window_of
from etaskit.comparison._scoring import AnyFit, event_scores, scored_times, scores_places

_BLOCKS = 20


def held_out_gains(
    fits: Mapping[Any, AnyFit], held_out: tuple[Instant, Instant | None]
) -> pd.DataFrame:
    """Gain per event over the first fit. Events cluster, so the interval comes from blocks of them."""
    from scipy.stats import t as student

    if not isinstance(held_out, tuple | list) or len(held_out) != 2:
        raise InputError(f"held_out must be a pair (start, end), got {held_out!r}")
    scores, reference = {}, None
    for name, fit in fits.items():
        period = window_of(fit.catalog).period(*held_out)
        if period.start < fit.end and period.end > fit.start:
            raise InputError(f"the held-out period overlaps the one that {name!r} was fitted to")
        t = scored_times(fit, period)
        kind = (len(t), scores_places(fit))
        if len(t) < _BLOCKS or kind != (reference := reference or kind):
            raise InputError(
                f"{name!r} scores {len(t)} held-out events; every fit must score the same {_BLOCKS} or "
                "more, in the same way. Fit the whole catalog with end=, rather than a selection"
            )
        with np.errstate(divide="ignore"):
            scores[name] = event_scores(fit, t, period)
    table = pd.DataFrame(scores)
    gains = table.sub(table.iloc[:, 0], axis=0)
    mean = gains.mean()
    blocks = (gains - mean).groupby(np.arange(len(gains)) * _BLOCKS // len(gains)).sum()
    margin = student.ppf(0.975, _BLOCKS - 1) * blocks.std() * _BLOCKS**0.5 / len(gains)
    return pd.DataFrame({"gain": mean, "gain_low": mean - margin, "gain_high": mean + margin})
