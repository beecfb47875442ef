"""Information gain on a period that no fit has seen."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaskit._errors import InputError
from etaskit._types import Floats
from etaskit.sequences import OmoriFit

_BLOCKS = 20


def scored_times(fit: Any, start: float, end: float) -> Floats:
    """The times of the events that a fit's model scores in a period."""
    if not isinstance(fit, OmoriFit):
        return fit._scored(start, end)
    t = fit.catalog.select(min_magnitude=fit.mc, start=start, end=end)._values("t")
    return t[-fit.n_events :] if (start, end) == (fit.start, fit.end) else t


def _scores(fit: Any, t: Floats, start: float, end: float) -> Floats:
    """Each event's share of the log-likelihood: its log rate, less the count expected since the last."""
    edges = np.r_[start, t[:-1], end]
    if isinstance(fit, OmoriFit):
        return np.log(fit._rate(t - fit.mainshock_t)) - fit._count(
            edges[:-1] - fit.mainshock_t, edges[1:] - fit.mainshock_t
        )
    rate = (
        fit.model._event_rates(fit.catalog, start, end)
        if hasattr(fit.model, "region")
        else fit.model.intensity(fit.catalog, t)
    )
    return np.log(rate) - fit.model.expected_count(fit.catalog, edges[:-1], edges[1:])


def held_out_gains(fits: Mapping[Any, Any], period: Any) -> pd.DataFrame:
    """Gain per event over the first fit. Events cluster, so the interval comes from blocks of them."""
    from scipy.stats import t as student

    if not isinstance(period, tuple | list) or len(period) != 2:
        raise InputError(f"held_out must be a pair (start, end), got {period!r}")
    scores, reference = {}, None
    for name, fit in fits.items():
        start, end = fit.catalog._period(*period)
        if start < fit.end and end > fit.start:
            raise InputError(f"the held-out period overlaps the one that {name!r} was fitted to")
        t = scored_times(fit, start, end)
        kind = (len(t), hasattr(getattr(fit, "model", None), "region"))
        if len(t) < _BLOCKS or kind != (reference := reference or kind):
            raise InputError(
                f"{name!r} scores {len(t)} held-out events; every fit must score the same {_BLOCKS} or "
                "more, in the same way. Fit the whole catalog with end=, rather than a selection"
            )
        with np.errstate(divide="ignore"):
            scores[name] = _scores(fit, t, start, end)
    table = pd.DataFrame(scores)
    gains = table.sub(table.iloc[:, 0], axis=0)
    mean = gains.mean()
    blocks = (gains - mean).groupby(np.arange(len(gains)) * _BLOCKS // len(gains)).sum()
    margin = student.ppf(0.975, _BLOCKS - 1) * blocks.std() * _BLOCKS**0.5 / len(gains)
    return pd.DataFrame({"gain": mean, "gain_low": mean - margin, "gain_high": mean + margin})
