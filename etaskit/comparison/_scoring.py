"""What a comparison asks of a fit, answered alike for ETAS and for the Omori law."""

from typing import NamedTuple, Self, TypeAlias

import numpy as np

from etaskit._support.internal import Floats
from etaskit.catalog import Region
from etaskit.catalog.internal import Period
from etaskit.etas.internal import Fit, has_seen, process_of
from etaskit.sequences import OmoriFit
from etaskit.sequences.internal import omori_count, omori_rate

AnyFit: TypeAlias = Fit | OmoriFit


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


def has_seen_period(fit: AnyFit, period: Period) -> bool:
    """Whether the fit learnt from any part of a period of its own catalog."""
    if isinstance(fit, Fit):
        return has_seen(fit, fit.catalog, period)
    return period.start < fit.end and period.end > fit.start


class Scored(NamedTuple):
    """The data of a likelihood. Two likelihoods compare only if these are the same."""

    lags: Floats  # of the events and of the period's end, from its start
    region: Region | None  # if places are scored too

    @classmethod
    def of(cls, fit: AnyFit, period: Period) -> Self:
        lags = np.append(scored_times(fit, period), period.end) - period.start
        return cls(lags, fit.model.region if isinstance(fit, Fit) else None)

    def same_as(self, other: Self) -> bool:
        """A moved time origin makes no difference."""
        alike = self.region == other.region and self.lags.shape == other.lags.shape
        return alike and np.allclose(self.lags, other.lags, rtol=0, atol=1e-8)
