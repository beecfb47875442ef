"""Declustering by windows in time and distance (Gardner & Knopoff 1974)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from etaskit._support.internal import Floats, InputError, checks, in_bursts
from etaskit.catalog import Catalog
from etaskit.declustering._kernels import claim_windows
from etaskit.declustering._labels import Labels
from etaskit.declustering._positions import positions

Window = Callable[[Floats], tuple[Any, Any]]


def gardner_knopoff(m: Floats) -> tuple[Floats, Floats]:
    """Kilometres and days, as fitted in van Stiphout et al. (2012), like the two below."""
    return 10 ** (0.1238 * m + 0.983), np.where(
        m < 6.5, 10 ** (0.5409 * m - 0.547), 10 ** (0.032 * m + 2.7389)
    )


def gruenthal(m: Floats) -> tuple[Floats, Floats]:
    """The square roots stop at zero, which keeps the windows of negative magnitudes finite."""
    days = np.exp(-3.95 + np.sqrt(np.maximum(0.62 + 17.32 * m, 0)))
    return np.exp(1.77 + np.sqrt(np.maximum(0.037 + 1.02 * m, 0))), np.where(
        m < 6.5, days, 10 ** (2.8 + 0.024 * m)
    )


def uhrhammer(m: Floats) -> tuple[Floats, Floats]:
    return np.exp(-1.024 + 0.804 * m), np.exp(-2.87 + 1.235 * m)


def by_windows(
    catalog: Catalog, progress: bool, *, window: Window, foreshock_fraction: float = 1.0
) -> Labels:
    """From the largest down, each unclaimed event claims the unclaimed ones in its window."""
    fraction = checks.number("foreshock_fraction", foreshock_fraction, at_least=0)
    t, magnitude, place = (
        catalog["t"].to_numpy(),
        catalog["magnitude"].to_numpy(),
        positions(catalog),
    )
    km, days = _sizes(window, magnitude)
    rows = np.array(
        [np.searchsorted(t, t - fraction * days), np.searchsorted(t, t + days, "right")]
    )
    order, owner = np.argsort(-magnitude, kind="stable"), np.full(len(t), -1)
    in_bursts(
        claim_windows,
        (order, rows, place.chord(km), place.points, owner),
        len(t),
        "Declustering",
        progress,
    )
    return Labels(owner, owner == np.arange(len(t)))


def _sizes(window: Window, magnitude: Floats) -> list[Floats]:
    sizes = window(magnitude.copy()) if callable(window) else None
    if not isinstance(sizes, tuple | list) or len(sizes) != 2:
        raise InputError("window must be a function from magnitudes to a pair (km, days)")
    arrays = [
        checks.array(f"the window's {unit}", size, above=0)
        for unit, size in zip(("km", "days"), sizes, strict=True)
    ]
    if any(array.shape not in ((), magnitude.shape) for array in arrays):
        raise InputError("window must give one size, or one for each magnitude")
    return [np.full(len(magnitude), array) for array in arrays]
