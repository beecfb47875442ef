"""The b-value."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._storage import storable
from etaskit._types import Floats
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import at_least, require_catalog
from etaskit.magnitudes import _plotting
from etaskit.magnitudes._binning import Grid, detect_grid, frequency_table
from etaskit.magnitudes._gutenberg_richter import LN10, beta_from_mean

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("BEstimate")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BEstimate(Displayed):
    """A b-value, as `estimate_b` returns it.

    Attributes
    ----------
    value, stderr : float
        The b-value and its standard error.
    a_value : float
        The number of events at or above M in the catalog's window is ``10^(a_value - b M)``.
    mc : float
        The smallest magnitude used.
    bin_width : float
        The rounding of the magnitudes; 0 if they are continuous.
    n_events : int
        Size of the sample behind the estimate.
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
        """Draw the frequency-magnitude distribution, with Mc and the fitted line."""
        return _plotting.frequency_magnitude(self.table, self.mc, (self.a_value, self.value), ax)

    def _summary(self) -> Summary:
        facts = {
            "method": self.method,
            "sample": f"{self.n_events:,} with M >= {self.mc:g}",
            "bin width": f"{self.bin_width:g}" if self.bin_width else "none (continuous)",
            "a-value": f"{self.a_value:.3f}",
        }
        return Summary(f"b-value {self.value:.3f} +/- {self.stderr:.3f}", facts)


def estimate_b(
    catalog: Catalog, *, mc: float, method: str = "mle", bin_width: float | None = None
) -> BEstimate:
    """Estimate the Gutenberg-Richter b-value of the events at or above `mc`."""
    _checks.choice("method", method, ("mle",))
    everything = require_catalog(catalog)._values("magnitude")
    mc = _checks.number("mc", mc)
    magnitude = everything[at_least(everything, mc)]
    grid = detect_grid(magnitude)
    if bin_width is not None:
        grid = Grid(_checks.number("bin_width", bin_width, at_least=0, at_most=2), grid.offset)
    mc = grid.round_up(mc)
    excess = _floored(magnitude[at_least(magnitude, mc)], grid) - mc
    if len(excess) < 2 or excess.mean() < 1e-6:
        raise InputError(
            f"a b-value needs events of different magnitudes at or above mc={mc:g}, "
            f"and the sample has {len(excess)}; lower mc"
        )
    value = float(beta_from_mean(excess.mean(), grid.width)) / LN10
    return BEstimate(
        value=value,
        stderr=LN10 * value**2 * float(excess.std()) / math.sqrt(len(excess) - 1),
        a_value=math.log10(len(excess)) + value * mc,
        mc=mc,
        bin_width=grid.width,
        n_events=len(excess),
        method=method,
        table=frequency_table(everything, Grid(max(grid.width, 0.1), mc)),
    )


def _floored(magnitude: Floats, grid: Grid) -> Floats:
    return grid.edge(grid.bin_of(magnitude)) if grid.width else np.asarray(magnitude)
