"""What a comparison asks of a fit, answered alike for ETAS and for the Omori law."""

from typing import TypeAlias

import numpy as np

from etaskit._support.internal import Floats
from etaskit.catalog.internal import Period
from etaskit.etas.internal import Fit, process_of
from etaskit.sequences import OmoriFit
from etaskit.sequences.internal import omori_count, omori_rate

AnyFit: TypeAlias = Fit | OmoriFit


def scores_places(fit: AnyFit) -> bool:
    """Whether the likelihood is of places as well as of times."""
    return isinstance(fit, Fit) and fit.model.region is not None


def scored_times(fit: AnyFit, period: Period) -> Floats:
    """The times of the events that a fit's model scores in a period."""
    if isinstance(fit, Fit):
        return process_of(fit.model, fit.catalog).scored_times(period)
    t = fit.catalog.select(min_magnitude=fit.mc, start=period.start, end=period.end)["t"].to_numpy()
    return t[-fit.n_events :] if period == (fit.start, fit.end) else t


def event_scores(fit: AnyFit, t: Floats, period: Period) -> Floats:
    """Each event's share of the log-likelihood: its log rate, less the count expected since the last."""
    edges = np.r_[period.start, t[:-1], period.end]
    if isinstance(fit, Fit):
        process = process_of(fit.model, fit.catalog)
        return np.log(process.scored_rates(period)) - process.expected_count(edges[:-1], edges[1:])
    lags = edges - fit.mainshock_t
    return np.log(omori_rate(fit, t - fit.mainshock_t)) - omori_count(fit, lags[:-1], lags[1:])
