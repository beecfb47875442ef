"""The result of a forecast."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Integers,
    PathLike,
    Summary,
    checks,
    storable,
    warn,
)
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import TimeAxis, at_least, is_geographic
from etaskit.etas.internal import Model, magnitude_law, misses_events, threshold_of
from etaskit.forecasting import _plotting
from etaskit.forecasting._csep import write_catalogs, write_grid
from etaskit.forecasting._frame import counted_magnitudes, median_and_range
from etaskit.forecasting._observed import Scope, number_test
from etaskit.magnitudes.internal import MagnitudeLaw

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Mainshock")
@dataclass(frozen=True, kw_only=True)
class Mainshock:
    """What an aftershock forecast follows, how many `aftershocks` it had seen, and how it was made."""

    t: float
    magnitude: float
    aftershocks: int
    method: str
    prior: str


@storable("Forecast")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Forecast(Displayed):
    """What `forecast` or `forecast_aftershocks` simulated.

    Attributes
    ----------
    counts, largest : numpy.ndarray
        For each run, empty ones too, and each of `lags`: the number of events so far, and the
        largest magnitude so far, before any rounding.
    recorded : numpy.ndarray or None
        If the model misses events, the `counts` of those that would be recorded.
    lags : numpy.ndarray
        Days from `start`.
    horizons : tuple of float
        The lags that the tables show: a day, a week, a month, a year and the whole duration.
    start : float
    origin : pandas.Timestamp or None
    model : ETAS or SpaceTimeETAS
    b_value, max_magnitude : float
    stopped : int
        Runs that passed ``max_events``.
    events : pandas.DataFrame or None
        Every event with its ``run``, if they were kept. If the model misses events, ``recorded``
        says which it would see.
    cautions : tuple of str
    region : Region or None
        Where an aftershock forecast counts events.
    mainshock : optional
        For an aftershock forecast, the mainshock's ``t`` and ``magnitude``.
    parameters : pandas.DataFrame or None
        Its draws from the posterior. `model` then holds only their medians.
    """

    counts: Integers
    largest: Floats
    lags: Floats
    horizons: tuple[float, ...]
    start: float
    origin: pd.Timestamp | None
    model: Model
    b_value: float
    max_magnitude: float
    stopped: int
    events: pd.DataFrame | None
    recorded: Integers | None = None
    cautions: tuple[str, ...] = ()
    region: Region | None = None
    mainshock: Mainshock | None = None
    parameters: pd.DataFrame | None = None
    _above: Integers | None = None  # counts by run, horizon and magnitude
    _recent: Floats | None = None  # the lags of the history's last events

    @property
    def _index(self) -> tuple[pd.Index, Integers]:
        return pd.Index(self.horizons, name="days"), np.searchsorted(self.lags, self.horizons)

    @property
    def table(self) -> pd.DataFrame:
        """The count within each horizon: its ``mean``, ``median``, and 95% ``low`` and ``high``."""
        index, columns = self._index
        counts = self.counts[:, columns]
        return pd.DataFrame({"mean": counts.mean(axis=0), **median_and_range(counts)}, index)

    @property
    def by_magnitude(self) -> pd.DataFrame:
        """For each horizon and magnitude: the chance of an event that large, and their number.

        The columns are ``probability``, and the ``median`` count with its 95% ``low`` and ``high``.
        """
        if self._above is None:
            raise InputError(
                "this forecast, from an earlier release, has no counts by magnitude; make it again"
            )
        index = pd.MultiIndex.from_product(
            [self.horizons, counted_magnitudes(self._law)], names=["days", "magnitude"]
        )
        above = self._above.copy()
        above[..., 0] = self.counts[:, self._index[1]]
        above = above.reshape(len(above), -1)
        return pd.DataFrame(
            {"probability": (above > 0).mean(axis=0), **median_and_range(above)}, index
        )

    @property
    def chance_of_larger(self) -> pd.Series:
        """The chance of an event larger than the mainshock, within each horizon."""
        if self.mainshock is None:
            raise InputError("this forecast has no mainshock; use probabilities(magnitudes=[...])")
        index, columns = self._index
        return pd.Series(
            (self.largest[:, columns] > self.mainshock.magnitude).mean(axis=0), index, name="larger"
        )

    def probabilities(
        self, *, magnitudes: Sequence[float] | None = None, rounded: bool = False
    ) -> pd.DataFrame:
        """The chance of an event at or above each magnitude within each horizon.

        Chances below one in the number of runs show as 0.

        Parameters
        ----------
        magnitudes : list of float, optional
            By default every whole magnitude. The smallest that is forecast stands for any event.
        rounded : bool
            Go by the magnitude as the catalog would list it. With rounding to 0.1, an M5.96 then
            counts as an M6.

        Returns
        -------
        pandas.DataFrame
        """
        law = self._law
        whole = np.arange(math.ceil(self.model.mc), math.ceil(min(self.max_magnitude, 10)))
        given = whole if magnitudes is None else magnitudes
        levels = checks.array("magnitudes", given).ravel()
        if not at_least(levels, self.model.mc).all():
            raise InputError(
                f"magnitudes must be at least the model's mc, {self.model.mc:g}; got {levels.min():g}"
            )
        if levels.max(initial=-np.inf) >= self.max_magnitude:
            warn(
                f"no event passes max_magnitude={self.max_magnitude:g}; to forecast larger ones, raise it"
            )
        index, columns = self._index
        chances = {}
        for level in levels.tolist():
            least = level
            if checks.flag("rounded", rounded) or at_least(np.array(law.smallest), level):
                least = threshold_of(self.model).grid.round_up(level) - law.bin_width / 2
            possible = least <= law.largest and (
                not rounded or law.share_above(np.array(level)) > 0
            )
            chances[f"M >= {level:g}"] = (
                at_least(self.largest[:, columns], least).mean(axis=0) * possible
            )
        return pd.DataFrame(chances, index)

    @property
    def _law(self) -> MagnitudeLaw:
        return magnitude_law(self.model, self.b_value, self.max_magnitude)

    @property
    def _recordable(self) -> Integers:
        """The counts that a catalog can be set against."""
        if self.recorded is not None:
            return self.recorded
        if misses_events(self.model):
            raise InputError(
                "this forecast, from an earlier release, counts events that its model says go "
                "unrecorded, so no catalog can test it; make it again"
            )
        return self.counts

    @property
    def _scope(self) -> Scope:
        return Scope(
            self.model, self.region, self.origin, self.start, self.lags, self.horizons, self._recent
        )

    def number_test(self, catalog: Catalog) -> pd.DataFrame:
        """Set what happened against the forecast, for each horizon that `catalog` covers.

        ``p_too_few`` is the share of runs with at least the ``observed`` count, so it is low if
        the forecast was too low; ``p_too_many`` is the share with at most that (CSEP's N-test).
        If the model misses events, both counts are of recorded ones.

        Parameters
        ----------
        catalog : Catalog
            The events.

        Returns
        -------
        pandas.DataFrame
        """
        observed = self._scope.at_horizons(catalog)
        counts = self._recordable[:, np.searchsorted(self.lags, observed.index)]
        return number_test(observed, counts, stopped=bool(self.stopped))

    def write_csep(self, path: PathLike, *, cell_size: float | None = None) -> None:
        """Write the forecast for pyCSEP: as catalogs (``.csv``), or as a grid (``.dat``).

        With `cell_size` in degrees, the file has the expected count in each cell and each 0.1 of
        magnitude. Otherwise it has every run's events, at depth 0; empty runs are listed too. If the
        model misses events, only recorded ones are written, since a real catalog will test them.

        A forecast with no longitude and latitude puts every event at 0 N, 0 E. That serves the number
        and magnitude tests, and no other.

        Parameters
        ----------
        path : path
            The file to write.
        cell_size : float, optional
            The side of a grid's cells, in degrees.
        """
        if self.events is None:
            raise InputError("CSEP needs the simulated events; forecast with keep_events=True")
        region, runs = self.region or self.model.region, len(self._recordable)
        if cell_size is None:
            write_catalogs(self.events, runs, self.origin, path)
        elif region is None or not is_geographic(region):
            raise InputError("cell_size= needs a space-time forecast in longitude and latitude")
        else:
            size = checks.number("cell_size", cell_size, at_least=1e-3, at_most=90)
            write_grid(self.events, runs, region, self._law, size, path)

    def plot(self, ax: Axes | None = None, *, observed: Catalog | None = None) -> Axes:
        """Draw the fan of cumulative counts; with what was `observed`, the fan is of recorded events.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        observed : Catalog, optional
            What really happened.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.fan(
            self.lags,
            self.counts if observed is None else self._recordable,
            None if observed is None else self._scope.counts_in(observed),
            f"{'Recorded' if observed is not None and self.recorded is not None else 'All'} "
            f"events, M ≥ {self.model.mc:g}",
            self._issued,
            ax,
        )

    def plot_map(
        self,
        ax: Axes | None = None,
        *,
        days: float | None = None,
        observed: Catalog | None = None,
        faults: Any = None,
    ) -> Axes:
        """Draw the expected number of events in each km2 within `days`, by default the whole duration.

        It needs events with places: from a space-time model, or from `forecast_aftershocks` with
        ``keep_events=True``. The events that were `observed` in that time are drawn on top.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        days : float, optional
            How far ahead to count.
        observed : Catalog, optional
            What really happened.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        region = self.region or self.model.region
        if self.events is None or region is None:
            raise InputError(
                "a map needs simulated places; use a space-time fit or a region, with keep_events=True"
            )
        days = (
            self.horizons[-1]
            if days is None
            else checks.number("days", days, above=0, at_most=self.horizons[-1])
        )
        seen = None
        if observed is not None:
            zero = self._scope.start_in(observed)
            seen = observed.select(min_magnitude=self.model.mc).select(region=region).events
            seen = seen[(seen["t"] > zero) & (seen["t"] <= zero + days)]
        title = f"M ≥ {self.model.mc:g} in the {_days(days)} from {self._issued}"
        return _plotting.rate_map(
            self.events[self.events["t"] <= self.start + days],
            len(self.counts),
            region,
            seen,
            title,
            ax,
            faults,
        )

    @property
    def _issued(self) -> str:
        when = TimeAxis.from_origin(self.origin).describe_day(self.start)
        return when if self.origin is None else f"{when[:16]} UTC"

    def _summary(self) -> Summary:
        width = self.model.bin_width
        facts = {
            "from": TimeAxis.from_origin(self.origin).describe_day(self.start),
            "runs": (
                f"{len(self.counts):,}, of M {self._law.smallest:g} to "
                f"{self.max_magnitude:g} with b = {self.b_value:.2f}"
            ),
            "table": "counts with 95% limits, then chances of at least one event",
        }
        if width >= 0.05:
            facts["magnitudes"] = (
                f"rounded to {width:g} in the counts, and not rounded in the chances"
            )
        if self.recorded is not None:
            facts["counts"] = (
                f"of all events; {self.recorded[:, -1].mean():.4g} would be recorded, on average"
            )
        if self.mainshock is not None:
            return self._as_an_agency_would(self.mainshock, facts)
        stopped = [f"{self.stopped:,} runs passed max_events, so the means are too low"] * bool(
            self.stopped
        )
        return Summary(
            "Forecast", facts, self.table.join(self.probabilities()), self.cautions or stopped
        )

    def _as_an_agency_would(self, mainshock: Mainshock, facts: dict[str, str]) -> Summary:
        least = 1 / len(self.counts)
        larger = (
            (f"{100 * chance:.2g}%" if chance else f"under {100 * least:.2g}%")
            + f" in {_days(days)}"
            for days, chance in self.chance_of_larger.items()
        )
        name = "ETAS" if mainshock.method == "etas" else "Reasenberg-Jones"
        seen = self._recordable[:, -1]
        ratio = np.median(seen) / max(float(np.median(self.counts[:, -1])), 1e-9)
        lag = self.start - mainshock.t
        own = {
            "issued": f"{self._issued}, {_days(lag)} after the M{mainshock.magnitude:.3g}",
            "model": f"{name}, from the prior of {mainshock.prior}",
            "aftershocks so far": f"{mainshock.aftershocks:,}",
            "region": "the whole catalog"
            if self.region is None
            else re.sub(r"\w+=None, ", "", repr(self.region))[:100],
            "runs": facts["runs"],
            "counts": "of all events"
            + f"; about {ratio:.0%} of the smallest would be recorded" * bool(0 < ratio < 0.995),
            "chance of a larger event": ", ".join(larger),
        }
        return Summary("Aftershock forecast", own, self.by_magnitude.round(4), self.cautions)


def _days(count: float) -> str:
    text = f"{count:.3g}" if count < 1000 else f"{count:,.0f}"
    return f"{text} day{'s' * (text != '1')}"
