"""The settings and plain arrays that the tests of single-mode triggering share."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from etaskit._types import Booleans, Floats, Integers
from etaskit.catalog import Catalog, Rectangle
from etaskit.catalog._catalog import at_least
from etaskit.magnitudes._binning import Grid, detect_grid

_COMMON = {
    "stress_drop": 3e6,
    "window": 2.0,
    "exclusion": 30.0,
    "doublet_band": 0.4,
    "aftershock_band": 1.0,
}
_MAMMOTH_LAKES = Rectangle(west=-119.2, east=-118.6, south=37.4, north=37.8)
PRESETS: dict[str, dict[str, Any]] = {
    "global": {"mc": 5.6, "box": 2.5, "min_box": 0.0, **_COMMON, "leave_out": None},
    "california": {"mc": 2.2, "box": 2.0, "min_box": 2.0, **_COMMON, "leave_out": _MAMMOTH_LAKES},
}
_KM_PER_DEGREE = 111.195


def fault_length(magnitude: Floats, stress_drop: float) -> Floats:
    """The diameter in km of a circular rupture (Kanamori & Anderson 1975)."""
    return 2e-3 * (7 / 16 * 10 ** (1.5 * magnitude + 9.05) / stress_drop) ** (1 / 3)


def flat_coordinates(catalog: Catalog) -> Floats:
    """For each event: east, north, and the km in a unit of each at that place."""
    east, north = catalog._coordinates()
    if "latitude" not in catalog._located:
        return np.column_stack([east, north, np.ones((len(east), 2))])
    scale = np.full(len(east), _KM_PER_DEGREE)
    return np.column_stack([east, north, scale * np.cos(np.radians(north)), scale])


class Triggers(NamedTuple):
    """Who may trigger, and who triggered each event."""

    catalog: Catalog
    magnitude: Floats
    eligible: Booleans
    trigger: Integers
    settings: Mapping[str, Any]
    grid: Grid

    @classmethod
    def of(
        cls, catalog: Catalog, eligible: Booleans, trigger: Integers, settings: Mapping[str, Any]
    ) -> Self:
        magnitude = catalog._values("magnitude").round(6)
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

    def reaching(self, magnitude: float) -> Booleans:
        """Which events may trigger and are at least this large."""
        return self.eligible & at_least(self.magnitude, magnitude)

    def kinds(self) -> dict[str, Booleans]:
        near, far, drop = self.settings["doublet_band"], self.settings["aftershock_band"], self.drop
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
            10 ** (b_value * (float(step.floor(np.array(self.settings[band]))) + step.width / 2))
            for band in ("doublet_band", "aftershock_band")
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
