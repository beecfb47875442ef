"""Whether two b-values differ."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from etaskit._support.internal import Displayed, Summary, checks, storable
from etaskit.magnitudes import _plotting
from etaskit.magnitudes._b_value import BEstimate
from etaskit.magnitudes._law import LN10

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("BComparison")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BComparison(Displayed):
    """The two-sided `p_value` that two b-values are equal, and a `table` of both."""

    p_value: float
    table: pd.DataFrame

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw both b-values with their 95% intervals.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.b_values(self.table, self.p_value, ax)

    def _summary(self) -> Summary:
        return Summary("Test of equal b-values", {"p-value": f"{self.p_value:.3g}"}, self.table)


def compare_b_values(first: BEstimate, second: BEstimate) -> BComparison:
    """Test whether two b-values from separate sets of events differ, by Utsu's (1966) F test.

    Parameters
    ----------
    first, second : BEstimate
        As `estimate_b` returns them. They may have different `mc`.

    Returns
    -------
    BComparison

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.datasets.example()
    >>> early, late = catalog.select(end="2010"), catalog.select(start="2010")
    >>> test = ek.compare_b_values(ek.estimate_b(early, mc=2), ek.estimate_b(late, mc=2))
    >>> bool(test.p_value > 0.05)  # the simulated b never changes
    True
    """
    from scipy import special

    pair = [
        checks.instance("each b-value", b, BEstimate, "use ek.estimate_b") for b in (first, second)
    ]
    freedom = [2 * _effective_size(b) for b in pair]
    ratio = second.value / first.value
    p_value = 2 * min(special.fdtr(*freedom, ratio), special.fdtrc(*freedom, ratio))
    columns = {
        name: [getattr(b, name) for b in pair] for name in ("value", "stderr", "mc", "n_events")
    }
    return BComparison(p_value=float(p_value), table=pd.DataFrame(columns, ["first", "second"]))


def _effective_size(b: BEstimate) -> float:
    """How many independent, continuous magnitudes would be as informative."""
    if b.method == "more-positive":
        return (b.value / b.stderr) ** 2
    half = LN10 * b.value * b.bin_width / 2
    return b.n_events * (half / math.sinh(half) if half else 1) ** 2
