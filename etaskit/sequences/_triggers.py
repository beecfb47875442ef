"""The settings and plain arrays that the tests of single-mode triggering share."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from etaskit._support.internal import Booleans, Floats, Integers, Settings, checks
from etaskit.catalog import Catalog, Polygon, Rectangle, Region
from etaskit.catalog.internal import at_least, coordinate_names, coordinates_of
from etaskit.magnitudes.internal import Grid, detect_grid

_MAMMOTH_LAKES = Rectangle(west=-119.2, east=-118.6, south=37.4, north=37.8)
# The paper gives no bounds. Ours are California north of 39.5 degrees, and Nevada.
_NORTH_AND_NEVADA = Polygon(
    longitude=[-128, -120, -120, -114.6, -113, -113, -128],
    latitude=[39.5, 39.5, 39, 35, 35, 44, 44],
)


@dataclass(frozen=True, kw_only=True)
class ClusterSettings(Settings):
    """See `find_clusters`."""

    mc: float
    box: float
    min_box: float
    stress_drop: float = 3e6
    window: float = 2.0
    exclusion: float = 30.0
    doublet_band: float = 0.4
    aftershock_band: float = 1.0
    leave_out: Region | None = None
    sparse_region: Region | None = None
    sparse_mc: float = 2.6

    def __post_init__(self) -> None:
        checks.number("mc", self.mc)
        for name in ("box", "stress_drop", "window", "doublet_band"):
            checks.number(name, getattr(self, name), above=0)
        for name in ("min_box", "exclusion"):
            checks.number(name, getattr(self, name), at_least=0)
        checks.number("aftershock_band", self.aftershock_band, above=self.doublet_band)
        checks.number("sparse_mc", self.sparse_mc)
        for name in ("leave_out", "sparse_region"):
            if getattr(self, name) is not None:
                checks.instance(name, getattr(self, name), Region)

    def completeness(self, catalog: Catalog) -> Floats:
        """The magnitude from which the catalog is complete, at each event."""
        if self.sparse_region is None:
            return np.full(len(catalog), self.mc)
        return np.where(self.sparse_region.contains(catalog), max(self.sparse_mc, self.mc), self.mc)


PRESETS = {
    "global": ClusterSettings(mc=5.6, box=2.5, min_box=0.0),
    "california": ClusterSettings(
        mc=2.2, box=2.0, min_box=2.0, leave_out=_MAMMOTH_LAKES, sparse_region=_NORTH_AND_NEVADA
    ),
}
_KM_PER_DEGREE = 111.195


def fault_length(magnitude: Floats, stress_drop: float) -> Floats:
    """The diameter in km of a circular rupture (Kanamori & Anderson 1975)."""
    return 2e-3 * (7 / 16 * 10 ** (1.5 * magnitude + 9.05) / stress_drop) ** (1 / 3)


def flat_coordinates(catalog: Catalog) -> Floats:
    """For each event: east, north, and the km in a unit of each at that place."""
    east, north = coordinates_of(catalog)
    if "latitude" not in coordinate_names(catalog):
        return np.column_stack([east, north, np.ones((len(east), 2))])
    scale = np.full(len(east), _KM_PER_DEGREE)
    return np.column_stack([east, north, scale * np.cos(np.radians(north)), scale])


class Triggers(NamedTuple):
    """Who may trigger, and who triggered each event."""

    catalog: Catalog
    magnitude: Floats
    eligible: Booleans
    trigger: Integers
    settings: ClusterSettings
    grid: Grid

    @classmethod
    def of(
        cls, catalog: Catalog, eligible: Booleans, trigger: Integers, settings: ClusterSettings
    ) -> Self:
        magnitude = catalog["magnitude"].to_numpy().round(6)
        return cls(catalog, magnitude, eligible, trigger, settings, detect_grid(magnitude))

    @property
    def drop(self) -> Floats:
        """By how much each event is smaller than its trigger; NaN if it has none."""
        return np.where(
            self.trigger >= 0, self.magnitude[self.trigger] - self.magnitude, np.nan
        ).round(6)

    def per_trigger(self, chosen: Booleans) -> Integers:
        """How many of the `chosen` events each event triggered."""
        return np.bincount(self.trigger[chosen & (self.trigger >= 0)], minlength=len(self.trigger))

    def reaching(self, magnitude: float | Floats) -> Booleans:
        """Which events may trigger and are at least this large."""
        return self.eligible & at_least(self.magnitude, magnitude)

    def kinds(self) -> dict[str, Booleans]:
        near, far, drop = self.settings.doublet_band, self.settings.aftershock_band, self.drop
        return {
            "aftershock": (drop > near) & (drop <= far),
            "doublet": np.abs(drop) <= near,
            "foreshock": self.per_trigger(drop < 0) > 0,
        }

    def predicted_ratios(self, b_value: float) -> dict[str, float]:
        """Doublets and foreshocks per aftershock (the paper's eqs. 4 to 6).

        A rounded magnitude stands for half a step on each side, which moves the bands' edges.
        """
        step = Grid(self.grid.width)
        near, far = (
            10 ** (b_value * (float(step.floor(np.array(band))) + step.width / 2))
            for band in (self.settings.doublet_band, self.settings.aftershock_band)
        )
        return {
            "doublet": (near - 1 / near) / (far - near),
            "foreshock": 10 ** (-b_value * step.width / 2) / (far - near),
        }


def correlation(x: Any, y: Any) -> dict[str, float]:
    """Pearson's r with its two-sided p-value; NaN if either does not vary."""
    from scipy.stats import pearsonr

    if len(x) < 3 or np.ptp(x) < 1e-9 or np.ptp(y) < 1e-9:
        return {"r": np.nan, "p_value": np.nan, "n": len(x)}
    r, p_value = pearsonr(x, y)
    return {"r": float(r), "p_value": float(p_value), "n": len(x)}
