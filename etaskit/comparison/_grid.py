"""Many ETAS fits in one call."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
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
from etaskit.comparison._fits import row_of
from etaskit.etas.internal import TemporalSettings, fit_temporal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("FitGrid")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FitGrid(Displayed):
    """A `table` with a row for each ``catalog``, ``period``, ``variant`` and ``mc``.

    A fit that could not be made has its ``reason``, and a doubtful one its ``cautions``.
    """

    table: pd.DataFrame

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw each parameter against mc."""
        return _plotting.against_mc(self.table[self.table["reason"] == ""], ax)

    def _summary(self) -> Summary:
        shown = self.table.columns.intersection(
            ["catalog", "period", "variant", "mc", "events", "mu", "A", "alpha", "c", "p", "aic"]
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
    mc: float | Sequence[float],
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
    mc : float or list
    periods : list of (start, end)
    variants : dict, optional
        Keywords of `fit_etas` by name, as in ``{"free": {}, "alpha=2": {"fixed": {"alpha": 2}}}``.
    n_jobs : int, optional
    checkpoint : path, optional
        A folder for finished pieces. The same call then resumes from it.
    progress : bool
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
    thresholds = checks.array("mc", mc).ravel().tolist()
    light = {
        name: keep_columns(require_catalog(c), "t", "time", "magnitude")
        for name, c in named.items()
    }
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
            "mc": m,
        }
        for c, p, v, m in cells
    ]
    table = pd.DataFrame([key | row for key, row in zip(keys, rows, strict=True)])
    if len(failed := table.loc[table["reason"] != "", "reason"]):
        warn(
            f"{len(failed)} of {len(table)} fits failed (the first: {failed.iloc[0]}); see the reason column"
        )
    return FitGrid(table=table)


def _fit_cell(task: tuple[Catalog, tuple[Any, ...], Record, float]) -> Record:
    catalog, (start, end), keywords, mc = task
    try:
        fit = fit_temporal(catalog, mc, TemporalSettings.among(keywords), start=start, end=end)
    except EtaskitError as error:
        return {"cautions": "", "reason": str(error)}
    return row_of(fit) | {"cautions": "; ".join(fit.cautions), "reason": ""}
