"""The result of a foreshock scan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._figures import panels
from etaskit._storage import storable
from etaskit.foreshocks import _plotting
from etaskit.foreshocks._local import LocalCatalog
from etaskit.foreshocks._roc import ROC

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ForeshockScan")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ForeshockScan(Displayed):
    """What `scan_foreshocks` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each mainshock, indexed by ``mainshock_id``, with the verdicts ``anomalous``,
        ``specific``, ``background_anomalous`` and ``background_specific``. ``expected``,
        ``p_value``, ``log10_p`` and ``p_hat`` are the largest over the fits. ``reason`` is empty
        unless the mainshock could not be analysed.
    fits : pandas.DataFrame
        A row for each mainshock and ``fixed_alpha`` (NaN if free): parameters, errors,
        likelihood, and that fit's own tests.
    windows : pandas.DataFrame
        A row for each fit and window. ``end`` is in days from the mainshock, so it is 0 for the
        foreshock window.
    local_catalogs : tuple of LocalCatalog
        In the order of `table`, each with the ``mc`` that was used.
    settings : dict
        The keywords of the scan.
    """

    table: pd.DataFrame
    fits: pd.DataFrame
    windows: pd.DataFrame
    local_catalogs: tuple[LocalCatalog, ...]
    settings: dict[str, Any]

    def roc(self, *, exclude: Iterable[str] = ()) -> ROC:
        """The ROC curve of each window's largest p-value, without the mainshocks in `exclude`."""
        names = [exclude] if isinstance(exclude, str | int) else exclude
        left_out = [self._local(name).mainshock_id for name in names]
        kept = self.windows[~self.windows["mainshock_id"].isin(left_out)]
        largest = kept.groupby(["mainshock_id", "end"], as_index=False, sort=False)["log10_p"].max()
        log10_p, foreshock = largest["log10_p"].to_numpy(), largest["end"].to_numpy() == 0
        return ROC._of(log10_p[foreshock], log10_p[~foreshock])

    def plot(self, mainshock_id: str | None = None, ax: Any = None) -> list[Axes]:
        """Draw one mainshock's p-values and events, or with no id the ROC curve and p-hat.

        These are figs. 1 and 2 of Moutote et al. (2021).
        """
        if mainshock_id is not None:
            local, windows = self._analysed(mainshock_id)
            events = local.catalog.select(min_magnitude=local.mc)._events
            events = events.assign(t=events["t"] - local.mainshock_t)
            return _plotting.sequence(
                self.table.loc[local.mainshock_id], windows, events, self.settings, ax
            )
        anomalous = self.table.index[self.table["anomalous"]]
        everything = self.roc()
        left, right = panels(ax, 1, 2, (10.5, 4.8))
        everything.plot(left)
        if 0 < len(anomalous) < everything.n_mainshocks:
            self.roc(exclude=anomalous).plot(left, label=f"Without the {len(anomalous)} anomalous")
        _plotting.specificity(self.table, self.fits, self.settings, right)
        return [left, right]

    def plot_background(self, mainshock_id: str | None = None, ax: Any = None) -> list[Axes]:
        """Draw one mainshock's counts after declustering, or with no id how all of them rank.

        These are figs. 3a to 3c, and 3d, of Moutote et al. (2021).
        """
        if mainshock_id is None:
            return [_plotting.background_ranks(self.table, self.fits, self.settings, ax)]
        local, windows = self._analysed(mainshock_id)
        verdict = self.table.loc[local.mainshock_id]
        return _plotting.background_counts(verdict, windows[windows["end"] <= 0], self.settings, ax)

    def _local(self, mainshock_id: Any) -> LocalCatalog:
        if str(mainshock_id) not in self.table.index:
            raise InputError(
                f"{mainshock_id!r} is not a mainshock of this scan; the ids are in table.index, "
                f"such as {self.table.index[0]!r}"
            )
        return self.local_catalogs[self.table.index.get_loc(str(mainshock_id))]

    def _analysed(self, mainshock_id: Any) -> tuple[LocalCatalog, pd.DataFrame]:
        local = self._local(mainshock_id)
        if reason := self.table.loc[local.mainshock_id, "reason"]:
            raise InputError(f"mainshock {local.mainshock_id} was not analysed: {reason}")
        return local, self.windows[self.windows["mainshock_id"] == local.mainshock_id]

    def _summary(self) -> Summary:
        table, settings = self.table, self.settings
        analysed = int((table["reason"] == "").sum())
        fits = " and ".join(_plotting.variant_name(a, settings) for a in settings["fixed_alpha"])
        facts = {
            "test": f"{settings['window']:g}-day window, {settings['tail']} tail, "
            f"p < {settings['threshold']:g} with {fits}",
            "anomalous": f"{table['anomalous'].sum()} of {analysed}",
            "mainshock-specific": f"{table['specific'].sum()}",
            "anomalous after declustering": f"{table['background_anomalous'].sum()}, of which "
            f"{table['background_specific'].sum()} specific",
        }
        cautions = []
        if analysed < len(table):
            cautions.append(f"{len(table) - analysed} could not be analysed; see table['reason']")
        if doubtful := (table["cautions"] != "").sum():
            cautions.append(f"{doubtful} need care; see table['cautions']")
        shown = [
            "magnitude",
            "mc",
            "events",
            "observed",
            "expected",
            "p_value",
            "p_hat",
            "specific",
        ]
        anomalies = table.loc[table["anomalous"], shown].astype({"events": int, "observed": int})
        return Summary(f"Foreshock scan of {len(table)} mainshocks", facts, anomalies, cautions)
