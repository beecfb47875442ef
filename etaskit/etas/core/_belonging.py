"""Whether a model, a fit, a catalog and a period belong together. Each check returns its cautions."""

import math

import numpy as np

from etaskit._support.internal import Floats
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, at_least, axis_of, history_of, moved_to
from etaskit.etas.core._fit import Fit, settings_of
from etaskit.etas.core._model import Model, in_days_of, magnitude_law, process_of, threshold_of
from etaskit.magnitudes.internal import cut_above_mc, rounding_of


def threshold_cautions(model: Model, catalog: Catalog) -> list[str]:
    """If the catalog lacks the small events that the model counts."""
    threshold = threshold_of(in_days_of(model, catalog))
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    if not threshold.reached(t, magnitude).all():
        return []
    return threshold._replace(grid=rounding_of(magnitude)).cautions(t, magnitude, cut_above_mc)


def rounding_cautions(model: Model, catalog: Catalog) -> list[str]:
    """If simulations would draw magnitudes that differ, on average, from those that the catalog lists."""
    magnitude = catalog["magnitude"].to_numpy()
    magnitude = magnitude[at_least(magnitude, model.mc)]
    grid = rounding_of(magnitude)
    offset = magnitude_law(model).floor - (grid.round_up(model.mc) - grid.width / 2)
    if len(magnitude) < 30 or abs(offset) < 0.02:
        return []
    listed = f"rounded to {grid.width:g}" if grid.width else "not rounded"
    return [
        f"the catalog's magnitudes are {listed}, but the model has bin_width={model.bin_width:g}, so "
        f"its simulations have too {'many' if offset > 0 else 'few'} large events; "
        f"give the model bin_width={grid.width:g}"
    ]


def fitted_period(fit: Fit, catalog: Catalog) -> Period:
    """The period that the fit scored, in the days of `catalog`."""
    shift = axis_of(catalog).shift_from(axis_of(fit.catalog))
    return Period(fit.start + shift, fit.end + shift)


def catalog_cautions(fit: Fit, catalog: Catalog) -> list[str]:
    """If the catalog does not hold the fit's own events, in the time that both cover."""
    if catalog is fit.catalog:
        return []
    catalog = moved_to(catalog, axis_of(fit.catalog))
    both = Period(max(fit.start, catalog.start), min(fit.end, catalog.end))
    if both.duration <= 0:
        return []
    found = mismatch(
        *(process_of(fit.model, each).scored_times(both) for each in (fit.catalog, catalog))
    )
    return [
        f"the fit is of other data: {found}; to use its parameters all the same, pass fit.model"
    ] * bool(found)


def has_seen(fit: Fit, catalog: Catalog, period: Period) -> bool:
    """Whether the fit learnt from the catalog's events in any part of `period`."""
    seen = fitted_period(fit, catalog)
    if fit.model.region is not None and settings_of(fit).smooths_background:
        seen = seen._replace(start=-math.inf)  # earlier events shape an adaptive background too
    overlaps = min(period.end, seen.end) - max(period.start, seen.start) > 1e-8
    return overlaps and not catalog_cautions(fit, catalog)


def mismatch(own: Floats, other: Floats) -> str:
    """How the times of another catalog's events differ from a result's own, if more than revisions would."""
    minute, most = 1 / 1440, max(len(own), len(other))
    matched = np.searchsorted(other, own + minute) > np.searchsorted(other, own - minute)
    if most - (shared := min(int(matched.sum()), len(other))) <= 5 + 0.05 * most:
        return ""
    return f"where it had {len(own):,} events, this catalog has {len(other):,}, and {shared:,} are the same"


def history_cautions(fit: Fit, history: Catalog, period: Period) -> list[str]:
    """If the history begins after events that the fit knows, and that would still trigger in `period`."""
    known = moved_to(fit.catalog, axis_of(history))
    if not known.start < history.start <= known.end:
        return []
    earlier = process_of(fit.model, history_of(known, history.start))
    lost = float(earlier.expected_count(*period)) - float(
        process_of(fit.model, history_of(known, known.start)).expected_count(*period)
    )
    if lost <= 0.1 * process_of(fit.model, history).expected_count(*period):
        return []
    return [
        f"the fit's events from before this catalog begins would trigger {lost:.3g} more in the "
        "period; give a catalog that begins earlier"
    ]
