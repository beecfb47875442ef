"""The result of simulating a fault network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Record,
    Summary,
    checks,
    storable,
)
from etaskit.catalog import Catalog
from etaskit.physics.dfn import _plotting
from etaskit.physics.dfn._joining import join
from etaskit.physics.dfn._network import FaultNetwork

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("dfn.Run")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Run(Displayed):
    """What `simulate` made.

    Attributes
    ----------
    catalog : Catalog
        Each event's ``t``, ``magnitude``, ``x`` and ``y`` (km, of the element on which it began),
        ``fault``, ``moment`` (N m), ``duration`` (s) and ``in_zone``.
    histories : pandas.DataFrame
        For the recorded faults, a row for each step of each ``element``: ``t`` (days), ``slip``
        (m), ``speed`` (m/s), and the ``shear`` and ``normal`` stress (Pa).
    slip : numpy.ndarray
        Each element's slip at the end, in m.
    initial_speed : numpy.ndarray
        Each fault's speed at the start, in m/s.
    network : FaultNetwork
    settings : dict
        The physical keywords of the run.
    """

    catalog: Catalog
    histories: pd.DataFrame
    slip: Floats
    initial_speed: Floats
    network: FaultNetwork
    settings: Record
    _parts: Catalog | None = None  # of a joined run, the events before joining

    def joined(self, *, seconds: float = 60.0, distance: float | None = None) -> Run:
        """The same run, with a rupture that spreads over several faults counted as one earthquake.

        Two events are joined if they begin within `seconds` of each other and their faults are within
        `distance`, and so are chains of such pairs.

        Parameters
        ----------
        seconds : float
            Ruptures less than a minute apart overlap on a seismogram, and are cataloged as one.
        distance : float, optional
            In m. By default it is the longer fault's length, within which its stress change is large.

        Returns
        -------
        Run
            A joined event has the time and place of its first part, the ``fault`` of its largest, the
            sum of their moments, and the number of ``faults`` that broke.
        """
        if "joined" in self.settings:
            raise InputError("this run is already joined; join the original one")
        rule = {
            "seconds": checks.number("seconds", seconds, at_least=0, at_most=86400),
            "distance": None
            if distance is None
            else checks.number("distance (m)", distance, at_least=0, infinite=True),
        }
        events = join(
            self.catalog.events, self.network.faults, rule["seconds"] or 0.0, rule["distance"]
        )
        catalog = Catalog(events, start=self.catalog.start, end=self.catalog.end)
        return replace(
            self, catalog=catalog, settings=self.settings | {"joined": rule}, _parts=self.catalog
        )

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "position",
        start: float | None = None,
        end: float | None = None,
    ) -> Axes:
        """Draw one panel of the paper's fig. 5.

        `kind` is ``"position"`` against time, a ``"map"`` of the faults that ruptured, the final
        ``"coulomb"`` stress change, or the recorded faults' ``"speed"``, ``"slip"``, ``"shear"``
        or ``"normal"`` stress against time.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        kind : str
            Which of these to draw.
        start : float, optional
            The first day whose events are shown.
        end : float, optional
            The last.

        Returns
        -------
        matplotlib axes
        """
        checks.choice("kind", kind, ("position", "map", "coulomb", *_plotting.HISTORIES))
        events, network = self.catalog.select(start=start, end=end).events, self.network
        elements = network.elements.assign(
            in_zone=network.faults["in_zone"].to_numpy()[network.elements["fault"]],
            shown=network.elements["fault"].isin(
                (self._parts or self.catalog).select(start=start, end=end)["fault"]
            ),
        )
        if kind == "position":
            return _plotting.positions(events, ax)
        if kind == "map":
            return _plotting.network(elements, ax)
        if kind == "coulomb":
            return _plotting.coulomb(self._stress_field(), elements[elements["shown"]], ax)
        if self.histories.empty:
            raise InputError(
                f"kind={kind!r} needs histories; simulate with record=[0], for fault 0"
            )
        return _plotting.histories(self.histories, kind, ax)

    def _stress_field(self) -> pd.DataFrame:
        elements, settings = self.network.elements, self.settings
        margin = self.network.faults["length"].max() * 0.7
        x, y = (
            np.linspace(elements[n].min() - margin, elements[n].max() + margin, 300) for n in "xy"
        )
        ratio = settings["shear_stress"] / settings["normal_stress"]
        return self.network.stress_change(
            self.slip, x, y[:, None], friction_coefficient=ratio, medium=settings["medium"]
        )

    def _summary(self) -> Summary:
        events = self.catalog.events
        facts = {
            "network": f"{self.network.elements['fault'].nunique():,} faults",
            "events": f"{len(events):,}, of which {events['in_zone'].sum():,} in the zone",
        }
        largest = events.nlargest(3, "magnitude")[["t", "magnitude", "x", "y", "fault"]]
        return Summary(f"Fault-network run of {self.catalog.end:g} days", facts, largest)
