"""`replay_forecasts`: how forecasts would have done, had they been issued through a past period."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    EtaskitWarning,
    InputError,
    Instant,
    Integers,
    Record,
    Seed,
    Summary,
    Workers,
    checks,
    storable,
    warn_of,
)
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import (
    MAGNITUDE_TOLERANCE,
    Period,
    as_names,
    at_least,
    axis_of,
    coordinate_names,
    essentials,
    named_row,
    observed_period,
    take,
    window_of,
)
from etaskit.etas.internal import Fit, Model, checked_regime, fitted_period, model_of, process_of
from etaskit.forecasting import _plotting
from etaskit.forecasting._forecast import forecast
from etaskit.forecasting._frame import circle_about, median_and_range
from etaskit.forecasting._result import Forecast
from etaskit.forecasting.aftershocks._forecast import forecast_aftershocks
from etaskit.magnitudes.internal import GivenMc, found_mc

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_FORECASTS = 20_000
_SAME_SEQUENCE = 30.0  # days, within which a smaller event nearby is no mainshock


@storable("Replay")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Replay(Displayed):
    """What `replay_forecasts` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each forecast and ``model``. It has the ``observed`` count; the ``median``, ``low`` and
        ``high`` of the recorded counts, and whether that 95% range ``covered`` the outcome; the
        ``log_score``, which is the logarithm of the outcome's chance; and the number test's two shares.
    duration : float
    cautions : tuple of str
    """

    table: pd.DataFrame
    duration: float
    cautions: tuple[str, ...]

    @property
    def scores(self) -> pd.DataFrame:
        """For each model: the share covered, the mean log score, and the shares that fail the number test.

        A forecast is ``too_low`` or ``too_high`` if under 2.5% of its runs reach the outcome from that side.
        """
        table = self.table.assign(
            too_low=self.table["p_too_few"] < 0.025, too_high=self.table["p_too_many"] < 0.025
        )
        groups = table.groupby("model", sort=False)
        return (
            groups.size()
            .to_frame("forecasts")
            .join(groups[["covered", "log_score", "too_low", "too_high"]].mean())
        )

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw each model's medians and ranges against the outcomes.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.replay(self.table, ax)

    def _summary(self) -> Summary:
        facts = {"forecasts": f"of {self.duration:g} days, each from the events before it"}
        return Summary("Replay of forecasts", facts, self.scores.round(3), self.cautions)


def replay_forecasts(
    catalog: Catalog,
    *,
    mc: GivenMc = None,
    start: Instant | None = None,
    end: Instant | None = None,
    duration: float = 7.0,
    min_magnitude: float = 6.0,
    mainshocks: Sequence[object] | None = None,
    after: Sequence[float] = (1 / 24, 1.0, 7.0),
    radius: float = 100.0,
    regime: str = "global",
    fit: Fit | Model | None = None,
    every: float | None = None,
    simulations: int = 2000,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Replay:
    """Issue forecasts through a past period, each from the data before it, and score them beside a baseline.

    By default they are `forecast_aftershocks` after each mainshock, and the baseline is Bayesian
    Reasenberg-Jones. With `every`, they are `forecast` at regular times, and the baseline is a
    Poisson process at the mean rate so far.

    Parameters
    ----------
    catalog : Catalog
        The events.
    mc : float, McEstimate or str
        The magnitude of completeness. A method of `estimate_mc` is applied to the whole catalog.
    start, end : days or dates, optional
        The period in which the mainshocks, or the regular forecasts, lie.
    duration : float
        Days that each forecast looks ahead. One that would end after the catalog is left out.
    min_magnitude : float
        Of a mainshock, which follows no larger event within `radius` and 30 days.
    mainshocks : list of ids or instants, optional
        Take just these events.
    after : list of float
        Days from each mainshock at which forecasts are issued.
    radius : float
        Events are counted within so many km of the epicentre, if the catalog has locations.
    regime, fit
        As for `forecast_aftershocks`. The fit should end before the period.
    every : float, optional
        Days between regular forecasts, which need a `fit`.
    simulations, rng, n_jobs, progress
        The runs for each forecast, a seed, the number of cores, and whether to show a bar.

    Returns
    -------
    Replay

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.datasets.example()
    >>> replay = ek.replay_forecasts(catalog, mc=3, min_magnitude=7, after=[1], simulations=200, rng=0)
    >>> len(replay.table)  # one forecast, by ETAS and by the baseline
    2
    """
    period, cautions = observed_period(catalog, start, end)
    days, random = checks.number("duration", duration, above=0), checks.generator(rng)
    mc, regime = checks.number("mc", found_mc(mc, catalog)), checked_regime(regime)
    runs = checks.count("simulations", simulations, at_least=40, at_most=10**6)
    if every is None:
        lags, reach = checks.array("after", after).ravel(), checks.number("radius", radius, above=0)
        if not (lags >= 0).all():
            raise InputError(f"after must be days from the mainshock, at or above 0; got {after!r}")
        rows = (
            _mainshocks(catalog, period, min_magnitude, reach)
            if mainshocks is None
            else [named_row(catalog, name, "mainshocks=") for name in as_names(mainshocks)]
        )
        issues = [
            _Issue(float(catalog["t"].iloc[row] + lag), row, circle_about(catalog, row, reach))
            for row in rows
            for lag in lags
        ]
    else:
        if fit is None or abs(model_of(fit).mc - mc) > MAGNITUDE_TOLERANCE:
            raise InputError("every= needs a fit= with the same mc")
        count = min(
            math.ceil(period.duration / checks.number("every", every, above=0)), MAX_FORECASTS + 1
        )
        issues = [_Issue(period.start + k * every, -1, None) for k in range(count)]
    if len(issues) > MAX_FORECASTS:
        raise InputError(f"that makes over {MAX_FORECASTS:,} forecasts; shorten the period")
    if not (issues := [each for each in issues if each.t + days <= catalog.end]):
        raise InputError(
            "no forecast falls in the period and ends within the catalog; check min_magnitude, "
            "start and duration"
        )
    if (
        isinstance(fit, Fit)
        and fitted_period(fit, catalog).end > min(each.t for each in issues) + 1e-8
    ):
        cautions.append(
            "the fit has seen part of the period, which flatters its scores; fit with end= at the start"
        )
    cautions += window_of(catalog).outage_cautions(
        catalog.select(start=period.start, end=period.end)["t"].to_numpy()
    )
    warn_of(cautions)

    names = catalog["event_id"].to_numpy() if "event_id" in catalog else None
    work = partial(
        _scored, catalog=essentials(catalog), mc=mc, days=days, regime=regime, fit=fit, runs=runs
    )
    with warnings.catch_warnings(action="ignore", category=EtaskitWarning):  # each row has its own
        found = Workers(n_jobs=n_jobs, progress=progress).map(
            work, list(zip(issues, random.spawn(len(issues)), strict=True)), "Replaying"
        )
    table = pd.DataFrame(
        [
            _heading(catalog, issue, names) | row
            for issue, rows in zip(issues, found, strict=True)
            for row in rows
        ]
    )
    timeline = axis_of(catalog).timeline(table.pop("t").to_numpy())
    return Replay(table=timeline.join(table), duration=days, cautions=tuple(cautions))


class _Issue(NamedTuple):
    t: float
    mainshock: int  # its row, or -1
    region: Region | None


def _heading(catalog: Catalog, issue: _Issue, names: np.ndarray | None) -> Record:
    if issue.mainshock < 0:
        return {"t": issue.t}
    t, magnitude = (float(catalog[name].iloc[issue.mainshock]) for name in ("t", "magnitude"))
    name = issue.mainshock if names is None else names[issue.mainshock]
    return {
        "t": issue.t,
        "mainshock": str(name),
        "magnitude": magnitude,
        "after": round(issue.t - t, 6),
    }


def _mainshocks(catalog: Catalog, period: Period, least: float, radius: float) -> list[int]:
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    large = np.flatnonzero(at_least(magnitude, checks.number("min_magnitude", least)))
    for name in coordinate_names(catalog):
        large = large[np.isfinite(catalog[name].to_numpy()[large])]
    found = []
    for row in large[(t[large] >= period.start) & (t[large] <= period.end)].tolist():
        rivals = large[
            (large < row)
            & (t[large] > t[row] - _SAME_SEQUENCE)
            & (magnitude[large] >= magnitude[row])
        ]
        region = circle_about(catalog, row, radius)
        if not len(rivals) or (
            region is not None and not region.contains(take(catalog, rivals)).any()
        ):
            found.append(row)
    return found


def _scored(
    task: tuple[_Issue, np.random.Generator],
    catalog: Catalog,
    mc: float,
    days: float,
    regime: str,
    fit: Fit | Model | None,
    runs: int,
) -> list[Record]:
    (issue, rng), quiet = (
        task,
        {"simulations": runs, "keep_events": False, "n_jobs": 1, "progress": False},
    )
    options: Record = quiet | {"start": issue.t, "rng": rng}
    if issue.mainshock < 0 and fit is not None:
        ours = forecast(fit, days, catalog=catalog, **options)
        observed = int(ours.number_test(catalog)["observed"].iloc[-1])
        past = process_of(ours.model, catalog).scored_times(Period(catalog.start, issue.t))
        rate = (len(past) + 0.5) / max(issue.t - catalog.start, days)
        others = rng.poisson(rate * days, runs)
        return [
            _row("ETAS", _recordable(ours), observed, ours.cautions),
            _row("Poisson", others, observed, ()),
        ]
    options |= {
        "mainshock": str(issue.mainshock),
        "mc": mc,
        "duration": days,
        "region": issue.region,
        "regime": regime,
    }
    ours = forecast_aftershocks(catalog, fit=fit, **options)
    theirs = forecast_aftershocks(catalog, method="reasenberg-jones", **options)
    observed = int(ours.number_test(catalog)["observed"].iloc[-1])
    return [
        _row(name, _recordable(each), observed, each.cautions)
        for name, each in (("ETAS", ours), ("Reasenberg-Jones", theirs))
    ]


def _recordable(made: Forecast) -> Integers:
    return (made.counts if made.recorded is None else made.recorded)[:, -1]


def _row(model: str, counts: Integers, observed: int, cautions: Sequence[str]) -> Record:
    spread = median_and_range(counts)
    return {
        "model": model,
        "observed": observed,
        **spread,
        "covered": spread["low"] <= observed <= spread["high"],
        "log_score": log_score(counts, observed),
        "p_too_few": float(np.mean(counts >= observed)),
        "p_too_many": float(np.mean(counts <= observed)),
        "cautions": "; ".join(cautions),
    }


def log_score(counts: Integers, observed: int) -> float:
    """The logarithm of an outcome's chance, from simulated counts that are smoothed in ln(1 + count).

    One more run is spread over all counts, so that an outcome beyond every run has a finite score.
    """
    from scipy.special import ndtr

    logs = np.log1p(counts)
    width = 0.9 * np.ptp(np.quantile(logs, [0.25, 0.75])) / 1.34 * len(counts) ** -0.2 + 1e-9
    below = ndtr((math.log(observed + 0.5) - logs) / width) if observed else 0
    hits = np.sum(ndtr((math.log(observed + 1.5) - logs) / width) - below)
    return math.log((hits + 1 / ((observed + 1) * (observed + 2))) / (len(counts) + 1))
