"""Sequences aligned on their mainshocks (Im & Avouac 2023, section 4.1.3)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    PAGE,
    Displayed,
    Floats,
    InputError,
    Integers,
    Summary,
    checks,
    panels,
    storable,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import TimeAxis, at_least, axis_of, catalog_of, trusted
from etaskit.magnitudes import estimate_b, estimate_mc
from etaskit.magnitudes.internal import MIN_EVENTS, GivenMc, found_mc
from etaskit.sequences import _plotting
from etaskit.sequences._power_law import fit_exponent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIDES = {"foreshocks": -1, "aftershocks": 1}


class Side(NamedTuple):
    """A stack's foreshocks, or its aftershocks."""

    lag: Floats  # as positive days
    sequence: Integers
    magnitude: Floats
    longest: float


@storable("Stack")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Stack(Displayed):
    """Sequences on a common clock, as `stack` returns them.

    Attributes
    ----------
    events : pandas.DataFrame
        Each event's ``sequence``, ``lag`` in days from its mainshock, and ``magnitude``. The
        mainshocks themselves are not in it.
    mainshocks : pandas.DataFrame
        For each sequence, the position of its ``catalog`` in the input, and its ``t`` and
        ``magnitude``.
    before, after : float
        Days kept on each side.
    min_lag : float
        The shortest lag, in days, of the rates and exponents.
    mc : float
        The magnitude from which b-values are measured.
    n_catalogs : int
        How many catalogs were offered.
    """

    events: pd.DataFrame
    mainshocks: pd.DataFrame
    before: float
    after: float
    min_lag: float
    mc: float
    n_catalogs: int

    def _counts(self, side: str, edges: Floats) -> Integers:
        """Events in each sequence between each two lags."""
        lag, sequence, _, _ = side_of(self, side)
        return np.histogram2d(sequence, lag, [np.arange(len(self.mainshocks) + 1), edges])[
            0
        ].astype(int)

    @property
    def table(self) -> pd.DataFrame:
        """For foreshocks and aftershocks: mean ``count``, Omori ``exponent`` and ``b_value``.

        Each has a ``_stderr``. An estimate is NaN if its side has too few events.
        """
        rows = {}
        for side in SIDES:
            lag, sequence, magnitude, longest = side_of(self, side)
            if longest > self.min_lag:
                count, error = _mean_and_error(self._counts(side, np.array([0, longest])))
                exponent = fit_exponent(lag, sequence, self.min_lag, longest)
                rows[side] = [count[0], error[0], *exponent, *_b_value(magnitude, self.mc)]
        names = [name + end for name in ("count", "exponent", "b_value") for end in ("", "_stderr")]
        return pd.DataFrame.from_dict(rows, orient="index", columns=names)

    def rates(self, *, bins_per_decade: int = 3) -> pd.DataFrame:
        """Mean events a day in logarithmic bins of ``lag``, with ``stderr``, for each ``side``.

        Parameters
        ----------
        bins_per_decade : int
            How many bins there are for each factor of 10 in time.

        Returns
        -------
        pandas.DataFrame
        """
        density, tables = (
            checks.count("bins_per_decade", bins_per_decade, at_least=1, at_most=1000),
            [],
        )
        for side in SIDES:
            if (longest := side_of(self, side).longest) > self.min_lag:
                edges = np.geomspace(
                    self.min_lag,
                    longest,
                    1 + math.ceil(density * math.log10(longest / self.min_lag)),
                )
                rate, error = _mean_and_error(self._counts(side, edges)) / np.diff(edges)
                bins = {
                    "lag": np.sqrt(edges[1:] * edges[:-1]),
                    "start": edges[:-1],
                    "end": edges[1:],
                }
                tables.append(pd.DataFrame({"side": side, **bins, "rate": rate, "stderr": error}))
        return pd.concat(tables, ignore_index=True)

    def cumulative(self) -> pd.DataFrame:
        """The mean ``count`` of events from the start of the stack to each ``lag``, with ``stderr``.

        Returns
        -------
        pandas.DataFrame
        """
        lags, curves = self._curves()
        count, error = _mean_and_error(curves)
        return pd.DataFrame({"lag": lags, "count": count, "stderr": error})

    def _curves(self) -> tuple[Floats, Integers]:
        near = np.geomspace(1e-6, 1e-2, 10)
        lags = np.unique(
            np.concatenate(
                [np.linspace(-self.before, self.after, 401), -self.before * near, self.after * near]
            )
        )
        bins = [np.arange(len(self.mainshocks) + 1), np.append(-np.inf, lags)]
        return lags, np.histogram2d(self.events["sequence"], self.events["lag"], bins)[0].astype(
            int
        ).cumsum(axis=1)

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw cumulative counts, rates and magnitudes on both sides (the paper's fig. 8).

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        grid = panels(ax, 1, 3, (PAGE, 3.4))
        _plotting.cumulative(self.cumulative(), self._curves()[1], grid[0])
        _plotting.rates(self.rates(), self.table, grid[1])
        _plotting.magnitudes(
            {side: side_of(self, side).magnitude for side in self.table.index},
            len(self.mainshocks),
            grid[2],
        )
        return grid

    def _summary(self) -> Summary:
        facts = {
            "window": f"{self.before:g} days before to {self.after:g} after",
            "b-values": f"from M {self.mc:.3g}",
            "exponents": f"from a lag of {self.min_lag:g} days",
        }
        return Summary(
            f"Stack of {len(self.mainshocks)} sequences, from {self.n_catalogs} catalogs",
            facts,
            self.table,
        )


def side_of(stack: Stack, side: str) -> Side:
    """The events on one of the `SIDES` of the mainshocks."""
    before, lag = SIDES[side] < 0, stack.events["lag"].to_numpy()
    rows = lag < 0 if before else lag >= 0
    sequence, magnitude = (
        stack.events[name].to_numpy()[rows] for name in ("sequence", "magnitude")
    )
    return Side(np.abs(lag[rows]), sequence, magnitude, stack.before if before else stack.after)


def _mean_and_error(counts: Integers) -> Floats:
    """Over sequences. The error is that of their scatter, and at least Poisson's."""
    mean, size = counts.mean(axis=0), len(counts)
    variance = counts.var(axis=0, ddof=1) if size > 1 else mean
    return np.array([mean, np.sqrt(np.maximum(variance, mean) / size)])


def _untimed(magnitude: Floats) -> Catalog:
    return trusted(pd.DataFrame({"t": 0.0, "magnitude": magnitude}), TimeAxis(), 0, 0)


def _commonest(magnitude: Floats) -> float:
    return estimate_mc(_untimed(magnitude)).value if len(magnitude) >= MIN_EVENTS else math.nan


def pooled_mc(mc: GivenMc, items: Sequence[Any]) -> float:
    """One magnitude of completeness for many catalogs."""
    if mc is None or isinstance(mc, str):
        magnitudes = [catalog_of(item)["magnitude"].to_numpy() for item in items]
        mc = found_mc(mc, _untimed(np.concatenate([[], *magnitudes])))
    return checks.number("mc", mc)


def _b_value(magnitude: Floats, mc: float) -> tuple[float, float]:
    try:
        b = estimate_b(_untimed(magnitude), mc=mc)
    except InputError:
        return math.nan, math.nan
    return b.value, b.stderr


def stack(
    catalogs: Any,
    *,
    before: float = 500.0,
    after: float = 500.0,
    min_magnitude: float = 4.0,
    max_magnitude: float | None = None,
    mc: GivenMc = None,
    min_lag: float = 0.01,
    mainshock_t: float | None = None,
) -> Stack:
    """Align catalogs on their mainshocks.

    A catalog's mainshock is its largest event. As in Im & Avouac (2023), the catalog is left out
    unless that is large enough, and `before` and `after` days around it were observed.

    Parameters
    ----------
    catalogs : list
        Of catalogs, simulator runs, or `LocalCatalog`, whose own mainshock is used. One will do.
    before, after : float
        Days to keep on each side. Either may be 0.
    min_magnitude, max_magnitude : float
        Limits on the mainshock.
    mc : float, McEstimate or str, optional
        The smallest magnitude to keep. A method of `estimate_mc` is applied to all the catalogs
        together. By default all events are kept, and b is measured from the commonest magnitude.
    min_lag : float
        The shortest lag, in days, for rates and exponents.
    mainshock_t : float, optional
        Align every catalog on this day instead, whatever happened then.

    Returns
    -------
    Stack

    Examples
    --------
    >>> import etaskit as ek
    >>> mainshocks = ek.select_mainshocks(ek.datasets.example(), min_magnitude=5)
    >>> stack = ek.sequences.stack(mainshocks, mc=2, before=30, after=30)
    >>> stack.table.index.tolist()
    ['foreshocks', 'aftershocks']
    """
    before, after = (
        checks.number("before", before, at_least=0),
        checks.number("after", after, at_least=0),
    )
    if checks.number("min_lag", min_lag, above=0) >= max(before, after):
        raise InputError(f"min_lag={min_lag:g} must be shorter than before= or after=")
    smallest = checks.number("min_magnitude", min_magnitude)
    largest = math.inf if max_magnitude is None else checks.number("max_magnitude", max_magnitude)
    items = list(catalogs) if isinstance(catalogs, Iterable) else [catalogs]
    floor = -math.inf if mc is None else pooled_mc(mc, items)
    mainshocks, lags, magnitudes = [], [], []
    for position, item in enumerate(items):
        catalog = catalog_of(item)
        t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
        row, when, size = _mainshock(catalog, getattr(item, "mainshock_t", None), mainshock_t)
        fits = mainshock_t is not None or (
            at_least(np.array(size), smallest) and at_least(np.array(largest), size)
        )
        if fits and when - before >= catalog.start and when + after <= catalog.end:
            keep = (
                (t >= when - before)
                & (t <= when + after)
                & at_least(magnitude, floor)
                & (np.arange(len(t)) != row)
            )
            mainshocks.append((position, when, size))
            lags.append(t[keep] - when)
            magnitudes.append(magnitude[keep])
    if not mainshocks:
        raise InputError(
            f"none of the {len(items)} catalogs has a mainshock of M {smallest:g} to {largest:g} with "
            f"{before:g} days observed before it and {after:g} after; relax these"
        )
    sequence = np.repeat(np.arange(len(lags)), list(map(len, lags)))
    events = pd.DataFrame(
        {"sequence": sequence, "lag": np.concatenate(lags), "magnitude": np.concatenate(magnitudes)}
    )
    return Stack(
        events=events,
        mainshocks=pd.DataFrame(mainshocks, columns=["catalog", "t", "magnitude"]),
        before=before,
        after=after,
        min_lag=float(min_lag),
        mc=_commonest(events["magnitude"].to_numpy()) if mc is None else floor,
        n_catalogs=len(items),
    )


def _mainshock(
    catalog: Catalog, own: float | None, given: float | None
) -> tuple[int, float, float]:
    """Its row, time and magnitude; the row is -1 and the magnitude NaN if no event is there."""
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    when = own if given is None else axis_of(catalog).day(given, "mainshock_t")
    rows = np.arange(len(t)) if when is None else np.flatnonzero(t == when)
    if not len(rows):
        return -1, math.nan if when is None else when, math.nan
    row = int(rows[magnitude[rows].argmax()])
    return row, float(t[row]), float(magnitude[row])
