"""One area's events, and the fits that serve as its null."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import at_least, axis_of, essentials, table_of, take, trusted
from etaskit.etas import ETAS
from etaskit.etas.internal import (
    TEMPORAL,
    Fit,
    SpaceTimeSettings,
    TemporalSettings,
    fit_open,
    fit_spacetime,
    fit_temporal,
    in_days_of,
    threshold_of,
)
from etaskit.foreshocks.selection._geometry import LEAST_WEIGHT, Area
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.testing._settings import ScanSettings


class Site(NamedTuple):
    """What a null is fitted to. `outside` is None unless those events are to trigger."""

    catalog: Catalog
    mc: float
    region: Region | None
    outside: Catalog | None
    model: ETAS | None = None

    @classmethod
    def of(cls, local: LocalCatalog, settings: ScanSettings) -> Self:
        """For a local catalog whose mc is known. A given model has no term for outside events."""
        assert local.mc is not None
        outside = local.outside if settings.outside_triggers and settings.refit else None
        return cls(
            local.catalog, local.mc, local.region, outside, None if settings.refit else local.model
        )

    def tested(self, settings: ScanSettings) -> Catalog:
        """The events that are scored and counted."""
        events = essentials(self.catalog).select(
            min_magnitude=self.mc, region=self.region if settings.spacetime else None
        )
        if self.model is None or self.model.completeness is None:
            return events
        threshold = threshold_of(in_days_of(self.model, events))
        return take(
            events,
            np.flatnonzero(
                threshold.reached(events["t"].to_numpy(), events["magnitude"].to_numpy())
            ),
        )

    def seen_by_fits(self, settings: ScanSettings) -> Catalog:
        """The fits' catalog. A space-time model takes the outside events with the others."""
        events = self.tested(settings)
        if not settings.spacetime or self.outside is None:
            return events
        return together(events, take(self.outside, self.sources()[0]))

    def sources(self) -> tuple[Integers, Floats]:
        """The rows of the outside events that count, and their weights."""
        if self.outside is None or self.region is None or not len(self.outside):
            return np.zeros(0, int), np.zeros(0)
        area, magnitude = Area(self.region), self.outside["magnitude"].to_numpy()
        weight = area.weights(*area.places(self.outside), magnitude, self.mc)
        rows = np.flatnonzero((weight >= LEAST_WEIGHT) & at_least(magnitude, self.mc))
        rows = rows[~self.region.contains(take(essentials(self.outside), rows))]
        return rows, weight[rows]

    def fits(self, events: Catalog, settings: ScanSettings, end: float) -> list[Fit]:
        """A fit for each `fixed_alpha`, up to the day `end`. `events` is `seen_by_fits`."""
        held = [{} if alpha is None else {"alpha": alpha} for alpha in settings.fixed_alpha]
        if settings.spacetime and self.region is not None:
            in_space = SpaceTimeSettings(method=settings.method, background=settings.spacetime)
            return [
                fit_spacetime(events, self.mc, self.region, in_space.holding(each), end=end)
                for each in held
            ]
        options = TemporalSettings.among(vars(settings))
        if options.smooths_background:
            count = max(2, round((end - events.start) / settings.knot_spacing) + 1)
            knots = np.linspace(events.start, end, count, endpoint=options.background == "spline")
            options = replace(options, knots=knots.tolist())
        if self.model is not None:
            given = {name: getattr(self.model, name) for name in TEMPORAL}
            return [
                replace(fit_temporal(events, self.mc, options.holding(given)), model=self.model)
            ]
        rows, weight = self.sources()
        t = weight if self.outside is None else self.outside["t"].to_numpy()[rows]
        if self.region is None or not (t < end).any():
            return [fit_temporal(events, self.mc, options.holding(each), end=end) for each in held]
        area, magnitude = Area(self.region), events["magnitude"].to_numpy()
        shares = np.ones(len(events))
        if all(name in events for name in area.names):
            shares = np.nan_to_num(area.weights(*area.places(events), magnitude, magnitude), nan=1)
        return [
            fit_open(events, self.mc, options.holding(each), (t, weight), shares, end)
            for each in held
        ]


def together(inside: Catalog, outside: Catalog) -> Catalog:
    """Both catalogs' events, with the columns that they share, in the window of the first."""
    tables = [table_of(inside), table_of(outside)[outside["t"].between(inside.start, inside.end)]]
    events = pd.concat(tables, join="inner").sort_values("t", kind="stable", ignore_index=True)
    return trusted(events, axis_of(inside), inside.start, inside.end)
