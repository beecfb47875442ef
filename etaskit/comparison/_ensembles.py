"""Ensembles of catalogs, side by side."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._numerics.internal import binomial_interval
from etaskit._support.internal import Displayed, EtaskitWarning, InputError, Summary, storable
from etaskit.catalog.internal import catalog_of
from etaskit.comparison import _plotting
from etaskit.comparison._ensemble_fit import EnsembleFit
from etaskit.foreshocks import ForeshockScan, LocalCatalog, scan_foreshocks
from etaskit.sequences import Stack, stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("EnsembleComparison")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EnsembleComparison(Displayed):
    """What `compare_ensembles` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each ensemble: its number of ``sequences``, and each side's count, exponent and
        b-value with their errors. After a scan, also how many mainshocks were ``scanned`` and
        ``anomalous``, with the share and its 95% interval.
    stacks, scans : dict
        Each ensemble's `Stack`, and its `ForeshockScan` if there was one.
    """

    table: pd.DataFrame
    stacks: dict[Any, Stack]
    scans: dict[Any, ForeshockScan]

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the mean cumulative counts, and the rates before and after (figs. 10, 12 and 13).

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.stacks(self.stacks, ax)

    def _summary(self) -> Summary:
        shown = [name for name in self.table if not name.endswith("_stderr")]
        return Summary(f"Comparison of {len(self.table)} ensembles", {}, self.table[shown].T)


def compare_ensembles(
    ensembles: Mapping[Any, Any],
    *,
    scan: bool = False,
    n_jobs: int | None = None,
    progress: bool = True,
    **stacking: Any,
) -> EnsembleComparison:
    """Stack each ensemble in the same way, and set the results side by side.

    Parameters
    ----------
    ensembles : dict
        By name: a list of catalogs, runs or local catalogs; a `Stack`; or an `EnsembleFit`, which
        stands for its ETAS catalogs.
    scan : bool
        Also run `etaskit.scan_foreshocks` on the stacked mainshocks of each list, with its
        whole catalog as the local one, and count the anomalies.
    n_jobs, progress
        For the scans.
    **stacking
        Keywords of `etaskit.sequences.stack`, such as ``mc=2.5``.

    Returns
    -------
    EnsembleComparison
    """
    if not isinstance(ensembles, Mapping) or not ensembles:
        raise InputError("ensembles must be a dict, such as {'DFN': runs, 'ETAS': catalogs}")
    stacks, scans = {}, {}
    rows: dict[Any, dict[str, float]] = {}
    for name, members in ensembles.items():
        members = members.simulated if isinstance(members, EnsembleFit) else members
        stacked = stacks[name] = (
            members if isinstance(members, Stack) else stack(members, **stacking)
        )
        sides = stacked.table.iterrows()
        rows[name] = {"sequences": len(stacked.mainshocks)}
        rows[name] |= {
            f"{side[:-1]}_{key}": value for side, row in sides for key, value in row.items()
        }
        if scan and isinstance(members, list | tuple):
            scans[name] = _scan(members, stacked, stacking.get("mc"), n_jobs, progress)
            rows[name] |= _anomalies(scans[name].table)
    if len({(each.before, each.after, each.min_lag) for each in stacks.values()}) > 1:
        raise InputError(
            "the stacks differ in before=, after= or min_lag=, so they cannot be compared"
        )
    return EnsembleComparison(
        table=pd.DataFrame.from_dict(rows, orient="index"), stacks=stacks, scans=scans
    )


def _scan(
    members: Any, stacked: Stack, mc: float | None, n_jobs: int | None, progress: bool
) -> ForeshockScan:
    local_catalogs = [
        LocalCatalog(
            catalog_of(members[row.catalog]),
            mainshock_id=row.catalog,
            mainshock_t=row.t,
            mc=getattr(members[row.catalog], "mc", None),
        )
        for row in stacked.mainshocks.itertuples()
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EtaskitWarning)  # the table counts those that were scanned
        return scan_foreshocks(local_catalogs, mc=mc, n_jobs=n_jobs, progress=progress)


def _anomalies(table: pd.DataFrame) -> dict[str, float]:
    scanned, anomalous = int((table["reason"] == "").sum()), int(table["anomalous"].sum())
    share, low, high = binomial_interval(anomalous, scanned)
    return {
        "scanned": scanned,
        "anomalous": anomalous,
        "share": share,
        "share_low": low,
        "share_high": high,
    }
