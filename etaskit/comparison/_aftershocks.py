"""Off-fault seismicity beside a real sequence."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Integers, checks, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import named_row, require_catalog, take, to_local
from etaskit.magnitudes.internal import GivenMc, found_mc
from etaskit.physics.fault_system import OffFault
from etaskit.sequences.internal import fit_exponent

_FAR = 50  # km
_FEWEST = 20  # events, for a decay exponent


def compare_aftershocks(
    predicted: OffFault,
    catalog: Catalog,
    *,
    mainshock: object,
    mc: GivenMc = None,
    distances: Sequence[float] = (0, 5, 15, 50),
    lags: tuple[float, float] = (1.0, 100.0),
    before: float = 3652.5,
) -> pd.DataFrame:
    """Set the events that a slip model predicts beside those that followed the earthquake.

    Parameters
    ----------
    predicted : OffFault
        From `etaskit.physics.fault_system.off_fault_seismicity`, with a slip model as its source.
    catalog : Catalog
        The real events. Each takes the stress of the cell that it lies in, whatever its depth.
    mainshock : id or instant
        The catalog's event that the slip model describes.
    mc : float, McEstimate or str
        The smallest magnitude counted; the catalog should be complete there from the first lag on.
        A method of `estimate_mc` is applied to the events within the `lags`.
    distances : sequence of float
        Edges of the bands, in km from the rupture, seen from above.
    lags : (float, float)
        The days after the mainshock that are counted.
    before : float
        Days before the mainshock whose events serve as a control.

    Returns
    -------
    pandas.DataFrame
        For each band, and for the ``observed``, the ``predicted`` and the ``earlier`` events: their
        ``count``, the share where Coulomb stress rose (``positive``), and the ``exponent`` of their
        decay. The earlier share is what the observed one would be if stress played no part. The
        predicted count is what the model gives if its steady rate is the band's earlier one.
    """
    from scipy.spatial import KDTree

    checks.instance("predicted", predicted, OffFault, "use off_fault_seismicity")
    if len(predicted.triggers) != 1:
        raise InputError(
            f"predicted must follow one earthquake, but it has {len(predicted.triggers)}"
        )
    edges = checks.array("distances", distances)
    first, last = _checked_lags(lags, predicted)
    if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
        raise InputError(f"distances must be two or more rising edges, got {distances!r}")
    row = named_row(require_catalog(catalog), mainshock, "mainshock=")
    zero, control = catalog["t"].iloc[row], checks.number("before", before, above=0)
    if (observed_before := zero - catalog.start) < control:
        warn(
            f"the catalog begins only {observed_before:,.0f} days before the mainshock, so the earlier "
            f"events are a poorer control than the {control:,.0f} days asked for"
        )
        control = observed_before
    if zero + last > catalog.end:
        raise InputError(
            f"the catalog ends {catalog.end - zero:g} days after the mainshock; shorten lags"
        )
    mc = found_mc(mc, catalog, start=zero + first, end=zero + last)
    real = catalog.select(min_magnitude=checks.number("mc", mc))
    drawn = predicted.catalog.events.query("cell >= 0")
    lag, cell = real["t"].to_numpy() - zero, _cells_of(real, predicted)
    earlier = (lag < 0) & (lag >= -control)
    drawn_lag = drawn["t"].to_numpy() - predicted.triggers["t"].iloc[0]
    groups = {
        "observed": (lag, cell, (lag >= first) & (lag <= last)),
        "predicted": (
            drawn_lag,
            drawn["cell"].to_numpy(),
            (drawn_lag >= first) & (drawn_lag <= last),
        ),
        "earlier": (lag, cell, earlier),
    }
    rupture = predicted.run.slip_model(int(predicted.triggers["event_number"].iloc[0])).elements
    gap = (
        KDTree(rupture.loc[rupture["slip"] > 0, ["x", "y"]]).query(predicted.cells[["x", "y"]])[0]
        / 1000
    )
    if (own := _cells_of(take(catalog, np.array([row])), predicted)[0]) < 0 or gap[own] > _FAR:
        raise InputError(
            f"the mainshock is outside the grid or over {_FAR} km from the slip; are they one earthquake?"
        )
    rows = {}
    for (near, far), (name, (t, cells, chosen)) in itertools.product(
        itertools.pairwise(edges), groups.items()
    ):
        chosen = chosen & (cells >= 0) & (gap[cells] >= near) & (gap[cells] < far)
        count, decays = int(chosen.sum()), name != "earlier" and chosen.sum() >= _FEWEST
        rows[f"{near:g} to {far:g} km", name] = (
            count,
            np.mean(predicted.steps[0, cells[chosen]] > 0) if count else np.nan,
            fit_exponent(t[chosen], np.zeros(count, int), first, last)[0] if decays else np.nan,
        )
    index = pd.MultiIndex.from_tuples(rows, names=["distance", "events"])
    table = pd.DataFrame(rows.values(), index, ["count", "positive", "exponent"], float)
    steady = np.histogram(gap, edges)[0] * predicted.rate * 86400 * control
    table.iloc[1::3, 0] *= table["count"].to_numpy()[2::3] / np.where(steady > 0, steady, np.nan)
    return table


def _checked_lags(lags: tuple[float, float], predicted: OffFault) -> tuple[float, float]:
    days, covered = (
        checks.array("lags", lags, above=0),
        predicted.catalog.end - predicted.triggers["t"].iloc[0],
    )
    if days.shape != (2,) or not days[0] < days[1] <= covered:
        raise InputError(
            f"lags must be two rising days within the {covered:g} that were predicted, got {lags!r}"
        )
    return float(days[0]), float(days[1])


def _cells_of(catalog: Catalog, predicted: OffFault) -> Integers:
    """The cell that holds each event, or -1."""
    centre = predicted.run.system.centre
    if centre is None or "latitude" not in catalog:
        places = catalog["x"].to_numpy(), catalog["y"].to_numpy()
    else:
        places = tuple(
            to_local(catalog["longitude"].to_numpy(), catalog["latitude"].to_numpy(), centre)
        )
    axes = [np.unique(predicted.cells[name]) for name in ("x", "y")]
    column, row = (
        np.rint((1000 * place - axis[0]) / (axis[1] - axis[0]))
        for place, axis in zip(places, axes, strict=True)
    )
    inside = (column >= 0) & (column < len(axes[0])) & (row >= 0) & (row < len(axes[1]))
    return np.where(inside, row * len(axes[0]) + column, -1).astype(int)
