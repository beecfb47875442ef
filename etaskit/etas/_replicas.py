"""Simulated stand-ins for the catalog that a model was fitted to."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._errors import InputError
from etaskit._types import Floats
from etaskit.catalog import Catalog
from etaskit.etas._observations import Observations
from etaskit.magnitudes._binning import detect_grid
from etaskit.magnitudes._gutenberg_richter import LN10, GutenbergRichter, beta_from_mean


def estimate_beta(excess: Floats) -> float:
    """The maximum-likelihood beta of magnitudes above completeness."""
    grid = detect_grid(excess)
    mean = float((grid.floor(excess) - grid.round_up(0.0)).mean()) if len(excess) else 0.0
    if mean < 1e-6:
        raise InputError("the magnitudes do not vary, so they give no b-value")
    return float(beta_from_mean(mean, grid.width))


def half_bin(excess: Floats) -> float:
    """What to add to magnitudes above completeness, so that before rounding they began at 0."""
    grid = detect_grid(excess)
    return (
        grid.width / 2 - grid.round_up(0.0)
        if np.allclose(grid.floor(excess), excess, atol=1e-5)
        else 0.0
    )


def magnitude_law(model: Any, data: Observations) -> GutenbergRichter:
    """The catalog's own b-value, cut off at its largest event."""
    beta = LN10 * model.b_value if model.b_value else estimate_beta(data.above_completeness)
    return GutenbergRichter(
        beta, model.mc, model.mc + float(data.excess[data.history :].max()) + 1e-9
    )


def history_of(catalog: Catalog, start: float, inclusive: bool = False) -> Catalog:
    """The events before `start`, in a window that ends there."""
    rows = np.arange(np.searchsorted(catalog._values("t"), start, "right" if inclusive else "left"))
    return catalog._take(rows, min(catalog.start, start), start)


def replica(
    model: Any,
    catalog: Catalog,
    start: float,
    end: float,
    rng: np.random.Generator,
    options: dict[str, Any],
) -> Catalog:
    """The real history before `start`, and then a simulation."""
    past = history_of(catalog._essentials(), start)
    new = model.simulate(end - start, history=past, rng=rng, **options)
    events = pd.concat(
        [past._events, new._events] if len(past) else [new._events], join="inner", ignore_index=True
    )
    return Catalog._trusted(events, None, past.start, end)
