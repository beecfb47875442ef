"""Declustering by nearest neighbours (Zaliapin & Ben-Zion 2013)."""

import numpy as np

from etaskit._support.internal import Floats, InputError, checks, in_bursts, warn
from etaskit.catalog import Catalog
from etaskit.declustering import _neighbour_search
from etaskit.declustering._labels import Labels, roots
from etaskit.declustering._positions import positions


def by_nearest_neighbour(
    catalog: Catalog,
    progress: bool,
    *,
    b_value: float = 1.0,
    dimension: float = 1.6,
    threshold: float | None = None,
    min_distance: float = 0.05,
    use_depth: bool = False,
    keep: str = "first",
) -> Labels:
    """Proximity is years times km^dimension times 10^(-b M) of the earlier event."""
    checks.choice("keep", keep, ("first", "largest"))
    t, place = catalog["t"].to_numpy(), positions(catalog, use_depth)
    weight = 10 ** (
        -checks.number("b_value", b_value, at_least=0, at_most=5) * catalog["magnitude"].to_numpy()
    )
    power = checks.number("dimension", dimension, above=0, at_most=3)
    settings = np.array(
        [place.radius, power, checks.number("min_distance", min_distance, at_least=1e-9)]
    )
    nearest, distance = np.full(len(t), -1), np.full(len(t), np.nan)
    arguments = (
        _neighbour_search.build(place.points, weight),
        t,
        place.points,
        weight,
        settings,
        nearest,
        distance,
    )
    in_bursts(_neighbour_search.search, arguments, len(t), "Declustering", progress)

    half = 0.5 * np.log10(weight[nearest])
    log_time = np.log10(np.where(nearest >= 0, t - t[nearest], np.nan) / 365.25) + half
    log_distance = power * np.log10(distance) + half
    proximity = log_time + log_distance
    cut = (
        valley(proximity[nearest >= 0])
        if threshold is None
        else checks.number("threshold", threshold)
    )
    parent = np.where(proximity < cut, nearest, -1)
    columns = {
        "parent": parent,
        "nearest": nearest,
        "log10_time": log_time,
        "log10_distance": log_distance,
        "log10_proximity": proximity,
    }
    return Labels(
        roots(parent), parent < 0 if keep == "first" else None, columns, {"threshold": cut}
    )


def valley(values: Floats) -> float:
    """Where the two parts of a Gaussian mixture, fitted by EM, are equally likely."""
    if len(values) < 30 or np.ptp(values) == 0:
        raise InputError(
            f"{len(values)} proximities are too few to find a threshold; pass threshold="
        )
    counts, edges = np.histogram(values, 1000)
    x = (edges[1:] + edges[:-1]) / 2
    mean, spread, share = (
        np.quantile(values, [[0.2], [0.9]]),
        np.full((2, 1), values.std() / 2),
        np.full((2, 1), 0.5),
    )
    for _ in range(500):
        log_density = np.log(share / spread) - 0.5 * ((x - mean) / spread) ** 2
        parts = counts * np.exp(log_density - np.logaddexp(*log_density)) + 1e-300
        share = parts.sum(axis=1, keepdims=True) / len(values)
        mean = (parts @ x)[:, None] / (share * len(values))
        spread = np.sqrt(
            (parts * (x - mean) ** 2).sum(axis=1, keepdims=True) / (share * len(values)) + 1e-4
        )
    between = np.flatnonzero(
        (x >= mean.min() - np.ptp(x) / 999) & (x <= mean.max() + np.ptp(x) / 999)
    )
    if np.ptp(mean) < spread.sum():
        warn("the proximities have no two clear modes, so the threshold is doubtful; see the plot")
    return float(x[between[np.abs(log_density[0] - log_density[1])[between].argmin()]])
