"""The b-value and the a-value."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Integers,
    Summary,
    checks,
    storable,
    warn_of,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import MAGNITUDE_TOLERANCE, at_least, require_catalog
from etaskit.magnitudes import _plotting
from etaskit.magnitudes._binning import Grid, detect_grid, frequency_table
from etaskit.magnitudes._kernels import next_reaching
from etaskit.magnitudes._law import LN10, beta_from_mean
from etaskit.magnitudes._threshold import (
    GivenCompleteness,
    Threshold,
    fading_near_mc,
    found_mc,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = ("mle", "positive", "more-positive")


@storable("BEstimate")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BEstimate(Displayed, checks.Estimate):
    """A b-value, as `estimate_b` returns it.

    Attributes
    ----------
    value, stderr : float
        The b-value and its standard error.
    a_value : float
        The number of events at or above M in the catalog's window is ``10^(a_value - b M)``.
    mc : float
        The smallest magnitude used, at any time.
    bin_width : float
        The rounding of the magnitudes; 0 if they are continuous.
    n_events : int
        How many magnitudes, or differences between them, the estimate rests on.
    method : str
        The estimator.
    table : pandas.DataFrame
        The frequency-magnitude distribution: ``magnitude``, ``count`` and ``cumulative``.
    """

    value: float
    stderr: float
    a_value: float
    mc: float
    bin_width: float
    n_events: int
    method: str
    table: pd.DataFrame

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the frequency-magnitude distribution, with Mc and the fitted line.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.frequency_magnitude(self.table, self.mc, (self.a_value, self.value), ax)

    def _summary(self) -> Summary:
        kind = "magnitudes" if self.method == "mle" else "differences"
        facts = {
            "method": self.method,
            "sample": f"{self.n_events:,} {kind}, M >= {self.mc:g}",
            "bin width": f"{self.bin_width:g}" if self.bin_width else "none (continuous)",
            "a-value": f"{self.a_value:.3f}",
        }
        return Summary(f"b-value {self.value:.3f} +/- {self.stderr:.3f}", facts)


def estimate_b(
    catalog: Catalog,
    *,
    mc: GivenCompleteness = None,
    method: str = "mle",
    bin_width: float | None = None,
    min_difference: float | None = None,
) -> BEstimate:
    """Estimate the Gutenberg-Richter b-value of the events at or above `mc`.

    Parameters
    ----------
    catalog : Catalog
        The events.
    mc : float, McEstimate, str, dict, Curve or McSeries
        The smallest magnitude to use. If it changes, give it as for `fit_etas`. Each magnitude is
        then measured from the completeness of its own time, which needs no steady rate of events.
    method : {"mle", "positive", "more-positive"}
        Maximum likelihood on the magnitudes (Aki 1965; Tinti & Mulargia 1987), with the error of
        Shi & Bolt (1982); on the rises from one event to the next (van der Elst 2021); or on the
        rises to the next larger event (Lippiello & Petrillo 2024). The last two resist the
        incompleteness that follows large events.
    bin_width : float, optional
        The rounding of the magnitudes, 0 for continuous. By default it is detected.
    min_difference : float, optional
        The smallest rise that counts, by default one bin.

    Returns
    -------
    BEstimate

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.ETAS(mu=20, A=0, alpha=1, c=1, p=2, mc=2).simulate(1000, b_value=1.2, rng=0)
    >>> round(ek.estimate_b(catalog, mc=2).value, 1)
    1.2
    """
    checks.choice("method", method, METHODS)
    threshold = Threshold.of(found_mc(mc, catalog), require_catalog(catalog))
    t, everything = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    grid = detect_grid(everything[threshold.reached(t, everything)])
    if bin_width is not None:
        grid = Grid(checks.number("bin_width", bin_width, at_least=0, at_most=2), grid.offset)
    threshold = threshold._replace(grid=grid)
    mc, complete = threshold.smallest, at_least(threshold.excess(t, everything), 0)
    magnitude = grid.floor(everything[complete])
    excess = threshold.excess(t[complete], magnitude)
    floors = magnitude - excess  # the completeness at each event
    shared: Integers = np.arange(len(magnitude))
    if method == "mle":
        if min_difference is not None:
            raise InputError(
                "min_difference applies only to the methods positive and more-positive"
            )
        warn_of(threshold.cautions(t[complete], magnitude, fading_near_mc))
    else:
        least = grid.width if min_difference is None else min_difference
        least = Grid(grid.width).round_up(checks.number("min_difference", least, at_least=0))
        earlier, shared = _rises(magnitude, least, method)
        excess = magnitude[shared] - np.maximum(magnitude[earlier] + least, floors[shared])
    if len(np.unique(shared)) < 2 or excess.mean() < MAGNITUDE_TOLERANCE:
        raise InputError(
            f"a b-value needs a sample of different sizes, and at mc={mc:g} there are "
            f"{len(excess)} values; lower mc"
        )
    value = float(beta_from_mean(float(excess.mean()), grid.width)) / LN10
    # Rises that end at the same event are not independent, so their residuals are summed first.
    scatter = np.bincount(shared, excess - excess.mean())
    spread = math.sqrt(scatter @ scatter / len(excess) / (len(excess) - 1))
    return BEstimate(
        value=value,
        stderr=LN10 * value**2 * spread,
        a_value=math.log10(np.sum(10 ** (value * (floors - mc)))) + value * mc,
        mc=mc,
        bin_width=grid.width,
        n_events=len(excess),
        method=method,
        table=frequency_table(everything, Grid(max(grid.width, 0.1), mc)),
    )


def _rises(magnitude: Floats, least: float, method: str) -> tuple[Integers, Integers]:
    """The events at which rises of `least` or more begin, and those at which they end."""
    later: Integers
    if method == "positive":
        earlier = np.flatnonzero(at_least(np.diff(magnitude), least))
        later = earlier + 1
    else:
        following = next_reaching(magnitude, magnitude + least - MAGNITUDE_TOLERANCE)
        earlier = np.flatnonzero(following >= 0)
        later = following[earlier]
    return earlier, later
