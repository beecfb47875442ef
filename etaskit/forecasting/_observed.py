"""Setting a forecast against the catalog of what happened."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Integers, warn, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import Period, TimeAxis, axis_of, covered, essentials, require_catalog
from etaskit.etas.internal import Model, mismatch, process_of, threshold_cautions
from etaskit.forecasting._frame import median_and_range


class Scope(NamedTuple):
    """Which events a forecast counts, and when. `recent` has the lags of its history's last events."""

    model: Model
    region: Region | None
    origin: pd.Timestamp | None
    start: float
    lags: Floats
    horizons: tuple[float, ...]
    recent: Floats | None

    def start_in(self, catalog: Catalog) -> float:
        """The forecast's start, in the catalog's days."""
        return self.start + axis_of(require_catalog(catalog)).shift_from(
            TimeAxis.from_origin(self.origin)
        )

    def counts_in(self, catalog: Catalog) -> pd.Series:
        """The count by each lag that the catalog covers."""
        zero = self.start_in(catalog)
        if (self.origin is None) != (catalog.origin is None):
            warn(
                "only one of the forecast and the catalog has dates, so their days are taken to be the same"
            )
        if (first := covered(catalog, Period(zero, zero + self.horizons[0])).start) > zero:
            raise InputError(
                f"the catalog begins {first - zero:g} days after the forecast, so it cannot give the "
                "counts; if that time was observed and had no events, say so with ek.Catalog(table, start=)"
            )
        cautions = threshold_cautions(self.model, catalog)
        if self.region is not None:
            catalog = (
                essentials(catalog).select(min_magnitude=self.model.mc).select(region=self.region)
            )
        warn_of(cautions or self._other_data(catalog, zero))
        t = process_of(self.model, catalog).scored_times(Period(zero, max(zero, catalog.end)))
        lags = self.lags[zero + self.lags <= catalog.end + 1e-9]
        # A change of origin moves a time by rounding, which must not bring in an event at the start.
        before, *counts = np.searchsorted(t, zero + np.append(0, lags) + 1e-9, "right")
        return pd.Series(np.array(counts, int) - before, lags)

    def _other_data(self, catalog: Catalog, zero: float) -> list[str]:
        """A caution if the catalog reaches back before the start, the day `zero`, with other events."""
        if self.recent is None or not len(self.recent):
            return []
        both = Period(
            max(zero + self.recent[0] - 1e-6, catalog.start),
            min(zero + self.recent[-1] + 1e-6, catalog.end),
        )
        if both.duration <= 0:
            return []
        own = zero + self.recent[zero + self.recent >= both.start]
        found = mismatch(own, process_of(self.model, catalog).scored_times(both))
        return [f"the forecast's history is of other data: {found}"] * bool(found)

    def at_horizons(self, catalog: Catalog) -> pd.Series:
        """The count by each horizon that the catalog covers."""
        observed = self.counts_in(catalog)
        observed = observed[observed.index.isin(self.horizons)].rename_axis("days")
        if observed.empty:
            raise InputError(
                f"the catalog ends before the first horizon, {self.horizons[0]:g} days after the start"
            )
        return observed


def number_test(observed: pd.Series, counts: Integers, *, stopped: bool) -> pd.DataFrame:
    """CSEP's N-test, of `counts` by run and horizon. Some runs were `stopped` short, or none."""
    if stopped and (observed.to_numpy() >= counts[:, -1].max()).any():
        warn("more events happened than max_events let a run have, so the test is not valid")
    shares = {
        "p_too_few": (counts >= observed.to_numpy()).mean(axis=0),
        "p_too_many": (counts <= observed.to_numpy()).mean(axis=0),
    }
    return observed.to_frame("observed").assign(median=median_and_range(counts)["median"], **shares)
