"""The magnitude of completeness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from etaskit import _checks
from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._storage import storable
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import require_catalog
from etaskit.magnitudes import _plotting
from etaskit.magnitudes._binning import frequency_table, histogram_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = ("maxc",)
MIN_EVENTS = 10


@storable("McEstimate")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class McEstimate(Displayed):
    """A magnitude of completeness, as `estimate_mc` returns it."""

    value: float
    method: str
    bin_width: float
    table: pd.DataFrame

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the frequency-magnitude distribution, with Mc."""
        return _plotting.frequency_magnitude(self.table, self.value, None, ax)

    def _summary(self) -> Summary:
        return Summary(f"Mc {self.value:g}", {"method": self.method})


def estimate_mc(
    catalog: Catalog, *, method: str = "maxc", bin_width: float | None = None, correction: float = 0
) -> McEstimate:
    """Estimate the magnitude at and above which a catalog is complete."""
    _checks.choice("method", method, METHODS)
    magnitude = require_catalog(catalog)._values("magnitude")
    if len(magnitude) < MIN_EVENTS:
        raise InputError(f"Mc needs at least {MIN_EVENTS} events, and there are {len(magnitude)}")
    grid = histogram_grid(magnitude, bin_width)
    table = frequency_table(magnitude, grid)
    value = table["magnitude"][table["count"].idxmax()] + _checks.number("correction", correction)
    return McEstimate(
        value=round(float(value), 9), method=method, bin_width=grid.width, table=table
    )
