"""Information gain on a period that no fit has seen."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Instant, warn_of
from etaskit.catalog.internal import Period, axis_of, covered, observed_period
from etaskit.comparison._scoring import AnyFit, Scored, event_scores, has_seen_period, scored_times

_BLOCKS = 20


def held_out_gains(
    fits: Mapping[Any, AnyFit], held_out: tuple[Instant, Instant | None]
) -> pd.DataFrame:
    """Gain per event over the first fit. Events cluster, so the interval comes from blocks of them."""
    from scipy.stats import t as student

    if not isinstance(held_out, tuple | list) or len(held_out) != 2:
        raise InputError(f"held_out must be a pair (start, end), got {held_out!r}")
    first = next(iter(fits.values()))
    period, cautions = observed_period(first.catalog, *held_out)
    warn_of(cautions)
    scores, reference = {}, Scored.of(first, period)
    for name, fit in fits.items():
        shift = axis_of(fit.catalog).shift_from(axis_of(first.catalog))
        own = Period(period.start + shift, period.end + shift)
        if has_seen_period(fit, own):
            raise InputError(f"the held-out period overlaps the one that {name!r} was fitted to")
        t = scored_times(fit, own)
        if (
            len(t) < _BLOCKS
            or not Scored.of(fit, own).same_as(reference)
            or covered(fit.catalog, own) != own
        ):
            raise InputError(
                f"{name!r} scores {len(t)} held-out events; every fit must score the same {_BLOCKS} or "
                "more, in the same way. Fit the whole catalog with end=, rather than a selection"
            )
        with np.errstate(divide="ignore"):
            scores[name] = event_scores(fit, t, own)
    table = pd.DataFrame(scores)
    gains = table.sub(table.iloc[:, 0], axis=0)
    mean = gains.mean()
    blocks = (gains - mean).groupby(np.arange(len(gains)) * _BLOCKS // len(gains)).sum()
    margin = student.ppf(0.975, _BLOCKS - 1) * blocks.std() * _BLOCKS**0.5 / len(gains)
    return pd.DataFrame({"gain": mean, "gain_low": mean - margin, "gain_high": mean + margin})
