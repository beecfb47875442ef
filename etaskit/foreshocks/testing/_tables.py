"""The scan's three tables, put together from the analyses of its mainshocks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from etaskit.catalog.internal import table_of
from etaskit.foreshocks.selection._local import LocalCatalog, mainshock_row
from etaskit.foreshocks.selection._rule import MainshockRule
from etaskit.foreshocks.testing._analysis import Analysis
from etaskit.foreshocks.testing._episodes import episodes, window_keys
from etaskit.foreshocks.testing._neighbour import COLUMNS
from etaskit.foreshocks.testing._rivals import RIVALS
from etaskit.foreshocks.testing._settings import ScanSettings

_PLACE = ("time", "t", "magnitude", "latitude", "longitude", "depth", "x", "y")
_WORST_OF = ("events", "observed", "log10_p", "p_hat", "background_p", "background_p_hat")
_WINDOW_COLUMNS = ("end", "observed", "expected", "log10_p", "background")


def fits_table(analyses: Sequence[Analysis]) -> pd.DataFrame:
    """A row for each mainshock and variant."""
    rows = [fit for analysis in analyses for fit in analysis.fits]
    if rows:
        return pd.DataFrame(rows)
    return _empty([*_WORST_OF, "expected", "log_likelihood"]).assign(cautions="")


def windows_table(analyses: Sequence[Analysis]) -> pd.DataFrame:
    """A row for each mainshock, variant and window."""
    tables = [table for analysis in analyses for table in analysis.windows]
    return pd.concat(tables, ignore_index=True) if tables else _empty(_WINDOW_COLUMNS)


def _empty(numbers: Sequence[str]) -> pd.DataFrame:
    table = pd.DataFrame(columns=["mainshock_id", "fixed_alpha", *numbers], dtype=float)
    return table.astype({"mainshock_id": str})


def verdict_table(
    local_catalogs: Sequence[LocalCatalog],
    analyses: Sequence[Analysis],
    fits: pd.DataFrame,
    settings: ScanSettings,
) -> pd.DataFrame:
    """A row for each mainshock. A test rejects only if it does so under every variant."""
    index = pd.Index([local.mainshock_id for local in local_catalogs], name="mainshock_id")
    mainshocks = [table_of(local.catalog).iloc[[mainshock_row(local)]] for local in local_catalogs]
    table = pd.concat([row.filter(_PLACE) for row in mainshocks]).set_axis(index)
    worst = fits.groupby("mainshock_id")[[*_WORST_OF, "expected"]].max().reindex(index)
    table["mc"] = np.array([analysis.mc for analysis in analyses], float)
    table[["events", "observed"]] = worst[["events", "observed"]].astype("Int64")
    table["expected"] = worst["expected"]
    table["p_value"] = 10 ** worst["log10_p"]
    table[["log10_p", "p_hat"]] = worst[["log10_p", "p_hat"]]
    threshold, rare = settings.threshold, settings.specific_threshold
    table["anomalous"] = worst["log10_p"] < np.log10(threshold)
    table["specific"] = table["anomalous"] & (worst["p_hat"] < rare)
    table["background_anomalous"] = worst["background_p"] < threshold
    table["background_specific"] = table["background_anomalous"] & (
        worst["background_p_hat"] < rare
    )
    for name in (
        *RIVALS,
        *COLUMNS,
        "steady_mc",
        "higher_mc",
        "higher_mc_observed",
        "higher_mc_expected",
        "higher_mc_p",
        "before_mc",
        "before_p",
    ):
        table[name] = [analysis.columns.get(name, np.nan) for analysis in analyses]
    table["neighbour_id"] = [analysis.columns.get("neighbour_id", "") for analysis in analyses]
    table["neighbour_reaches"] = table["neighbour_reaches"].eq(True)
    survives = (table["higher_mc_p"] < threshold).astype("boolean")
    table["survives_higher_mc"] = survives.mask(table["higher_mc_p"].isna())
    table["episode"] = episode_names(local_catalogs, settings.window)
    table["cautions"] = [
        _cautions(local, analysis, settings.selection)
        for local, analysis in zip(local_catalogs, analyses, strict=True)
    ]
    table["reason"] = [analysis.reason for analysis in analyses]
    return table


def episode_names(local_catalogs: Sequence[LocalCatalog], window: float) -> list[str]:
    """For each mainshock, the first of those whose foreshock windows share events with its own."""
    keys = [window_keys(local.catalog, local.mainshock_t, window) for local in local_catalogs]
    return [local_catalogs[first].mainshock_id for first in episodes(keys)]


def objection(local: LocalCatalog, rule: MainshockRule) -> str:
    """Why the rule would not have selected a mainshock that was named; or nothing."""
    if rule.mainshocks is None:
        return ""
    t, magnitude = (local.catalog[name].to_numpy() for name in ("t", "magnitude"))
    return rule.objection(t, magnitude, mainshock_row(local))


def _cautions(local: LocalCatalog, analysis: Analysis, rule: MainshockRule | None) -> str:
    cautions = [*analysis.cautions, *(fit["cautions"] for fit in analysis.fits)]
    if rule is not None:
        cautions.append(objection(local, rule))
        if (known := local.mainshock_t - local.catalog.start) < rule.lookback:
            cautions.append(
                f"only {known:.0f} of the {rule.lookback:g} days before it are in the catalog"
            )
    return "; ".join(dict.fromkeys(filter(None, cautions)))
