"""Placebo mainshocks: smaller events that pass the same rule, in the same boxes, under the same fits."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from etaskit._numerics.internal import binomial_interval
from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Integers,
    Summary,
    Workers,
    checks,
    storable,
)
from etaskit.catalog import Box, Catalog
from etaskit.catalog.internal import at_least, coordinate_names, table_of, take, window_of
from etaskit.etas.internal import Fit
from etaskit.foreshocks.selection._geometry import Area
from etaskit.foreshocks.selection._local import LocalCatalog, mainshock_row
from etaskit.foreshocks.testing._analysis import tests_before
from etaskit.foreshocks.testing._episodes import episodes, event_keys, window_keys
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._tables import episode_names
from etaskit.foreshocks.validation import _plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLASS = 0.25  # of magnitude
_SHOWN = ("event_id", "time", "t", "magnitude", "latitude", "longitude", "x", "y")


@storable("Placebo")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Placebo(Displayed):
    """What `ForeshockScan.placebo` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each placebo, with its test, the ``mainshock_id`` of the box that it was tested in,
        and its ``episode``. Placebos whose windows share events have the same episode.
        ``largest_before`` is the largest magnitude in the box during the lookback.
    mainshocks : pandas.DataFrame
        The ``magnitude``, ``anomalous``, ``episode`` and ``largest_before`` of each real mainshock.
    magnitudes : tuple of float
        The placebos are at least the first, and below the second.
    cautions : tuple of str
    """

    table: pd.DataFrame
    mainshocks: pd.DataFrame
    magnitudes: tuple[float, float]
    cautions: tuple[str, ...] = ()

    @property
    def rate(self) -> float:
        """The share of the placebos that are anomalous."""
        return float(self.table["anomalous"].mean())

    @property
    def expected(self) -> float:
        """How many of the mainshocks would be anomalous at that rate."""
        return self.rate * len(self.mainshocks)

    @property
    def episodes(self) -> pd.DataFrame:
        """The episodes of mainshocks and of placebos, and the anomalous ones, by ``largest_before``.

        That is in classes a quarter of a unit wide, and the first takes in all below it. A mainshock
        that follows an event too large for a placebo has none to be compared with, and is left out.
        """
        low, high = self.magnitudes
        columns: dict[str, pd.Series] = {}
        for name, rows in (("mainshocks", self.mainshocks), ("placebos", self.table)):
            groups = rows[~at_least(rows["largest_before"].to_numpy(), high)].groupby("episode")
            steps = np.floor((groups["largest_before"].max() - low) / _CLASS + 1e-6).clip(lower=-1)
            flags = groups["anomalous"].any().groupby(low + _CLASS * steps)
            columns |= {name: flags.size(), f"anomalous_{name}": flags.sum()}
        return pd.DataFrame(columns).fillna(0).astype(int).sort_index()

    @property
    def p_value(self) -> float:
        """Of the exact one-sided test that mainshocks are anomalous more often than comparable placebos.

        A large event may follow a busier year than a small one can, since none before it may be
        larger, and the test flags busy times more easily. So this is Fisher's test within each
        class of `episodes`, summed over the classes.
        """
        from scipy.stats import hypergeom

        law, counts = np.ones(1), self.episodes
        for real, flagged, others, flagged_others in counts.to_numpy():
            chances = hypergeom.pmf(
                np.arange(real + 1), real + others, flagged + flagged_others, real
            )
            law = np.convolve(law, chances)
        return min(float(law[counts["anomalous_mainshocks"].sum() :].sum()), 1.0)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the share that is anomalous against magnitude, with 95% intervals.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.placebo(self.table, self.mainshocks, ax)

    def _summary(self) -> Summary:
        flagged, (low, high) = int(self.table["anomalous"].sum()), self.magnitudes
        _, least, most = binomial_interval(flagged, len(self.table))
        facts = {
            "placebos": f"{flagged} of {len(self.table):,} with M {low:g} to {high:g} are anomalous: "
            f"{self.rate:.1%} ({least:.1%} to {most:.1%})",
            "mainshocks": f"{self.mainshocks['anomalous'].sum()} of {len(self.mainshocks)}, "
            f"where that rate gives {self.expected:.1f}",
            "more often before large events?": f"p = {self.p_value:.2g}, from the episodes below, "
            "grouped by the largest magnitude before them",
        }
        return Summary(
            "Placebo test of a scan", facts, self.episodes, (*left_out(self), *self.cautions)
        )


def left_out(result: Placebo) -> list[str]:
    """A caution if some mainshocks have no placebo to be compared with."""
    high, table = result.magnitudes[1], result.mainshocks
    flags = table["anomalous"][at_least(table["largest_before"].to_numpy(), high)]
    return [
        f"the p-value says nothing of {len(flags)} mainshocks, {flags.sum()} of them anomalous, that "
        f"follow an event of M{high:g} or more, since no placebo can"
    ] * bool(len(flags))


class _Found(NamedTuple):
    table: pd.DataFrame
    windows: list[Integers]


def placebo(scan: Findings, min_magnitude: float | None, workers: Workers) -> Placebo | None:
    """See `ForeshockScan.placebo`. It is None if no event passes the rule."""
    high, analysed = scan.settings.rule.min_magnitude, scan.analysed
    low = high - 1 if min_magnitude is None else checks.number("min_magnitude", min_magnitude)
    if low >= high:
        raise InputError(
            f"min_magnitude={low:g} must be below the {high:g} of the scan's mainshocks"
        )
    if analysed.empty:
        return None
    tasks = [(scan.local(name), scan.fits_of(name)) for name in analysed.index]
    found = workers.map(
        functools.partial(_in_box, low=low, settings=scan.settings), tasks, "Testing placebos"
    )
    table = pd.concat([each.table for each in found], ignore_index=True)
    windows = [keys for each in found for keys in each.windows]

    # An event in several boxes is tested in the one whose middle is nearest.
    real = np.concatenate(
        [event_keys(local.catalog, np.array([mainshock_row(local)])) for local, _ in tasks]
    )
    table = (
        table[~table["key"].isin(real)]
        .sort_values("km", kind="stable")
        .drop_duplicates("key")
        .sort_index()
    )
    if table.empty:
        return None
    table["episode"] = episodes([windows[row] for row in table.index])
    names = episode_names([local for local, _ in tasks], scan.settings.window)
    before = [
        _largest_before(local.catalog, local.mainshock_t, scan.settings.rule.lookback)
        for local, _ in tasks
    ]
    return Placebo(
        table=table.drop(columns=["key", "km"]).reset_index(drop=True),
        mainshocks=analysed[["magnitude", "anomalous"]].assign(
            episode=names, largest_before=before
        ),
        magnitudes=(low, high),
        cautions=_cautions(scan, low),
    )


def _cautions(scan: Findings, low: float) -> tuple[str, ...]:
    named = "the test holds only if the mainshocks were named without regard to what preceded them"
    sparse = np.count_nonzero(scan.analysed["mc"] > low)
    few = f"in {sparse} of {len(scan.analysed)} boxes Mc is above M{low:g}, which leaves fewer placebos there"
    return (named,) * (scan.settings.rule.mainshocks is not None) + (few,) * bool(sparse)


def _in_box(task: tuple[LocalCatalog, list[Fit]], low: float, settings: ScanSettings) -> _Found:
    (local, fits), rule = task, settings.rule
    catalog = local.catalog
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    first, last = window_of(catalog).period(rule.start, rule.end)
    small = at_least(magnitude, max(low, fits[0].model.mc)) & ~at_least(
        magnitude, rule.min_magnitude
    )
    timely = (t >= max(first, catalog.start + settings.window)) & (t <= last)
    rows: Integers = np.flatnonzero(small & timely)
    rows = rows[[not rule.objection(t, magnitude, row) for row in rows.tolist()]]
    rows, km = _without_larger_neighbours(local, rows, rule.lookback)
    observed, expected, log10_p = tests_before(fits, t[rows], settings)
    table = (
        table_of(take(catalog, rows))
        .filter(_SHOWN)
        .assign(
            mainshock_id=local.mainshock_id,
            observed=observed,
            expected=expected,
            p_value=10**log10_p,
            anomalous=log10_p < np.log10(settings.threshold),
            largest_before=np.array(
                [_largest_before(catalog, day, rule.lookback) for day in t[rows]]
            ),
            key=event_keys(catalog, rows),
            km=km,
        )
    )
    return _Found(table, [window_keys(catalog, end, settings.window) for end in t[rows]])


def _without_larger_neighbours(
    local: LocalCatalog, rows: Integers, lookback: float
) -> tuple[Integers, Floats]:
    """Drop those that a box about their own epicentre would rule out. Also give km from the box's middle."""
    if local.region is None or not coordinate_names(local.catalog):
        return rows, np.zeros(len(rows))
    area, own = Area(local.region), take(local.catalog, rows)
    x, y = area.places(own)
    kept = np.ones(len(rows), bool)
    if local.outside is not None and isinstance(local.region, Box) and len(rows):
        others = local.outside.select(min_magnitude=own["magnitude"].min())
        (east, north), t, size = (
            area.places(others),
            others["t"].to_numpy(),
            others["magnitude"].to_numpy(),
        )
        for row, (day, magnitude) in enumerate(zip(own["t"], own["magnitude"], strict=True)):
            recent = slice(*np.searchsorted(t, [day - lookback, day]))
            near = (np.abs(east[recent] - x[row]) <= area.half[0]) & (
                np.abs(north[recent] - y[row]) <= area.half[1]
            )
            kept[row] = at_least(np.array(magnitude), size[recent][near]).all()
    return rows[kept], np.hypot(x, y)[kept]


def _largest_before(catalog: Catalog, day: float, lookback: float) -> float:
    rows = slice(*np.searchsorted(catalog["t"].to_numpy(), [day - lookback, day]))
    return float(catalog["magnitude"].to_numpy()[rows].max(initial=-np.inf))
