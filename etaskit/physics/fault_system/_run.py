"""The result of simulating a fault system."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, InputError, Record, Summary, checks, storable
from etaskit.catalog import Catalog
from etaskit.physics._materials import SECONDS_PER_DAY
from etaskit.physics.fault_system import _plotting
from etaskit.physics.fault_system._system import FaultSystem, location_columns
from etaskit.physics.halfspace import SlipModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("fault_system.Run")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Run(Displayed):
    """What `simulate` made, or `read_rsqsim` read.

    Attributes
    ----------
    catalog : Catalog
        Each event at the centre of its first ``element``, with its ``event_number``, ``moment``
        (N m), ``area`` (m2), ``duration`` (s), ``section``, and the number of ``sections`` broken.
    slips : pandas.DataFrame
        A row for each ``event`` and ``element``: its ``slip`` (m), and its ``onset`` in seconds
        from the start of the event.
    system : FaultSystem
    settings : dict
    guards : dict
        How many interactions were switched off, how many elements keep a constant normal stress,
        and how often a rupturing element ended on the floor of normal stress, or was locked at
        ``max_slip``.
    severed : pandas.DataFrame
        The ``source``, ``receiver`` and ``coupling`` of each interaction that was switched off.
    """

    catalog: Catalog
    slips: pd.DataFrame
    system: FaultSystem
    settings: Record
    guards: dict[str, int]
    severed: pd.DataFrame

    def slip_model(self, event: int) -> SlipModel:
        """The slip of the event with this ``event_number``.

        Parameters
        ----------
        event : int
            Its number in the catalog.

        Returns
        -------
        SlipModel
        """
        rows = self.slips[
            self.slips["event"] == checks.count("event", event, at_most=len(self.catalog) - 1)
        ]
        elements = self.system.elements.take(rows["element"])
        return SlipModel(
            elements.assign(slip=rows["slip"].to_numpy(), onset=rows["onset"].to_numpy()),
            medium=self.settings["medium"],
            centre=self.system.centre,
        )

    @property
    def budget(self) -> pd.DataFrame:
        """For each section, the mean slip in m that loading ``imposed`` and that events ``released``.

        Their ``ratio`` tends to 1. A section is ``unbalanced`` if they differ by over 5%, and by more than
        it could be storing: twice its ``largest`` slip in one event, and at least 10 m.
        """
        elements, slips = self.system.elements, self.slips.groupby("element")["slip"]
        seconds = (self.catalog.end - self.catalog.start) * SECONDS_PER_DAY
        by_element = pd.DataFrame(
            {"imposed": elements["slip_rate"] * seconds, "released": slips.sum()}
        ).fillna(0)
        area = elements["area"].groupby(elements["section"]).sum()
        table = (
            by_element.mul(elements["area"], axis=0)
            .groupby(elements["section"])
            .sum()
            .div(area, axis=0)
        )
        largest = (
            slips.max().reindex(elements.index, fill_value=0).groupby(elements["section"]).max()
        )
        allowed = np.maximum(np.maximum(2 * largest, 10), 0.05 * table["imposed"])
        return table.assign(
            ratio=table["released"] / table["imposed"].where(table["imposed"] > 0),
            largest=largest,
            unbalanced=(table["released"] - table["imposed"]).abs() > allowed,
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the number of events a year against magnitude (Xu et al. 2014, fig. 2).

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.magnitudes(
            self.catalog["magnitude"].to_numpy(),
            (self.catalog.end - self.catalog.start) / 365.25,
            ax,
        )

    def _summary(self) -> Summary:
        events = self.catalog.events
        facts = {"elements": f"{len(self.system.elements):,}"} | {
            name: f"{count:,}" for name, count in self.guards.items()
        }
        largest = events.nlargest(3, "magnitude")[
            ["t", "magnitude", "duration", "section", "sections"]
        ]
        return Summary(
            f"Fault-system run of {len(events):,} events in {self.catalog.end / 365.25:,.0f} years",
            facts,
            largest,
        )


def assemble(
    system: FaultSystem,
    events: pd.DataFrame,
    slips: pd.DataFrame,
    settings: Record,
    guards: dict[str, int],
    severed: pd.DataFrame,
) -> Run:
    """Measure the `events`, which have their ``t``, ``duration`` and first ``element``."""
    elements = system.elements
    area, section = (
        elements["area"].to_numpy()[slips["element"]],
        pd.factorize(elements["section"])[0][slips["element"]],
    )
    if "moment" not in events:
        events["moment"] = settings["medium"].shear_modulus * np.bincount(
            slips["event"], area * slips["slip"], len(events)
        )
        events["magnitude"] = (np.log10(events["moment"]) - 9.1) / 1.5
    first = elements.take(events["element"])
    events = events.assign(
        **location_columns(system, first["x"].to_numpy(), first["y"].to_numpy()),
        depth=-first["z"].to_numpy() / 1000,
        event_number=np.arange(len(events)),
        area=np.bincount(slips["event"], area, len(events)),
        section=first["section"].to_numpy(),
        sections=pd.Series(section)
        .groupby(slips["event"].to_numpy())
        .nunique()
        .reindex(events.index, fill_value=0),
    )
    catalog = Catalog(
        events,
        start=min(0, events["t"].min()),
        end=(events["t"] + events["duration"] / SECONDS_PER_DAY).max(),
    )
    return Run(
        catalog=catalog,
        slips=slips,
        system=system,
        settings=settings,
        guards=guards,
        severed=severed,
    )


def run_of(model: SlipModel, start: float, end: float) -> Run:
    """A run from `start` to `end`, whose one event is the model's, on day 0 and nearest to x = y = 0."""
    start, end = checks.number("start", start, at_most=0), checks.number("end", end, above=0)
    if not model.moment:
        raise InputError("the slip model has no slip")
    elements = model.elements
    backward = elements["slip"] < 0
    system = FaultSystem(
        elements.drop(columns="slip").assign(slip_rate=0.0, rake=elements["rake"] + 180 * backward),
        centre=model.centre,
    )
    first = int(np.hypot(elements["x"], elements["y"]).argmin())
    events = pd.DataFrame({"t": [0.0], "duration": 0.0, "element": first})
    slips = pd.DataFrame(
        {"event": 0, "element": elements.index, "slip": elements["slip"].abs(), "onset": 0.0}
    )
    run = assemble(system, events, slips, {"medium": model.medium}, {}, none_severed())
    return replace(run, catalog=Catalog(run.catalog.events, start=start, end=end))


def none_severed() -> pd.DataFrame:
    return pd.DataFrame(columns=["source", "receiver", "coupling"], dtype=float)
