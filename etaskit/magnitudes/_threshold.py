"""What an ``mc=`` argument stands for: a magnitude of completeness, which may change with time."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from etaskit._support.internal import Booleans, Floats, InputError, Instant, checks
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Curve, at_least, axis_of, on_axis, require_catalog, window_of
from etaskit.magnitudes._binning import CONTINUOUS, Grid, rounding_of
from etaskit.magnitudes._completeness import MIN_EVENTS, McEstimate, estimate_mc
from etaskit.magnitudes._law import LN10
from etaskit.magnitudes._mc_methods import MC_METHODS
from etaskit.magnitudes._through_time import McSeries

Completeness: TypeAlias = float | Mapping[Instant, float] | Curve | McSeries
GivenMc: TypeAlias = float | str | McEstimate | None
GivenCompleteness: TypeAlias = Completeness | GivenMc


def found_mc(mc: Any, catalog: Catalog, **selection: Any) -> Any:
    """Turn an estimate, or a method's name, into a number. The method sees only the `selection`."""
    if isinstance(mc, McEstimate):
        return mc.value
    if mc is not None and not isinstance(mc, str):
        return mc
    if mc is not None and mc not in MC_METHODS:
        raise InputError(
            f"mc must be a number, an estimate, or one of {list(MC_METHODS)}; got {mc!r:.40}"
        )
    events = require_catalog(catalog).select(**selection)
    if mc is not None:
        return estimate_mc(events, method=mc).value
    hint = ""
    if len(events) >= MIN_EVENTS:
        commonest = estimate_mc(events).value
        hint = f" It is at least {commonest:g}, the commonest magnitude, and often a unit higher."
    raise InputError(
        "give mc=, the magnitude from which the catalog records every event: a number, or the "
        f"name of a method of ek.estimate_mc, such as 'ks'.{hint}"
    )


class Threshold(NamedTuple):
    """The lowest magnitude of completeness, its `steps` through time if it changes, and the rounding."""

    mc: float
    steps: Curve | None = None
    grid: Grid = CONTINUOUS

    @classmethod
    def of(cls, mc: Completeness, catalog: Catalog, end: float = math.inf) -> Self:
        """Check a user's `mc`, and find the rounding from the complete events up to the day `end`."""
        steps = _steps(mc, catalog)
        if steps is None:
            plain = cls(checks.number("mc", mc, at_least=-15, at_most=15))
        else:
            checks.number("each mc", max(steps.values, key=abs), at_least=-15, at_most=15)
            plain = cls(min(steps.values), steps)
        t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
        found = plain._replace(
            grid=rounding_of(magnitude[plain.reached(t, magnitude) & (t <= end)])
        )
        shortfall = found.shortfall
        return found if shortfall and max(shortfall.values) else found._replace(steps=None)

    @property
    def smallest(self) -> float:
        """The least magnitude that can be listed. With rounding to 0.1, it is 3 for an mc of 2.95 or 3."""
        return self.grid.round_up(self.mc)

    @property
    def shortfall(self) -> Curve | None:
        """By how much the least complete magnitude lies above `smallest`, through time."""
        if self.steps is None:
            return None
        values = [self.grid.round_up(value) - self.smallest for value in self.steps.values]
        return replace(self.steps, values=values)

    def reached(self, t: Floats, magnitude: Floats) -> Booleans:
        """Which events are at or above the completeness of their time."""
        return at_least(magnitude, self.mc if self.steps is None else self.steps(t))

    def excess(self, t: Floats, magnitude: Floats) -> Floats:
        """How far each magnitude lies above the least complete one of its time."""
        shortfall = self.shortfall
        return magnitude - self.smallest - (0 if shortfall is None else shortfall(t))

    def cautions(
        self, t: Floats, magnitude: Floats, check: Callable[[Floats], list[str]]
    ) -> list[str]:
        """The first caution that `check` gives on the `excess` of these events, under any one value of mc."""
        excess, shortfall = self.excess(t, magnitude), self.shortfall
        if shortfall is None:
            return check(excess)
        for value in np.unique(levels := shortfall(t)):
            if found := check(excess[levels == value]):
                return [f"while mc is {self.smallest + value:g}, {found[0]}"]
        return []


def _steps(mc: Completeness, catalog: Catalog) -> Curve | None:
    """An `mc` that may change, as a curve on the catalog's time axis."""
    axis = axis_of(catalog)
    if isinstance(mc, McSeries):
        table = mc.table.dropna(subset="mc").drop_duplicates("t")
        if table.empty:
            raise InputError("the McSeries given as mc has no value; try another method")
        dated = "time" in table and axis.origin is not None
        middles = axis.days(table["time"], "mc") if dated else table["t"].to_numpy()
        starts = np.append(middles[0] - 1, (middles[1:] + middles[:-1]) / 2)
        changes = table["mc"].diff() != 0
        return Curve(
            t=starts[changes].tolist(), values=table["mc"][changes].tolist(), origin=axis.origin
        )
    if isinstance(mc, Mapping):
        steps = {window_of(catalog).day(when, "a key of mc"): value for when, value in mc.items()}
        return Curve(
            t=sorted(steps), values=[steps[day] for day in sorted(steps)], origin=axis.origin
        )
    if isinstance(mc, Curve):
        checks.choice("the kind of mc", mc.kind, ["steps"])
        return on_axis(mc, axis)
    return None


def cut_above_mc(excess: Floats) -> list[str]:
    """A caution if the complete events, this far above the threshold, stop well short of it.

    With b near 1, a gap as wide as the one seen would hold over ten of so many events.
    """
    if len(excess) < 20 or (gap := float(excess.min())) < 0.05 or len(excess) * LN10 * gap < 10:
        return []
    return [
        f"no event is within {gap:.2g} of mc, so the catalog seems to be cut above it, and the "
        "events in between count as absent; raise mc, or give the uncut catalog"
    ]


def fading_near_mc(excess: Floats) -> list[str]:
    """The same, or a caution if events just above the threshold are far fewer than larger ones."""
    if cautions := cut_above_mc(excess):
        return cautions
    width = max(0.2, rounding_of(excess).width)
    counts = np.bincount(Grid(width).bin_of(np.maximum(excess, 0)), minlength=1)
    first, most = counts[0], counts.max()
    if most - first < 4 * math.sqrt(most + first + 1):
        return _steepening(excess)
    return [
        f"events are commonest about {width * counts.argmax():.1f} above mc, so the catalog is "
        "not complete down to it; raise mc, or see ek.estimate_mc"
    ]


def _steepening(excess: Floats) -> list[str]:
    """Where detection fades slowly, the b-value goes on rising above the commonest magnitude."""
    higher, half = excess[at_least(excess, 1)] - 1, rounding_of(excess).width / 2
    if len(higher) < 100 or higher.mean() + half <= 0:
        return []
    low, high = (1 / (LN10 * (each.mean() + half)) for each in (excess, higher))
    if high / low - 1 < max(0.2, 5 / math.sqrt(len(higher))):
        return []
    return [
        f"the b-value rises from {low:.2f} at mc to {high:.2f} a unit above it, so the catalog seems not "
        "to be complete down to mc; raise it, or try mc='ks'"
    ]
