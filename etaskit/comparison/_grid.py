"""Many ETAS fits in one call."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    EtaskitError,
    InputError,
    PathLike,
    Record,
    Summary,
    Workers,
    checks,
    storable,
    warn,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import keep_columns, require_catalog
from etaskit.comparison import _plotting
from etaskit.comparison._fits import above_the_best, row_of
from etaskit.comparison._typeset import Typeset
from etaskit.etas.internal import TemporalSettings, fit_temporal
from etaskit.magnitudes.internal import MC_METHODS, GivenMc, found_mc

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = ["catalog", "period", "variant", "mc"]


@storable("FitGrid")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FitGrid(Typeset, Displayed):
    """A `table` with a row for each ``catalog``, ``period``, ``variant`` and ``mc``.

    Fits of the same events share a ``group``, and ``delta_aic`` counts from the best of the group.
    A fit that could not be made has its ``reason``, and a doubtful one its ``cautions``.
    """

    table: pd.DataFrame

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw each parameter against mc, with its 95% interval.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.against_mc(self.table[self.table["reason"] == ""], ax)

    def _rows(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        table = _ranked(self.table)  # grids saved by release 0.1 have no groups
        varied = [key for key in _KEYS[:3] if table[key].nunique() > 1] or ["variant"]
        table = table.sort_values("group", kind="stable") if "group" in table else table
        return table[varied], table

    def _summary(self) -> Summary:
        shown = self.table.columns.intersection(
            [*_KEYS, "events", "mu", "A", "alpha", "c", "p", "delta_aic"]
        )
        failed = int((self.table["reason"] != "").sum())
        return Summary(
            f"Grid of {len(self.table)} ETAS fits",
            {},
            self.table[shown],
            [f"{failed} failed; see table['reason']"] * bool(failed),
        )


def fit_etas_grid(
    catalogs: Catalog | Mapping[str, Catalog],
    *,
    mc: GivenMc | Sequence[GivenMc] = None,
    periods: Sequence[tuple[Any, Any]] = ((None, None),),
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    n_jobs: int | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
) -> FitGrid:
    """Fit every combination of catalog, threshold, period and variant, in parallel.

    Parameters
    ----------
    catalogs : Catalog, or dict of them by name
        The events.
    mc : float, McEstimate or str, or a list of them
        A method of `estimate_mc` is applied to each catalog and period by itself.
    periods : list of (start, end)
        Each is fitted by itself; None stands for the catalog's own end.
    variants : dict, optional
        Keywords of `fit_etas` by name, as in ``{"free": {}, "alpha=2": {"fixed": {"alpha": 2}}}``.
    n_jobs : int, optional
        How many cores to use; by default all.
    checkpoint : path, optional
        A folder for finished pieces. The same call then resumes from it.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    FitGrid

    Examples
    --------
    >>> import etaskit as ek
    >>> grid = ek.fit_etas_grid(ek.datasets.example(), mc=[2, 2.5])
    >>> grid.table["alpha"].round(1).tolist()
    [2.0, 2.0]
    """
    named = catalogs if isinstance(catalogs, Mapping) else {"catalog": catalogs}
    variants = {"free": {}} if variants is None else checks.instance("variants", variants, Mapping)
    allowed = TemporalSettings().record().keys()
    for name, keywords in variants.items():
        if unknown := checks.instance(f"variants[{name!r}]", keywords, Mapping).keys() - allowed:
            raise InputError(
                f"variants[{name!r}] has {sorted(unknown)}; it may have {sorted(allowed)}"
            )
    if np.shape(np.asarray(periods, dtype=object))[1:] != (2,):
        raise InputError(f"periods must be a list of (start, end) pairs, got {periods!r}")
    light = {
        name: keep_columns(require_catalog(c), "t", "time", "magnitude")
        for name, c in named.items()
    }
    given = list(mc) if isinstance(mc, Iterable) and not isinstance(mc, str) else [mc]
    thresholds = [_checked_mc(each, light) for each in given]
    cells = list(itertools.product(light, map(tuple, periods), variants, thresholds))
    if not cells:
        raise InputError("the grid is empty; give at least one catalog, mc, period and variant")
    tasks = [
        (light[name], period, dict(variants[variant]), threshold)
        for name, period, variant, threshold in cells
    ]
    workers = Workers(n_jobs=n_jobs, progress=progress, checkpoint=checkpoint)
    rows = workers.map(_fit_cell, tasks, "Fitting")
    keys = [
        {
            "catalog": c,
            "period": f"{'start' if p[0] is None else p[0]} to {'end' if p[1] is None else p[1]}",
            "variant": v,
            "mc": math.nan if isinstance(m, str) else m,
        }
        for c, p, v, m in cells
    ]
    table = pd.DataFrame([key | row for key, row in zip(keys, rows, strict=True)])
    if len(failed := table.loc[table["reason"] != "", "reason"]):
        warn(
            f"{len(failed)} of {len(table)} fits failed (the first: {failed.iloc[0]}); see the reason column"
        )
    return FitGrid(table=_ranked(table))


def _fit_cell(task: tuple[Catalog, tuple[Any, ...], Record, float | str]) -> Record:
    catalog, (start, end), keywords, mc = task
    try:
        fit = fit_temporal(catalog, mc, TemporalSettings.among(keywords), start=start, end=end)
    except EtaskitError as error:
        return {"cautions": "", "reason": str(error)}
    return row_of(fit) | {"cautions": "; ".join(fit.cautions), "reason": ""}


def _checked_mc(mc: GivenMc, catalogs: Mapping[str, Catalog]) -> float | str:
    if isinstance(mc, str):
        return checks.choice("mc", mc, MC_METHODS)
    return checks.number("mc", found_mc(mc, next(iter(catalogs.values()))) if catalogs else 0)


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    if "aic" not in table:
        return table
    same = table.groupby(["catalog", "start", "end", "mc", "events"], sort=False)
    table = table.assign(group=same.ngroup())
    return table.assign(delta_aic=above_the_best(table, "aic"))
