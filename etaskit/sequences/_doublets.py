"""The Monte Carlo test of a region's number of doublets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from etaskit._support.internal import (
    Displayed,
    InputError,
    Integers,
    Seed,
    Summary,
    checks,
    storable,
)
from etaskit.catalog import Region
from etaskit.catalog.internal import MAGNITUDE_TOLERANCE
from etaskit.sequences import _felzer_plotting
from etaskit.sequences._regional import REGIONS
from etaskit.sequences._triggers import Triggers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("DoubletTest")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DoubletTest(Displayed):
    """Of `triggers` events, `observed` had a doublet, and `simulated` did in each trial."""

    triggers: int
    observed: int
    simulated: Integers

    @property
    def p_value(self) -> float:
        """The share of trials with at least as many doublets."""
        return float(np.mean(self.simulated >= self.observed))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the simulated counts, and the observed one.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _felzer_plotting.doublets(self.simulated, self.observed, self.p_value, ax)

    def _summary(self) -> Summary:
        facts = {
            "observed": f"{self.observed} of {self.triggers} triggers",
            "simulated": f"{self.simulated.mean():.1f} on average",
            "p-value": f"{self.p_value:.3g}",
        }
        return Summary("Doublet test", facts)


def doublet_test(
    triggers: Triggers,
    region: Region | str | None,
    min_magnitude: float | None,
    alpha: float,
    trials: int,
    rng: Seed,
) -> DoubletTest:
    """Share the region's triggered events out as 10^(alpha M), with its own magnitudes."""
    mc, band, magnitude = (
        triggers.settings.mc,
        triggers.settings.doublet_band,
        triggers.magnitude,
    )
    region = (
        REGIONS[checks.choice("region", region, REGIONS)] if isinstance(region, str) else region
    )
    inside = (
        magnitude < np.inf
        if region is None
        else checks.instance("region", region, Region).contains(triggers.catalog)
    )
    smallest = (
        mc + band
        if min_magnitude is None
        else checks.number("min_magnitude", min_magnitude, at_least=mc + band - 1e-6)
    )
    tested, calibrating = (
        inside & triggers.reaching(smallest),
        inside & triggers.reaching(mc + band),
    )
    if not tested.any():
        raise InputError(f"the region has no trigger of magnitude {smallest:g} or more")
    weight = 10 ** (checks.number("alpha", alpha, at_least=0, at_most=5) * (magnitude - mc))
    rate = (
        triggers.per_trigger(triggers.trigger >= 0)[calibrating].sum() / weight[calibrating].sum()
    )
    pool, reach = np.sort(magnitude[inside]), band + MAGNITUDE_TOLERANCE
    similar = np.searchsorted(pool, magnitude[tested] + reach) - np.searchsorted(
        pool, magnitude[tested] - reach
    )
    chances, sizes = np.unique(
        -np.expm1(-rate * weight[tested] * similar / len(pool)), return_counts=True
    )
    random, trials = (
        checks.generator(rng),
        checks.count("trials", trials, at_least=1, at_most=10**6),
    )
    simulated = np.zeros(trials, int)
    for chance, size in zip(chances, sizes, strict=True):
        simulated += random.binomial(size, chance, trials)
    observed = np.count_nonzero(triggers.per_trigger(triggers.kinds()["doublet"])[tested])
    return DoubletTest(triggers=int(tested.sum()), observed=int(observed), simulated=simulated)
