"""Whether foreshocks know the size of their mainshock."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._numerics.internal import binomial_interval
from etaskit._support.internal import Displayed, Floats, InputError, Summary, checks, storable
from etaskit.catalog.internal import coordinate_names, wrap
from etaskit.magnitudes.internal import Grid
from etaskit.sequences import _felzer_plotting
from etaskit.sequences._triggers import Triggers, correlation, fault_length, flat_coordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("NucleationTests")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NucleationTests(Displayed):
    """Correlations that a nucleation phase would cause, and one that triggering would.

    Attributes
    ----------
    table : pandas.DataFrame
        Pearson's ``r``, its ``p_value`` and ``n`` for each test. The last two leave out the sequences of
        one foreshock, whose area is 0.
    mainshocks : pandas.DataFrame
        Each one's ``magnitude``; the number of ``foreshocks`` within a fault length, and the
        ``largest``; and, of those within the fixed radius, their number (``nearby``), the
        ``nearby_largest`` and the ``radius`` in km of the smallest circle around them.
    by_magnitude : pandas.DataFrame
        The ``share`` of mainshocks that have foreshocks, all of them small, with 98% intervals.
    distances : numpy.ndarray
        Kilometres from mainshocks to the events before them, up to five times the fixed radius.
    split, radius : float
    """

    table: pd.DataFrame
    mainshocks: pd.DataFrame
    by_magnitude: pd.DataFrame
    distances: Floats
    split: float
    radius: float

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw the paper's figs. 6 to 9, and radius against the largest foreshock.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        small = self.mainshocks[~(self.mainshocks["largest"] > self.split)]
        return _felzer_plotting.nucleation(
            self.mainshocks, small, self.by_magnitude, self.distances, self.radius, ax
        )

    def _summary(self) -> Summary:
        return Summary(f"Nucleation tests on {len(self.mainshocks)} mainshocks", {}, self.table)


def nucleation_tests(
    triggers: Triggers, split: float, radius: float, bin_width: float
) -> NucleationTests:
    """See `Clusters.nucleation_tests`."""
    split, radius = checks.number("split", split), checks.number("radius", radius, above=0)
    if split <= triggers.settings.mc:
        raise InputError(
            f"these tests need foreshocks below split={split:g}, but the clusters begin at mc="
            f"{triggers.settings.mc:g}; give a split 1 or 2 units above that, or use a regional catalog"
        )
    grid = Grid(checks.number("bin_width", bin_width, at_least=0.01), split + triggers.grid.width)
    rows = np.flatnonzero(
        triggers.eligible & ~triggers.kinds()["foreshock"] & (triggers.magnitude > split + 1e-6)
    )
    if len(rows) < 3:
        raise InputError(f"only {len(rows)} mainshocks are above split={split:g}; lower it")
    place, t = flat_coordinates(triggers.catalog), triggers.catalog["t"].to_numpy()
    found = [_foreshocks(triggers, t, place, row, radius) for row in rows.tolist()]
    mainshocks = pd.DataFrame([record for record, _ in found], index=rows)

    large = mainshocks["largest"] > split
    groups = ((mainshocks["foreshocks"] > 0) & ~large).groupby(
        grid.bin_of(mainshocks["magnitude"].to_numpy())
    )
    bins = [
        (mainshocks["magnitude"][g.index].mean(), len(g), *binomial_interval(g.sum(), len(g), 0.98))
        for _, g in groups
    ]
    by_magnitude = pd.DataFrame(bins, columns=["magnitude", "mainshocks", "share", "low", "high"])
    spread = mainshocks.dropna(subset="radius")
    # Only a large mainshock can have a large foreshock, which would correlate them by definition.
    modest = spread[spread["nearby_largest"] <= split]
    several = spread["nearby"] > 1
    tests = {
        "foreshock size on mainshock": correlation(
            by_magnitude["magnitude"], by_magnitude["share"]
        ),
        "number on mainshock": correlation(
            mainshocks["magnitude"][~large], mainshocks["foreshocks"][~large]
        ),
        "area on mainshock": correlation(modest["magnitude"], modest["radius"]),
        "area on largest foreshock": correlation(spread["nearby_largest"], spread["radius"]),
        "area on mainshock, two or more": correlation(
            modest["magnitude"][several], modest["radius"][several]
        ),
        "area on largest foreshock, two or more": correlation(
            spread["nearby_largest"][several], spread["radius"][several]
        ),
    }
    return NucleationTests(
        table=pd.DataFrame.from_dict(tests, orient="index"),
        mainshocks=mainshocks,
        by_magnitude=by_magnitude,
        distances=np.concatenate([distances for _, distances in found]),
        split=split,
        radius=radius,
    )


def _foreshocks(
    triggers: Triggers, t: Floats, place: Floats, row: int, radius: float
) -> tuple[dict[str, float], Floats]:
    import shapely

    settings, size = triggers.settings, triggers.magnitude[row]
    before = np.arange(np.searchsorted(t, t[row] - settings.window), row)
    before = before[triggers.magnitude[before] < size]
    magnitude, offset = triggers.magnitude[before], place[before, :2] - place[row, :2]
    if "latitude" in coordinate_names(triggers.catalog):
        offset[:, 0] = wrap(offset[:, 0])
    offset *= place[row, 2:]
    distance = np.hypot(*offset.T)
    boxed = np.abs(offset).max(axis=1) <= max(
        fault_length(size, settings.stress_drop), settings.min_box
    )
    near = distance <= radius
    record = {
        "magnitude": size,
        "foreshocks": int(boxed.sum()),
        "largest": magnitude[boxed].max() if boxed.any() else np.nan,
        "nearby": int(near.sum()),
        "nearby_largest": magnitude[near].max() if near.any() else np.nan,
        "radius": shapely.minimum_bounding_radius(shapely.multipoints(offset[near]))
        if near.any()
        else np.nan,
    }
    return record, distance[distance <= 5 * radius]
