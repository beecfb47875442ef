"""Triggers and what they trigger, as Felzer, Abercrombie & Ekstrom (2004) define them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    InputError,
    Record,
    Seed,
    Summary,
    checks,
    in_bursts,
    storable,
)
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import at_least, require_catalog, take
from etaskit.magnitudes.internal import found_mc
from etaskit.sequences import _felzer_plotting
from etaskit.sequences._bath import BathLaw, bath_law
from etaskit.sequences._cluster_search import assign
from etaskit.sequences._doublets import DoubletTest, doublet_test
from etaskit.sequences._nucleation import NucleationTests, nucleation_tests
from etaskit.sequences._productivity import Productivity, productivity
from etaskit.sequences._regional import RegionalRates, regional_rates
from etaskit.sequences._triggers import (
    PRESETS,
    ClusterSettings,
    Triggers,
    fault_length,
    flat_coordinates,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Clusters")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Clusters(Displayed):
    """What `find_clusters` found, with the paper's tests as methods.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each event of `catalog`: whether it ``is_trigger``, the row of its ``trigger``
        or -1, and whether it ``is_aftershock`` or ``is_doublet`` of that trigger, or
        ``is_foreshock`` of a larger event that it triggered.
    catalog : Catalog
        The events that were used.
    settings : dict
    """

    table: pd.DataFrame
    catalog: Catalog
    settings: Record

    @property
    def _triggers(self) -> Triggers:
        return Triggers.of(
            self.catalog,
            self.table["is_trigger"].to_numpy(),
            self.table["trigger"].to_numpy(),
            ClusterSettings.among(self.settings),
        )

    def regional_rates(
        self, *, regions: Mapping[str, Region] | None = None, b_value: float = 1.0
    ) -> RegionalRates:
        """Predictions 1 and 2: doublet and foreshock rates are fixed multiples of aftershock rates.

        Parameters
        ----------
        regions : dict of Region, optional
            By default, our own rectangles around twelve of the paper's regions, since it gives no
            bounds.
        b_value : float
            The slope of the Gutenberg-Richter law.

        Returns
        -------
        RegionalRates
        """
        return regional_rates(self._triggers, regions, b_value)

    def doublet_test(
        self,
        *,
        region: Region | str | None = None,
        min_magnitude: float | None = None,
        alpha: float = 1.0,
        trials: int = 10_000,
        rng: Seed = None,
    ) -> DoubletTest:
        """Whether a region has more doublets than its aftershock rate and magnitudes explain.

        Parameters
        ----------
        region : Region or str, optional
            A region, or the name of a default one. By default, all events count.
        min_magnitude : float, optional
            The smallest trigger; by default one doublet band above mc.
        alpha : float
            How productivity grows with magnitude, in base 10.
        trials : int
            The number of Monte Carlo trials.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.

        Returns
        -------
        DoubletTest
        """
        return doublet_test(self._triggers, region, min_magnitude, alpha, trials, rng)

    def productivity(
        self, *, min_triggered: float = 3.5, bin_width: float = 0.2, min_triggers: int = 10
    ) -> Productivity:
        """Predictions 3 and 4: triggering grows as 10^M, and ignores which event is the larger.

        Parameters
        ----------
        min_triggered : float
            The smallest triggered event that is counted.
        bin_width : float
            Of the magnitude bins.
        min_triggers : int
            Bins with fewer triggers are not fitted.

        Returns
        -------
        Productivity
        """
        return productivity(self._triggers, min_triggered, bin_width, min_triggers)

    def nucleation_tests(
        self, *, split: float = 4.5, radius: float = 10.0, bin_width: float = 0.2
    ) -> NucleationTests:
        """Whether foreshocks' size, number or area depend on their mainshock's magnitude.

        Parameters
        ----------
        split : float
            Mainshocks are above this magnitude.
        radius : float
            Areas take the foreshocks within so many km.
        bin_width : float
            Of the magnitude bins.

        Returns
        -------
        NucleationTests
        """
        return nucleation_tests(self._triggers, split, radius, bin_width)

    def bath_law(self, *, min_magnitude: float | None = None) -> BathLaw:
        """The gap to the largest aftershock, for mainshocks from `min_magnitude` (mc + 2).

        Parameters
        ----------
        min_magnitude : float, optional
            The smallest mainshock.

        Returns
        -------
        BathLaw
        """
        return bath_law(self._triggers, min_magnitude)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each triggered event's magnitude against its trigger's.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        triggers = self._triggers
        rows = np.flatnonzero(triggers.trigger >= 0)
        return _felzer_plotting.pairs(
            triggers.magnitude[triggers.trigger[rows]], triggers.magnitude[rows], ax
        )

    def _summary(self) -> Summary:
        table = self.table
        facts = {
            "events": f"{len(table):,} with M >= {self.settings['mc']:g}",
            "possible triggers": f"{table['is_trigger'].sum():,}",
            "triggered": f"{(table['trigger'] >= 0).sum():,}",
            **{
                f"{kind}s": f"{table[f'is_{kind}'].sum():,}"
                for kind in ("aftershock", "doublet", "foreshock")
            },
        }
        return Summary("Clusters of triggered events", facts)


def find_clusters(
    catalog: Catalog, *, preset: str = "global", progress: bool = True, **settings: Any
) -> Clusters:
    """Find each earthquake's triggered events, for the tests of single-mode triggering.

    An event may trigger unless it is in the box of a larger one, within `exclusion` days of it.
    It claims what follows in its own box within `window` days; the largest claimant wins.

    Parameters
    ----------
    catalog : Catalog
        With locations.
    preset : {"global", "california"}
        The paper's two sets of `settings`.
    progress : bool
        Show a bar during long work.
    **settings
        In place of the preset's, given here as global and then California:

        - ``mc``: the smallest magnitude, 5.6 and 2.2.
        - ``box``: half the box's side, in fault lengths, 2.5 and 2.
        - ``min_box``: the least half-side in km, 0 and 2.
        - ``stress_drop``: of the circular rupture that sets the fault length, 3e6 Pa.
        - ``window``, ``exclusion``: 2 and 30 days.
        - ``doublet_band``, ``aftershock_band``: a doublet is within 0.4 of its trigger's
          magnitude, and an aftershock from there to 1.0 below it.
        - ``leave_out``: a region to ignore; none, and Mammoth Lakes.
        - ``sparse_region``, ``sparse_mc``: where the catalog is complete only from a higher magnitude,
          below which events do not trigger; nowhere, and the far north and Nevada from 2.6.

    Returns
    -------
    Clusters

    Examples
    --------
    >>> import etaskit as ek
    >>> clusters = ek.sequences.find_clusters(ek.datasets.example(), preset="california")
    >>> bool(clusters.table["is_foreshock"].any())
    True
    """
    defaults = PRESETS[checks.choice("preset", preset, PRESETS)].record()
    if unknown := settings.keys() - defaults.keys():
        raise InputError(f"{sorted(unknown)[0]}= is not one of the settings, {list(defaults)}")
    if "mc" in settings:
        settings["mc"] = found_mc(settings["mc"], catalog)
    chosen = ClusterSettings.among(defaults | settings)
    used = require_catalog(catalog).select(min_magnitude=chosen.mc)
    if "sparse_region" not in settings and "latitude" not in used:
        chosen = replace(chosen, sparse_region=None)
    if chosen.leave_out is not None and ("leave_out" in settings or "latitude" in used):
        used = take(used, np.flatnonzero(~chosen.leave_out.contains(used)))
    if not len(used):
        raise InputError(f"no event reaches mc={chosen.mc:g}; pass a lower mc=, or another preset")

    t, magnitude = used["t"].to_numpy(), used["magnitude"].to_numpy().round(6)
    half = np.maximum(chosen.box * fault_length(magnitude, chosen.stress_drop), chosen.min_box)
    eligible, trigger = at_least(magnitude, chosen.completeness(used)), np.full(len(t), -1)
    periods = np.array([chosen.window, chosen.exclusion], float)
    in_bursts(
        assign,
        (t, magnitude, flat_coordinates(used), half, periods, eligible, trigger),
        len(t),
        "Clustering",
        progress,
    )
    kinds = Triggers.of(used, eligible, trigger, chosen).kinds()
    table = pd.DataFrame(
        {"is_trigger": eligible, "trigger": trigger} | {f"is_{k}": v for k, v in kinds.items()}
    )
    return Clusters(table=table, catalog=used, settings=chosen.record())
