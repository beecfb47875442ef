"""How a scan's verdicts depend on its settings."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    InputError,
    Settings,
    Summary,
    Workers,
    checks,
    storable,
)
from etaskit.catalog import Box, Catalog
from etaskit.catalog.internal import axis_of, essentials, moved_to, require_catalog, take
from etaskit.etas.internal import Fit, Model, drawn_models
from etaskit.foreshocks.selection._geometry import Area
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.selection._survey import Survey
from etaskit.foreshocks.testing._analysis import refitted_test, tests_before
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._site import together
from etaskit.foreshocks.validation import _plotting as _robustness_plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("Sensitivity")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sensitivity(Displayed):
    """What `ForeshockScan.sensitivity` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each ``mainshock_id``, ``setting`` and ``value``, with the raw ``p_value`` and
        whether it is ``anomalous``. Both are missing where the analysis could not be made. For
        ``"parameters"``, the values are quantiles of the p-value over the fit's uncertainty.
    """

    table: pd.DataFrame

    @property
    def robustness(self) -> pd.Series:
        """For each mainshock, the share of the variations in which it is anomalous."""
        return self.table.groupby("mainshock_id", sort=False)["anomalous"].mean().astype(float)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the p-values of the mainshocks most often anomalous, 40 at most.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        order = self.robustness.sort_values(ascending=False, kind="stable")
        return _robustness_plots.sensitivity(
            self.table, order.index[: np.clip((order > 0).sum(), 5, 40)], ax
        )

    def _summary(self) -> Summary:
        counts = self.table.groupby(["setting", "value"], sort=False)["anomalous"].agg(
            anomalous="sum", analysed="count"
        )
        facts = {
            "anomalous in every variation": f"{(self.robustness == 1).sum()}",
            "in at least one": f"{(self.robustness > 0).sum()}",
        }
        return Summary("Sensitivity of a scan", facts, counts)


@dataclass(frozen=True, kw_only=True)
class Variations(Settings):
    """The other values to try; see `ForeshockScan.sensitivity`."""

    windows: Sequence[float]
    thresholds: Sequence[float]
    mc_shifts: Sequence[float]
    box_sizes: Sequence[float]
    draws: int

    def __post_init__(self) -> None:
        for name, least in (("windows", 0), ("thresholds", 0), ("mc_shifts", -5), ("box_sizes", 0)):
            values = checks.array(name, getattr(self, name), above=least)
            self._keep(**{name: np.unique(values).tolist()})
        self._keep(draws=checks.count("draws", self.draws, at_most=100_000))


class _Task(NamedTuple):
    local: LocalCatalog
    fits: list[Fit]
    boxes: dict[float, LocalCatalog]  # by their size
    rng: np.random.Generator


def default_box_sizes(settings: ScanSettings, can_grow: bool) -> list[float]:
    """Half the scan's box, and twice it if the events around it are at hand."""
    if settings.selection is None or not isinstance(
        size := settings.selection.box_size, float | int
    ):
        return []
    return [size / 2, size * 2] if can_grow else [size / 2]


def sensitivity(
    scan: Findings,
    variations: Variations,
    catalog: Catalog | None,
    rng: np.random.Generator,
    workers: Workers,
) -> Sensitivity:
    """See `ForeshockScan.sensitivity`."""
    names, tasks, survey = scan.analysed.index, [], None
    if catalog is not None and variations.box_sizes:
        survey = Survey(moved_to(require_catalog(catalog), axis_of(scan.local_catalogs[0].catalog)))
    for name, seed in zip(names, rng.spawn(len(names)), strict=True):
        local = scan.local(name)
        boxes = {size: _boxed(local, size, survey) for size in variations.box_sizes}
        tasks.append(_Task(local, scan.fits_of(name), boxes, seed))
    work = functools.partial(_vary, variations=variations, settings=scan.settings)
    rows = [row for rows in workers.map(work, tasks, "Varying") for row in rows]
    table = pd.DataFrame(rows, columns=["mainshock_id", "setting", "value", "p_value"])
    level = table["value"].where(table["setting"] == "threshold", scan.settings.threshold)
    anomalous = (table["p_value"] < level).astype("boolean").mask(table["p_value"].isna())
    return Sensitivity(table=table.assign(anomalous=anomalous))


def _boxed(local: LocalCatalog, size: float, survey: Survey | None) -> LocalCatalog:
    """The same mainshock in another box, cut from the regional catalog or else from its own events."""
    if not isinstance(local.region, Box):
        raise InputError("box_sizes= needs a scan of a regional catalog, with boxes")
    if survey is None:
        if size > local.region.width:
            raise InputError(
                f"a box of {size:g} km is larger than the scan's, so pass the regional catalog="
            )
        survey = Survey(
            local.catalog if local.outside is None else together(local.catalog, local.outside)
        )
    else:
        inside = take(essentials(survey.catalog), survey.inside(Area(local.region)))
        own, given = (len(each.select(min_magnitude=local.mc)) for each in (local.catalog, inside))
        if own != given:
            raise InputError(
                f"catalog= is not the one that was scanned: it has {given:,} complete events in the box of "
                f"{local.mainshock_id}, and the scan had {own:,}"
            )
    area = Area(replace(local.region, width=size))
    rows = survey.inside(area)
    events = moved_to(take(essentials(survey.catalog), rows), axis_of(local.catalog))
    outside = None if local.outside is None else survey.outside(area, rows)
    return replace(local, catalog=events, region=area.region, outside=outside)


def _vary(
    task: _Task, variations: Variations, settings: ScanSettings
) -> list[tuple[str, str, float, float]]:
    """Only a change of mc or box needs new fits."""
    local, fits, boxes, rng = task
    catalog, models, end = fits[0].catalog, [fit.model for fit in fits], local.mainshock_t

    def tested(chosen: Iterable[Model], window: float) -> float:
        if end - window < catalog.start:
            return np.nan
        others = [replace(fits[0], model=model) for model in chosen]
        _, _, log10_p = tests_before(others, np.array([end]), replace(settings, window=window))
        return float(10 ** log10_p[0])

    def refitted(changed: LocalCatalog) -> float:
        return refitted_test(changed, replace(settings, refit=True))[2]

    rows = [("window", days, tested(models, days)) for days in variations.windows]
    rows += [
        ("threshold", level, tested(models, settings.window)) for level in variations.thresholds
    ]
    rows += [
        ("mc_shift", shift, refitted(replace(local, mc=models[0].mc + shift)))
        for shift in variations.mc_shifts
    ]
    rows += [("box_size", size, refitted(boxed)) for size, boxed in boxes.items()]
    if settings.refit and variations.draws:
        drawn = zip(*(drawn_models(fit, variations.draws, rng) for fit in fits), strict=True)
        spread = [tested(chosen, settings.window) for chosen in drawn]
        rows += [
            ("parameters", share, float(np.quantile(spread, share))) for share in (0.025, 0.975)
        ]
    return [(local.mainshock_id, *row) for row in rows]
