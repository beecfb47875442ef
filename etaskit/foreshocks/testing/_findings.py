"""What a scan found, in the form that its validation and its report work on."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._support.internal import PAGE, InputError, Workers, panels, warn
from etaskit.catalog.internal import essentials
from etaskit.etas.internal import Fit
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.testing import _plotting, _tables
from etaskit.foreshocks.testing._analysis import Analysis, analyse
from etaskit.foreshocks.testing._portrait import Portrait
from etaskit.foreshocks.testing._roc import ROC, roc_of
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._site import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_WINDOWS = 50_000_000
# Fits of small catalogs spend most of their time in Python, so many of them repay starting processes.
_SMALL, _MANY = 5000, 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """The content of a `ForeshockScan`, with typed settings."""

    table: pd.DataFrame
    fits: pd.DataFrame
    windows: pd.DataFrame
    local_catalogs: tuple[LocalCatalog, ...]
    settings: ScanSettings
    fitted: tuple[list[Fit], ...]  # for each mainshock, without their catalogs
    inputs: tuple[str, ...] = ()  # the files that the catalog was read from

    @property
    def analysed(self) -> pd.DataFrame:
        """The rows of the mainshocks that could be analysed."""
        return self.table[self.table["reason"] == ""]

    def local(self, mainshock_id: object) -> LocalCatalog:
        if str(mainshock_id) not in self.table.index:
            raise InputError(
                f"{mainshock_id!r} is not a mainshock of this scan; the ids are in table.index, "
                f"such as {self.table.index[0]!r}"
            )
        return self.local_catalogs[self.table.index.get_loc(str(mainshock_id))]

    def fits_of(self, mainshock_id: str) -> list[Fit]:
        """A mainshock's fits, each with the events that it was fitted to."""
        events = Site.of(self.local(mainshock_id), self.settings).seen_by_fits(self.settings)
        fits = self.fitted[self.table.index.get_loc(mainshock_id)]
        return [replace(fit, catalog=events) for fit in fits]

    def largest_p(self) -> pd.DataFrame:
        """Each window's largest log10 p over the fits."""
        windows = self.windows.groupby(["mainshock_id", "end"], as_index=False, sort=False)
        return windows["log10_p"].max()

    def roc(self, exclude: Iterable[object] = ()) -> ROC:
        """See `ForeshockScan.roc`."""
        left_out = [self.local(name).mainshock_id for name in exclude]
        largest = self.largest_p()
        largest = largest[~largest["mainshock_id"].isin(left_out)]
        log10_p, foreshock = largest["log10_p"].to_numpy(), largest["end"].to_numpy() == 0
        return roc_of(log10_p[foreshock], log10_p[~foreshock])

    def portrait(self, mainshock_id: object) -> Portrait:
        """What one mainshock's figure shows."""
        local, windows = self._with_windows(mainshock_id)
        return Portrait.of(local, self.table.loc[local.mainshock_id], windows, self.settings)

    def plot_sequence(self, mainshock_id: object, ax: Any = None) -> list[Axes]:
        """One mainshock's p-values and events."""
        return self.portrait(mainshock_id).plot(ax)

    def plot_overview(self, ax: Any = None) -> list[Axes]:
        """The ROC curve and p-hat."""
        anomalous, everything = self.table.index[self.table["anomalous"]], self.roc()
        left, right = panels(ax, 1, 2, (PAGE, 4.8))
        everything.plot(left)
        if 0 < len(anomalous) < everything.n_mainshocks:
            self.roc(anomalous).plot(left, label=f"Without the {len(anomalous)} anomalous")
        _plotting.specificity(self.table, self.fits, self.settings, right)
        return [left, right]

    def plot_background(self, mainshock_id: object, ax: Any = None) -> list[Axes]:
        """See `ForeshockScan.plot_background`."""
        if mainshock_id is None:
            return [_plotting.background_ranks(self.table, self.fits, self.settings, ax)]
        local, windows = self._with_windows(mainshock_id)
        verdict = self.table.loc[local.mainshock_id]
        return _plotting.background_counts(verdict, windows[windows["end"] <= 0], self.settings, ax)

    def analysed_local(self, mainshock_id: object) -> LocalCatalog:
        local = self.local(mainshock_id)
        if reason := self.table.loc[local.mainshock_id, "reason"]:
            raise InputError(f"mainshock {local.mainshock_id} was not analysed: {reason}")
        return local

    @property
    def sees_outside(self) -> bool:
        """Whether events outside the boxes triggered in them."""
        wanted = self.settings.outside_triggers and self.settings.refit
        return wanted and any(local.outside is not None for local in self.local_catalogs)

    @functools.cached_property
    def _window_rows(self) -> dict[Any, Any]:
        return self.windows.groupby("mainshock_id", sort=False).indices

    def _with_windows(self, mainshock_id: object) -> tuple[LocalCatalog, pd.DataFrame]:
        local = self.analysed_local(mainshock_id)
        return local, self.windows.take(self._window_rows[local.mainshock_id])


def run_scan(
    local_catalogs: Sequence[LocalCatalog],
    settings: ScanSettings,
    workers: Workers,
    cautions: Sequence[str] = (),
) -> Findings:
    """Analyse every local catalog. The `cautions` bear on all of them."""
    _check_against(local_catalogs, settings)
    work = functools.partial(analyse, settings=settings)
    tasks = [replace(local, catalog=essentials(local.catalog)) for local in local_catalogs]
    small = sum(len(local.catalog) < _SMALL for local in tasks) * settings.refit
    workers = replace(workers, prefer="processes") if small >= _MANY else workers
    analyses = [Analysis(*each) for each in workers.map(work, tasks, "Scanning mainshocks")]
    analyses = [each._replace(cautions=[*cautions, *each.cautions]) for each in analyses]
    if failed := [each.reason for each in analyses if each.reason]:
        warn(
            f"{len(failed)} of {len(analyses)} mainshocks could not be analysed (the first: "
            f"{failed[0]}); the table's reason column has each cause"
        )
    fits = _tables.fits_table(analyses)
    return Findings(
        table=_tables.verdict_table(local_catalogs, analyses, fits, settings),
        fits=fits,
        windows=_tables.windows_table(analyses),
        local_catalogs=tuple(
            replace(local, mc=analysis.mc)
            for local, analysis in zip(local_catalogs, analyses, strict=True)
        ),
        settings=settings,
        fitted=tuple(analysis.fitted for analysis in analyses),
    )


def _check_against(local_catalogs: Sequence[LocalCatalog], settings: ScanSettings) -> None:
    names = Counter(local.mainshock_id for local in local_catalogs)
    [(commonest, times)] = names.most_common(1)
    if times > 1:
        raise InputError(f"{times} local catalogs have the mainshock_id {commonest!r}")
    if isinstance(settings.mc, Mapping) and (unknown := settings.mc.keys() - names.keys()):
        raise InputError(
            f"mc= names {sorted(unknown)[0]!r}, which is not one of the mainshocks; "
            "a scan takes one mc for each, and none that changes with time"
        )
    if settings.spacetime and any(local.region is None for local in local_catalogs):
        raise InputError("spacetime= needs a box_size, or a region in each LocalCatalog")
    days = sum(local.catalog.end - local.catalog.start for local in local_catalogs)
    if (count := days / settings.step * len(settings.fixed_alpha)) > MAX_WINDOWS:
        raise InputError(
            f"step={settings.step:g} days makes {count:.3g} windows, and the limit is "
            f"{MAX_WINDOWS:,}; lengthen the step"
        )
