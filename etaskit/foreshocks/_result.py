"""The result of a foreshock scan."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._figures import panels
from etaskit._parallel import parallel_map
from etaskit._storage import storable
from etaskit._types import PathLike, Seed
from etaskit.catalog import Catalog
from etaskit.foreshocks import _plotting
from etaskit.foreshocks._analysis import tested_events
from etaskit.foreshocks._calibrate import calibrate
from etaskit.foreshocks._calibration import Calibration
from etaskit.foreshocks._local import LocalCatalog
from etaskit.foreshocks._power import detectable
from etaskit.foreshocks._report import write_report
from etaskit.foreshocks._roc import ROC
from etaskit.foreshocks._sensitivity import Sensitivity, sensitivity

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
        unless the mainshock could not be analysed. ``poisson_p`` and ``gamma_p`` are the p-values
        under two rival nulls.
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
    _fitted: tuple[list[Any], ...]

    def roc(self, *, exclude: Iterable[str] = ()) -> ROC:
        """The ROC curve of each window's largest p-value, without the mainshocks in `exclude`."""
        names = [exclude] if isinstance(exclude, str | int) else exclude
        left_out = [self._local(name).mainshock_id for name in names]
        largest = self._largest()
        largest = largest[~largest["mainshock_id"].isin(left_out)]
        log10_p, foreshock = largest["log10_p"].to_numpy(), largest["end"].to_numpy() == 0
        return ROC._of(log10_p[foreshock], log10_p[~foreshock])

    def calibrate(
        self,
        *,
        simulations: int = 1000,
        null: Any = None,
        fdr: float = 0.05,
        rng: Seed = None,
        n_jobs: int | None = None,
        checkpoint: PathLike | None = None,
        progress: bool = True,
    ) -> Calibration:
        """Find how often the null gives so low a p-value before a mainshock.

        Parameters
        ----------
        simulations : int
            Of each local catalog, from its fit of lowest AIC.
        null : list of catalogs or runs, or a ForeshockScan, optional
            In place of the simulations: catalogs to scan with these settings, or a scan of them.
        fdr : float
            The false-discovery rate.
        rng, n_jobs, checkpoint, progress
            To resume from a `checkpoint` folder, give the same integer `rng`.
        """
        workers = {"n_jobs": n_jobs, "progress": progress, "checkpoint": checkpoint}
        return calibrate(self, simulations, null, fdr, rng, workers)

    def sensitivity(
        self,
        *,
        windows: Sequence[float] = (10, 20, 40),
        thresholds: Sequence[float] = (0.001, 0.05),
        mc_shifts: Sequence[float] = (0.25, 0.5),
        box_sizes: Sequence[float] | None = None,
        catalog: Catalog | None = None,
        draws: int = 100,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Sensitivity:
        """Test the same mainshocks again, with one setting changed at a time.

        Parameters
        ----------
        windows, thresholds, mc_shifts, box_sizes : sequences of float
            Days, p-values, additions to each Mc, and km. The default boxes are half the scan's, and
            with `catalog` twice too.
        catalog : Catalog, optional
            The regional catalog, which larger boxes need.
        draws : int
            Of the parameters, from each fit's covariance.
        rng, n_jobs, progress
        """
        if box_sizes is None:
            size = self.settings.get("box_size")
            box_sizes = [size / 2, size * 2][: 1 + (catalog is not None)] if size else []
        given = {
            "window": windows,
            "threshold": thresholds,
            "mc_shift": mc_shifts,
            "box_size": box_sizes,
        }
        ladders = {
            name: np.unique(
                _checks.array(f"{name}s", values, above=-5 if name == "mc_shift" else 0)
            ).tolist()
            for name, values in given.items()
        }
        ladders["draws"] = [_checks.count("draws", draws, at_most=100_000)]
        return sensitivity(
            self, ladders, catalog, _checks.generator(rng), {"n_jobs": n_jobs, "progress": progress}
        )

    def power(
        self,
        *,
        power: float = 0.8,
        simulations: int = 200,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """How large a transient in the foreshock window each test would reveal, with chance `power`.

        ``events`` is the number of planted background events, which trigger others; it is infinite
        beyond 2,048. ``rate`` is that a day, and ``false_alarms`` the chance of an alarm with none.
        """
        self._require_temporal("power")
        if self.settings["incompleteness"]:
            raise InputError("power needs a scan without incompleteness=True")
        table = self.table[self.table["reason"] == ""]
        seeds = _checks.generator(rng).spawn(len(table))
        tasks = list(
            zip(map(self._fits_of, table.index), table["t"], table["magnitude"], seeds, strict=True)
        )
        work = functools.partial(
            detectable,
            settings=self.settings,
            target=_checks.number("power", power, above=0, at_most=1),
            simulations=_checks.count("simulations", simulations, at_least=10, at_most=5000),
        )
        rows = parallel_map(work, tasks, n_jobs=n_jobs, progress=progress, description="Planting")
        found = pd.DataFrame(rows, table.index, ["false_alarms", "events"])
        return found.assign(rate=found["events"] / self.settings["window"]).reindex(
            self.table.index
        )

    def write_report(self, path: PathLike, *, calibration: Calibration | None = None) -> None:
        """Write one self-contained HTML page, with figures for the 200 lowest p-values."""
        if calibration is not None:
            _checks.instance("calibration", calibration, Calibration)
        write_report(self, path, calibration)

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

    def _largest(self) -> pd.DataFrame:
        """Each window's largest log10 p over the fits."""
        return self.windows.groupby(["mainshock_id", "end"], as_index=False, sort=False)[
            "log10_p"
        ].max()

    def _fits_of(self, mainshock_id: str) -> list[Any]:
        events = tested_events(self._local(mainshock_id), self.settings)
        return [
            replace(fit, catalog=events)
            for fit in self._fitted[self.table.index.get_loc(mainshock_id)]
        ]

    def _require_temporal(self, purpose: str) -> None:
        if self.settings["spacetime"]:
            raise InputError(f"a scan with spacetime= cannot be simulated for {purpose}")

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
            "under rival nulls": f"{(table['poisson_p'] < settings['threshold']).sum()} (Poisson), "
            f"{(table['gamma_p'] < settings['threshold']).sum()} (gamma)",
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
