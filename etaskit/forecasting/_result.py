"""The result of a forecast."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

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
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import TimeAxis, at_least, axis_of, is_geographic, require_catalog
from etaskit.etas.internal import Model, magnitude_law
from etaskit.forecasting import _plotting
from etaskit.forecasting._csep import write_catalogs, write_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Forecast")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Forecast(Displayed):
    """What `forecast` simulated.

    Attributes
    ----------
    counts, largest : numpy.ndarray
        For each run, empty ones too, and each of `lags`: the number of events so far, and the
        largest magnitude so far.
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
        Every event with its ``run``, if they were kept.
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

    @property
    def _index(self) -> tuple[pd.Index, Integers]:
        return pd.Index(self.horizons, name="days"), np.searchsorted(self.lags, self.horizons)

    @property
    def table(self) -> pd.DataFrame:
        """The count within each horizon: its ``mean``, ``median``, and 95% ``low`` and ``high``."""
        index, columns = self._index
        median, low, high = np.quantile(
            self.counts[:, columns], [0.5, 0.025, 0.975], axis=0, method="inverted_cdf"
        )
        return pd.DataFrame(
            {
                "mean": self.counts[:, columns].mean(axis=0),
                "median": median,
                "low": low,
                "high": high,
            },
            index,
        )

    def probabilities(self, *, magnitudes: Sequence[float] | None = None) -> pd.DataFrame:
        """The chance of an event at or above each magnitude within each horizon.

        The default is every whole magnitude. Chances below one in the number of runs show as 0.
        """
        whole = np.arange(math.ceil(self.model.mc), math.ceil(min(self.max_magnitude, 10)))
        levels = np.atleast_1d(
            checks.array(
                "magnitudes",
                whole if magnitudes is None else magnitudes,
                above=self.model.mc - 1e-6,
            )
        )
        index, columns = self._index
        return pd.DataFrame(
            {f"M >= {m:g}": at_least(self.largest[:, columns], m).mean(axis=0) for m in levels},
            index,
        )

    def _observed(self, catalog: Catalog) -> pd.Series:
        """The count by each lag that the catalog covers."""
        zero = self.start + axis_of(require_catalog(catalog)).shift_from(
            TimeAxis.from_origin(self.origin)
        )
        t = catalog.select(min_magnitude=self.model.mc, region=self.model.region)["t"].to_numpy()
        lags = self.lags[zero + self.lags <= catalog.end + 1e-9]
        return pd.Series(
            np.searchsorted(t, zero + lags, "right") - np.searchsorted(t, zero, "right"), lags
        )

    def number_test(self, catalog: Catalog) -> pd.DataFrame:
        """Set what happened against the forecast, for each horizon that `catalog` covers.

        ``p_too_few`` is the share of runs with at least the ``observed`` count, so it is low if
        the forecast was too low; ``p_too_many`` is the share with at most that (CSEP's N-test).
        """
        observed = self._observed(catalog)
        observed = observed[observed.index.isin(self.horizons)].rename_axis("days")
        if observed.empty:
            raise InputError(
                f"the catalog ends before the first horizon, {self.horizons[0]:g} days after the start"
            )
        counts = self.counts[:, np.searchsorted(self.lags, observed.index)]
        shares = {
            "p_too_few": (counts >= observed.to_numpy()).mean(axis=0),
            "p_too_many": (counts <= observed.to_numpy()).mean(axis=0),
        }
        return observed.to_frame("observed").assign(median=self.table["median"], **shares)

    def write_csep(self, path: PathLike, *, cell_size: float | None = None) -> None:
        """Write a space-time forecast for pyCSEP: as catalogs (``.csv``), or as a grid (``.dat``).

        With `cell_size` in degrees, the file has the expected count in each cell and each 0.1 of
        magnitude. Otherwise it has every run's events, at depth 0; empty runs are listed too.
        """
        region = self.model.region
        if self.events is None or region is None or not is_geographic(region):
            raise InputError(
                "CSEP needs the kept events of a space-time forecast, in longitude and latitude"
            )
        if cell_size is None:
            write_catalogs(self.events, len(self.counts), self.origin, path)
        else:
            size = checks.number("cell_size", cell_size, at_least=1e-3, at_most=90)
            law = magnitude_law(self.model, self.b_value, self.max_magnitude)
            write_grid(self.events, len(self.counts), region, law, size, path)

    def plot(self, ax: Axes | None = None, *, observed: Catalog | None = None) -> Axes:
        """Draw the fan of cumulative counts, and what was `observed`."""
        return _plotting.fan(
            self.lags,
            self.counts,
            None if observed is None else self._observed(observed),
            self.model.mc,
            ax,
        )

    def _summary(self) -> Summary:
        when = (
            f"day {self.start:g}"
            if self.origin is None
            else f"{(self.origin + pd.Timedelta(days=1).as_unit('us') * self.start).round('s')}"
        )
        facts = {
            "from": when,
            "runs": (
                f"{len(self.counts):,}, of M {self.model.mc:g} to "
                f"{self.max_magnitude:g} with b = {self.b_value:.2f}"
            ),
            "table": "counts with 95% limits, then chances of at least one event",
        }
        cautions = [f"{self.stopped:,} runs passed max_events, so the means are too low"] * bool(
            self.stopped
        )
        return Summary("Forecast", facts, self.table.join(self.probabilities()), cautions)
