"""Predictions 1 and 2 of single-mode triggering: rates by region."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, Floats, InputError, Summary, checks, storable
from etaskit.catalog import Rectangle, Region
from etaskit.sequences import _felzer_plotting
from etaskit.sequences._triggers import Triggers, correlation, flat_coordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SQUARE = 50.0  # km
_BOUNDS = {
    "Kuriles": (145, 158, 42.5, 51),
    "Solomon Islands": (153, 163, -12, -4),
    "New Hebrides": (164, 174, -23.5, -10),
    "Philippines": (119, 128, 4.5, 20),
    "Aleutians": (165, -155, 49, 57),
    "New Zealand": (163, -176, -50, -33),
    "Sumatra": (93, 106, -8, 7),
    "Western North America": (-132, -114, 30, 52),
    "Japan": (129, 145, 30, 42.5),
    "South America": (-82, -66, -46, 5),
    "Tibet": (76, 103, 27, 39),
    "Italy": (7, 18.5, 36.5, 47),
}
REGIONS = {
    name: Rectangle(west=w, east=e, south=s, north=n) for name, (w, e, s, n) in _BOUNDS.items()
}


@storable("RegionalRates")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RegionalRates(Displayed):
    """Rates of aftershocks, doublets and foreshocks, and how they follow each other.

    Attributes
    ----------
    regions : pandas.DataFrame
        For each region, and for ``"all"`` events: each kind's count, its number of ``_triggers``
        large enough for it to be seen, and its ``_rate`` per trigger. The ``density`` is the
        number of events for each 50 km square that holds any.
    table : pandas.DataFrame
        For doublets and foreshocks: the predicted ``ratio`` to the aftershock rate; the overall
        ``observed`` rate, and the ``predicted`` one with its 98% binomial interval; the
        correlation ``r`` across regions; and a chi-square test of the prediction across them.
    """

    regions: pd.DataFrame
    table: pd.DataFrame

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the paper's figs. 1 and 2.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _felzer_plotting.regional(self.regions.drop(index="all"), self.table, ax)

    def _summary(self) -> Summary:
        facts = {"aftershock rate": f"{self.regions.loc['all', 'aftershock_rate']:.3f}"}
        return Summary(f"Triggering rates in {len(self.regions) - 1} regions", facts, self.table)


def regional_rates(
    triggers: Triggers, regions: Mapping[str, Region] | None, b_value: float
) -> RegionalRates:
    """See `Clusters.regional_rates`."""
    regions = (REGIONS if "latitude" in triggers.catalog else {}) if regions is None else regions
    if not isinstance(regions, Mapping) or "all" in regions:
        raise InputError("regions must be a dict from names, other than 'all', to regions")
    mc, kinds = triggers.settings.mc, triggers.kinds()
    counts = {
        "aftershock": (
            triggers.per_trigger(kinds["aftershock"]),
            triggers.reaching(mc + triggers.settings.aftershock_band),
        ),
        "doublet": (
            triggers.per_trigger(kinds["doublet"]),
            triggers.reaching(mc + triggers.settings.doublet_band),
        ),
        "foreshock": (kinds["foreshock"].astype(int), triggers.eligible),
    }
    places = {
        name: checks.instance(f"regions[{name!r}]", r, Region).contains(triggers.catalog)
        for name, r in regions.items()
    }
    places["all"] = np.ones(len(triggers.trigger), bool)
    table = pd.DataFrame(index=list(places))
    for kind, (count, counted) in counts.items():
        table[f"{kind}s"] = [count[counted & inside].sum() for inside in places.values()]
        table[f"{kind}_triggers"] = [(counted & inside).sum() for inside in places.values()]
        table[f"{kind}_rate"] = table[f"{kind}s"] / table[f"{kind}_triggers"]
    place = flat_coordinates(triggers.catalog)
    table["density"] = [_density(place[inside]) for inside in places.values()]
    if not table.loc["all", "aftershocks"]:
        raise InputError("no trigger a whole aftershock band above mc has an aftershock; lower mc")
    ratios = triggers.predicted_ratios(checks.number("b_value", b_value, above=0))
    tests = {f"{kind}s": _test(table, kind, ratio) for kind, ratio in ratios.items()}
    return RegionalRates(regions=table, table=pd.DataFrame.from_dict(tests, orient="index"))


def _density(place: Floats) -> float:
    """Rows of squares run east to west, each with the scale of its own latitude."""
    if not len(place):
        return math.nan
    east, north, _, scale = place.T
    row = np.floor(north * scale / _SQUARE)
    if scale[0] != 1:  # degrees
        east = east % 360 * scale * np.cos(np.radians((row + 0.5) * _SQUARE / scale))
    return len(place) / len(np.unique([np.floor(east / _SQUARE), row], axis=1).T)


def _test(table: pd.DataFrame, kind: str, ratio: float) -> dict[str, float]:
    """Both counts are uncertain, so the chi-square is of how their sum splits between them."""
    from scipy import stats

    overall, regions = table.loc["all"], table.drop(index="all").dropna()
    predicted, trials = ratio * overall["aftershock_rate"], int(overall[f"{kind}_triggers"])
    low, high = np.array(stats.binom.interval(0.98, trials, min(predicted, 1))) / trials
    r, r_p_value, _ = correlation(regions["aftershock_rate"], regions[f"{kind}_rate"]).values()
    regions = regions[regions[f"{kind}s"] + regions["aftershocks"] > 0]
    total = regions[f"{kind}s"] + regions["aftershocks"]
    share = 1 / (1 + regions["aftershock_triggers"] / (ratio * regions[f"{kind}_triggers"]))
    chi_square = ((regions[f"{kind}s"] - total * share) ** 2 / (total * share * (1 - share))).sum(
        min_count=1
    )
    return {
        "ratio": ratio,
        "observed": overall[f"{kind}_rate"],
        "predicted": predicted,
        "low": low,
        "high": high,
        "r": r,
        "r_p_value": r_p_value,
        "chi_square": chi_square,
        "chi_square_p_value": stats.chi2.sf(chi_square, len(regions)),
    }
