"""The magnitude of completeness in sliding windows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    InputError,
    Seed,
    Summary,
    checks,
    progress_bar,
    storable,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, require_catalog
from etaskit.magnitudes import _plotting
from etaskit.magnitudes._binning import histogram_grid
from etaskit.magnitudes._completeness import MIN_EVENTS, Estimator

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("McSeries")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class McSeries(Displayed):
    """Mc through time, as `estimate_mc_through_time` returns it.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each window: the ``t`` (and ``time``) of its middle event, its ``start`` and
        ``end`` in days, ``mc`` and ``stderr``. ``mc`` is NaN where the method found none.
    method : str
    window : int
        Events in each window.
    """

    table: pd.DataFrame
    method: str
    window: int

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw Mc against time, with a band of one standard error.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.mc_through_time(self.table, ax)

    def _summary(self) -> Summary:
        missing = int(self.table["mc"].isna().sum())
        facts = {"method": self.method, "windows": f"{len(self.table):,} of {self.window:,} events"}
        cautions = [f"the method found no Mc in {missing:,} windows"] if missing else []
        return Summary("Mc through time", facts, self.table, cautions)


def estimate_mc_through_time(
    catalog: Catalog,
    *,
    window: int = 500,
    step: int | None = None,
    method: str = "maxc",
    bin_width: float | None = None,
    correction: float = 0.0,
    bootstrap: int = 0,
    rng: Seed = None,
    progress: bool = True,
) -> McSeries:
    """Estimate Mc in windows of `window` events that slide by `step`, by default half of one.

    The last window ends at the last event.

    Parameters
    ----------
    catalog : Catalog
        The events.
    window : int
        The number of events in each window.
    step : int, optional
        The number of events between windows.
    method : str
        As in `estimate_mc`.
    bin_width : float, optional
        As in `estimate_mc`.
    correction : float
        Added to each estimate.
    bootstrap : int
        The number of resamples for each standard error.
    rng : int or numpy.random.Generator, optional
        A seed, for a result that can be repeated.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    McSeries

    Examples
    --------
    >>> import etaskit as ek
    >>> series = ek.estimate_mc_through_time(ek.datasets.example(), window=2000)
    >>> float(series.table["mc"].median())
    1.8
    """
    window = checks.count("window", window, at_least=MIN_EVENTS)
    step = window // 2 if step is None else checks.count("step", step, at_least=1)
    t, magnitude = (require_catalog(catalog)[name].to_numpy() for name in ("t", "magnitude"))
    if len(t) < window:
        raise InputError(f"window={window} is more than the catalog's {len(t)} events")
    estimate = Estimator(method, histogram_grid(magnitude, bin_width), correction, bootstrap, rng)
    firsts = np.append(np.arange(0, len(t) - window, step), len(t) - window)
    results = []
    with progress_bar("Estimating Mc", len(firsts), progress) as bar:
        for first in firsts:
            results.append(estimate(magnitude[first : first + window])[:2])
            bar.update()
    table = (
        axis_of(catalog)
        .timeline(t[firsts + window // 2])
        .assign(start=t[firsts], end=t[firsts + window - 1])
    )
    table[["mc", "stderr"]] = results
    return McSeries(table=table, method=method, window=window)
