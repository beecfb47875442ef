"""The result of declustering."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Booleans,
    Displayed,
    InputError,
    Record,
    Seed,
    Summary,
    checks,
    storable,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import coordinate_names, take
from etaskit.declustering import _plotting
from etaskit.declustering._poisson import poisson_tests
from etaskit.declustering._stochastic import by_etas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Declustering")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Declustering(Displayed):
    """What `decluster` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each event of `source`: ``is_background``, its ``probability``, the ``cluster``
        and the ``role`` in it. A cluster's largest event is its mainshock, even if it is alone.
        The methods that build trees add each event's ``parent``, a row number or -1; their
        background events are the trees' first, not their largest, unless ``keep`` says so.
    method : str
    settings : dict
        The options given, and those that the method chose.
    source : Catalog
        The catalog as it was given.
    """

    table: pd.DataFrame
    method: str
    settings: Record
    source: Catalog

    @property
    def is_background(self) -> Booleans:
        """One flag for each event."""
        return self.table["is_background"].to_numpy(copy=True)

    @property
    def catalog(self) -> Catalog:
        """The declustered catalog."""
        return take(self.source, np.flatnonzero(self.is_background))

    @property
    def clusters(self) -> pd.DataFrame:
        """A row for each cluster of two or more: its mainshock, size, and first and last day."""
        table = self.table.assign(t=self.source["t"].to_numpy())
        groups = table.groupby("cluster")["t"].agg(events="size", start="min", end="max")
        rows = table.index[table["role"] == "mainshock"]
        shown = self.source.events.columns.intersection(
            ["t", "time", "magnitude", "event_id", *coordinate_names(self.source)]
        )
        main = (
            self.source.events.loc[rows, shown]
            .assign(mainshock=rows)
            .set_axis(table["cluster"][rows])
        )
        groups["foreshocks"] = (table["role"] == "foreshock").groupby(table["cluster"]).sum()
        groups["aftershocks"] = groups["events"] - groups["foreshocks"] - 1
        return main.join(groups).sort_index().query("events > 1")

    def sample(self, *, rng: Seed = None) -> Declustering:
        """Another draw of the background and the family trees, after a stochastic declustering.

        Parameters
        ----------
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.

        Returns
        -------
        Declustering
        """
        if self.method != "stochastic":
            raise InputError(f"only the stochastic method has other draws; this is {self.method!r}")
        labels = by_etas(self.source, False, fit=self.settings["fit"], rng=rng)
        return replace(self, table=labels.table(self.source["magnitude"].to_numpy()))

    def poisson_test(self) -> pd.DataFrame:
        """Two tests of whether the background is Poisson in time. A low ``p_value`` says it is not.

        One is Kolmogorov-Smirnov's, for a steady rate. The other's statistic is the variance of
        counts over their mean, in intervals that hold five events on average.

        Returns
        -------
        pandas.DataFrame
        """
        return poisson_tests(
            self.source["t"].to_numpy()[self.is_background], self.source.start, self.source.end
        )

    def plot(self, ax: Axes | None = None, *, kind: str = "cumulative", faults: Any = None) -> Axes:
        """Draw the ``"cumulative"`` counts, a ``"map"``, or nearest neighbours' ``"proximity"``.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        kind : str
            Which of these to draw.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        if checks.choice("kind", kind, ("cumulative", "map", "proximity")) == "cumulative":
            return _plotting.cumulative(self.source.events, {"Background": self.is_background}, ax)
        if kind == "map":
            return _plotting.epicentres(self.source.events, self.is_background, ax, faults)
        if "log10_proximity" not in self.table:
            raise InputError("kind='proximity' needs method='nearest-neighbour'")
        return _plotting.proximity(self.table.dropna(), self.settings["threshold"], ax)

    def _summary(self) -> Summary:
        clusters, background = self.clusters, int(self.is_background.sum())
        facts = {
            "background": f"{background:,} of {len(self.table):,} ({background / len(self.table):.1%})",
            "clusters": f"{len(clusters):,} of two or more events; the largest follow",
            **{
                name: f"{value:.4g}"
                for name, value in self.settings.items()
                if isinstance(value, float)
            },
        }
        shown = ["time" if "time" in clusters else "t", "magnitude", "foreshocks", "aftershocks"]
        return Summary(
            f"Declustering by {self.method}", facts, clusters.nlargest(5, "events")[shown]
        )
