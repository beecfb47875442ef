"""The result of drawing off-fault seismicity."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from etaskit._support.internal import Displayed, Floats, InputError, Summary, checks, storable
from etaskit.catalog import Catalog
from etaskit.catalog.internal import TimeAxis, take, trusted
from etaskit.physics._materials import SECONDS_PER_DAY
from etaskit.physics.fault_system import _plotting, _rate_state
from etaskit.physics.fault_system._run import Run
from etaskit.physics.halfspace import CoulombMap
from etaskit.physics.halfspace.internal import outlines


@storable("OffFault")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OffFault(Displayed):
    """What `off_fault_seismicity` drew.

    Attributes
    ----------
    catalog : Catalog
        The faults' events, with their ``event_number``, and the others, with their ``cell``. The
        one that does not apply is -1.
    cells : pandas.DataFrame
        Each cell's ``x``, ``y`` and ``z`` (m), ``strike``, ``stressing_rate`` (Pa/s), aftershock
        ``duration`` (days), and ``expected`` count.
    triggers : pandas.DataFrame
        The earthquakes whose stress counted.
    steps : numpy.ndarray
        Their Coulomb stress change in each cell, in Pa.
    a_sigma, rate : float
    run : Run
    """

    catalog: Catalog
    cells: pd.DataFrame
    triggers: pd.DataFrame
    steps: Floats
    a_sigma: float
    rate: float
    run: Run

    def _trigger(self, event: int | None) -> tuple[int, int, float]:
        """Its row, number and time. By default, the one that moves stress in the grid the most."""
        rows = (
            np.flatnonzero(self.triggers["event_number"] == event)
            if event is not None
            else np.argsort(-np.abs(self.steps).mean(axis=1))
        )
        if not len(rows):
            raise InputError(f"event {event} is not among the {len(self.triggers)} in .triggers")
        return (
            int(rows[0]),
            int(self.triggers["event_number"].iloc[rows[0]]),
            float(self.triggers["t"].iloc[rows[0]]),
        )

    def relative_rate(self, cell: int, t: ArrayLike) -> Floats:
        """A cell's rate over the reference rate, on the days `t` (the paper's eq. 7).

        Parameters
        ----------
        cell : int
            A row of `cells`.
        t : float or array
            In days.

        Returns
        -------
        numpy.ndarray
        """
        cell = checks.count("cell", cell, at_most=len(self.cells) - 1)
        times, duration = (
            np.append(self.catalog.start, self.triggers["t"]),
            self.cells["duration"][cell],
        )
        log_g = np.zeros(len(times))
        for k, elapsed in enumerate(np.diff(times)):
            log_g[k + 1] = (
                _rate_state.relaxed(log_g[k], elapsed / duration)
                - self.steps[k, cell] / self.a_sigma
            )
        days = checks.array("t", t)
        last = np.maximum(np.searchsorted(times, days) - 1, 0)
        return np.exp(
            -_rate_state.relaxed(log_g[last], np.maximum(days - times[last], 0) / duration).clip(
                -700
            )
        )

    def coulomb_map(self, *, event: int | None = None) -> CoulombMap:
        """One trigger's stress change on the cells' planes; its plot is the paper's fig. 5.

        Parameters
        ----------
        event : int, optional
            A trigger's ``event_number``; by default the one that moved stress the most.

        Returns
        -------
        CoulombMap
        """
        row, number, _ = self._trigger(event)
        return CoulombMap(
            table=self.cells[["x", "y"]].assign(coulomb=self.steps[row]),
            outlines=outlines(self.run.slip_model(number).elements),
            centre=self.run.system.centre,
        )

    def aftershocks(self, *, event: int | None = None, distance: float = 10e3) -> Catalog:
        """The off-fault events within `distance` m of a rupture, with time counted from it.

        Parameters
        ----------
        event : int, optional
            A trigger's ``event_number``; by default the one that moved stress the most.
        distance : float
            In m.

        Returns
        -------
        Catalog
        """
        from scipy.spatial import KDTree

        _, number, when = self._trigger(event)
        gap = KDTree(self.run.slip_model(number).elements[["x", "y"]]).query(
            self.cells[["x", "y"]]
        )[0]
        near = np.append(gap <= checks.number("distance", distance, above=0), False)
        events = take(
            self.catalog, np.flatnonzero(near[self.catalog["cell"].to_numpy().astype(int)])
        ).events
        return trusted(
            events.assign(t=events["t"] - when),
            TimeAxis(),
            self.catalog.start - when,
            self.catalog.end - when,
        )

    def plot(self, ax: Any = None, *, event: int | None = None, kind: str = "spread") -> Any:
        """Draw what followed one trigger, by default the one that moved stress the most.

        `kind` is the ``"spread"`` of aftershocks through four intervals (the paper's fig. 6), the
        ``"rate"`` in a strongly and a weakly loaded cell (fig. 4), or the ``"decay"`` near the
        rupture (fig. 7).

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        event : int, optional
            A trigger's ``event_number``; by default the one that moved stress the most.
        kind : str
            Which of these to draw.

        Returns
        -------
        matplotlib axes, or a list of them
        """
        row, number, when = self._trigger(event)
        if checks.choice("kind", kind, ("spread", "rate", "decay")) == "spread":
            events = self.catalog.select(start=when, end=when + 1000 / 24).events.query("cell >= 0")
            shapes = (
                outlines(self.run.system.elements),
                outlines(self.run.slip_model(number).elements),
            )
            return _plotting.spread(
                events.assign(hours=24 * (events["t"] - when)),
                self.cells,
                *shapes,
                self.run.system.centre,
                ax,
            )
        edges = np.geomspace(1e-4, max(min(1e4, self.catalog.end - when), 1), 25)
        if kind == "decay":
            return _plotting.decay(
                edges, np.histogram(self.aftershocks(event=number)["t"].to_numpy(), edges)[0], ax
            )
        curves = {}
        for cell in (
            int(self.steps[row].argmax()),
            int(np.abs(self.steps[row] - 3 * self.a_sigma).argmin()),
        ):
            drawn = np.histogram(
                self.catalog["t"].to_numpy()[self.catalog["cell"].to_numpy() == cell] - when, edges
            )[0]
            label = f"Step of {self.steps[row, cell] / 1e6:.2g} MPa"
            curves[label] = (
                self.relative_rate(cell, when + edges),
                drawn / np.diff(edges) / (self.rate * SECONDS_PER_DAY),
            )
        return _plotting.rates(edges, curves, ax)

    def _summary(self) -> Summary:
        drawn = int((self.catalog["cell"].to_numpy() >= 0).sum())
        facts = {
            "period": f"{(self.catalog.end - self.catalog.start) / 365.25:,.4g} years",
            "cells": f"{len(self.cells):,}",
            "triggers": f"{len(self.triggers):,}",
            "events": (
                f"{drawn:,} drawn, {self.cells['expected'].sum():,.0f} "
                f"expected; {len(self.catalog) - drawn:,} on the faults"
            ),
        }
        return Summary("Off-fault seismicity", facts)
