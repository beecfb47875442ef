"""How a scan's verdicts depend on its settings."""

from __future__ import annotations

import dataclasses
import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._parallel import parallel_map
from etaskit._storage import storable
from etaskit.catalog import Box, Catalog
from etaskit.etas._forecast import drawn_models
from etaskit.foreshocks import _robustness_plots
from etaskit.foreshocks._analysis import analyse
from etaskit.foreshocks._local import LocalCatalog
from etaskit.foreshocks._windows import log_p_value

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
        """Draw the p-values of the mainshocks most often anomalous, 40 at most."""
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


def sensitivity(
    scan: Any,
    ladders: dict[str, list[float]],
    catalog: Catalog | None,
    rng: np.random.Generator,
    workers: dict[str, Any],
) -> Sensitivity:
    """See `ForeshockScan.sensitivity`."""
    analysed = [scan._local(name) for name in scan.table.index[scan.table["reason"] == ""]]
    tasks = [
        (
            local,
            scan._fits_of(local.mainshock_id),
            {size: _boxed(local, size, catalog) for size in ladders["box_size"]},
            seed,
        )
        for local, seed in zip(analysed, rng.spawn(len(analysed)), strict=True)
    ]
    settings = scan.settings | {"mc": None}
    work = functools.partial(_vary, ladders=ladders, settings=settings)
    rows = [
        row for rows in parallel_map(work, tasks, description="Varying", **workers) for row in rows
    ]
    table = pd.DataFrame(rows, columns=["mainshock_id", "setting", "value", "p_value"])
    level = table["value"].where(table["setting"] == "threshold", settings["threshold"])
    return Sensitivity(
        table=table.assign(
            anomalous=(table["p_value"] < level).astype("boolean").mask(table["p_value"].isna())
        )
    )


def _boxed(local: LocalCatalog, size: float, catalog: Catalog | None) -> LocalCatalog:
    if not isinstance(local.region, Box):
        raise InputError("box_sizes= needs a scan of a regional catalog, with boxes")
    if catalog is None and size > local.region.width:
        raise InputError(
            f"a box of {size:g} km is larger than the scan's, so pass the regional catalog="
        )
    box = dataclasses.replace(local.region, width=size)
    events = (local.catalog if catalog is None else catalog).select(region=box)
    return dataclasses.replace(local, catalog=events._essentials(), region=box)


def _vary(
    task: Any, ladders: dict[str, list[float]], settings: dict[str, Any]
) -> list[tuple[str, str, float, float]]:
    """Only a change of mc or box needs new fits."""
    local, fits, boxes, rng = task
    catalog, models, end = fits[0].catalog, [fit.model for fit in fits], local.mainshock_t

    def tested(chosen: Any, window: float) -> float:
        if end - window < catalog.start:
            return np.nan
        observed = np.diff(np.searchsorted(catalog._values("t"), [end - window, end]))
        expected = max(model.expected_count(catalog, end - window, end) for model in chosen)
        return float(np.exp(log_p_value(observed, np.array([expected]), settings["tail"]))[0])

    def refitted(changed: LocalCatalog) -> float:
        found = analyse(changed, settings | {"refit": True})
        return max((10 ** fit["log10_p"] for fit in found.fits), default=np.nan)

    rows = [("window", days, tested(models, days)) for days in ladders["window"]]
    rows += [
        ("threshold", level, tested(models, settings["window"])) for level in ladders["threshold"]
    ]
    rows += [
        ("mc_shift", shift, refitted(dataclasses.replace(local, mc=local.mc + shift)))
        for shift in ladders["mc_shift"]
    ]
    rows += [("box_size", size, refitted(boxed)) for size, boxed in boxes.items()]
    if settings["refit"] and (draws := int(ladders["draws"][0])):
        drawn = zip(*(drawn_models(fit, draws, rng) for fit in fits), strict=True)
        spread = [tested(chosen, settings["window"]) for chosen in drawn]
        rows += [
            ("parameters", share, float(np.quantile(spread, share))) for share in (0.025, 0.975)
        ]
    return [(local.mainshock_id, *row) for row in rows]
