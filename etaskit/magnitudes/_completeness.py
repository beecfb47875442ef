"""The magnitude of completeness."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, Floats, InputError, Seed, Summary, checks, storable
from etaskit.catalog import Catalog
from etaskit.catalog.internal import require_catalog
from etaskit.magnitudes import _plotting
from etaskit.magnitudes._binning import Grid, frequency_table, histogram_grid
from etaskit.magnitudes._law import LN10
from etaskit.magnitudes._mc_methods import MC_METHODS, MIN_TAIL, Tails

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MIN_EVENTS = 10


@storable("McEstimate")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class McEstimate(Displayed, checks.Estimate):
    """A magnitude of completeness, as `estimate_mc` returns it. Any ``mc=`` accepts one.

    Attributes
    ----------
    value : float
        Events at or above this magnitude are taken to be complete.
    stderr : float
        Standard deviation of `samples`; NaN without a bootstrap.
    samples : numpy.ndarray
        Mc of each bootstrap resample, NaN where the method found none.
    method : str
    bin_width : float
    table : pandas.DataFrame
        The frequency-magnitude distribution: ``magnitude``, ``count`` and ``cumulative``, with
        the ``b_value`` that each magnitude would give as the threshold.
    """

    value: float
    stderr: float
    samples: Floats
    method: str
    bin_width: float
    table: pd.DataFrame

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the frequency-magnitude distribution, with Mc and the fit above it.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        above = self.table[self.table["magnitude"] >= self.value - 1e-9].dropna().head(1)
        laws = [
            (math.log10(r.cumulative) + r.b_value * r.magnitude, r.b_value)
            for r in above.itertuples()
        ]
        return _plotting.frequency_magnitude(self.table, self.value, laws[0] if laws else None, ax)

    def _summary(self) -> Summary:
        facts = {"method": self.method, "bin width": f"{self.bin_width:g}"}
        error, failed = "", int(np.isnan(self.samples).sum())
        if len(self.samples):
            error = f" +/- {self.stderr:.2f}"
            facts["bootstrap"] = f"{len(self.samples)} resamples" + f", {failed} with no Mc" * bool(
                failed
            )
        return Summary(f"Mc {self.value:g}{error}", facts)


class Estimator:
    """One method with its settings, applied to sets of magnitudes."""

    def __init__(
        self, method: str, grid: Grid, correction: float, bootstrap: int, rng: Seed
    ) -> None:
        self._find, self._grid = MC_METHODS[checks.choice("method", method, MC_METHODS)], grid
        self._correction = checks.number("correction", correction, at_least=-5, at_most=5)
        self._bootstrap = checks.count("bootstrap", bootstrap, at_most=100_000)
        self._rng = checks.generator(rng)

    def __call__(self, magnitude: Floats) -> tuple[float, float, Floats]:
        """Mc, its standard error, and its bootstrap samples."""
        bins = self._grid.bin_of(magnitude)
        counts = np.bincount(bins - bins.min())
        draws = (
            self._rng.multinomial(len(bins), counts / len(bins)) for _ in range(self._bootstrap)
        )
        found = np.array([self._find(each, self._grid.width) for each in (counts, *draws)], float)
        values = (self._grid.edge(found + bins.min()) + self._correction).round(9)
        usable = values[1:][np.isfinite(values[1:])]
        return (
            float(values[0]),
            float(usable.std(ddof=1)) if len(usable) > 1 else math.nan,
            values[1:],
        )


def estimate_mc(
    catalog: Catalog,
    *,
    method: str = "maxc",
    bin_width: float | None = None,
    correction: float = 0.0,
    bootstrap: int = 0,
    rng: Seed = None,
) -> McEstimate:
    """Estimate the magnitude at and above which a catalog is complete.

    Parameters
    ----------
    catalog : Catalog
        The events.
    method : {"maxc", "gft", "b-stability", "ks"}
        Maximum curvature, goodness of fit, b-value stability, or the Kolmogorov-Smirnov test.
    bin_width : float, optional
        By default 0.1, or the magnitudes' own rounding if that is coarser. A bin is named by the
        smallest magnitude in it, so the result serves directly as a threshold.
    correction : float
        Added to the result. Maximum curvature runs low where detection fades gradually, and
        Woessner & Wiemer (2005) add 0.2.
    bootstrap : int
        Number of resamples for the standard error.
    rng : int or numpy.random.Generator, optional
        Source of randomness for the bootstrap. The value itself needs none.

    Returns
    -------
    McEstimate

    Examples
    --------
    >>> import etaskit as ek
    >>> ek.estimate_mc(ek.datasets.example(), correction=0.2).value
    2.0
    """
    magnitude = require_catalog(catalog)["magnitude"].to_numpy()
    if len(magnitude) < MIN_EVENTS:
        raise InputError(f"Mc needs at least {MIN_EVENTS} events, and there are {len(magnitude)}")
    grid = histogram_grid(magnitude, bin_width)
    value, stderr, samples = Estimator(method, grid, correction, bootstrap, rng)(magnitude)
    if math.isnan(value):
        raise InputError(
            f"no threshold with {MIN_TAIL} or more events above it passes the {method} test, so "
            "the magnitudes are too few or not Gutenberg-Richter; try method='maxc'"
        )
    table = frequency_table(magnitude, grid)
    beta = Tails(table["count"].to_numpy()).beta
    table["b_value"] = np.where(np.isfinite(beta), beta / grid.width / LN10, np.nan)
    return McEstimate(
        value=value,
        stderr=stderr,
        samples=samples,
        method=method,
        bin_width=grid.width,
        table=table,
    )
