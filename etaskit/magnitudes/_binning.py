"""The grid to which magnitudes were rounded, and counts in bins."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Integers, checks
from etaskit.catalog.internal import MAGNITUDE_TOLERANCE

_WIDTHS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001)
_ENOUGH_FOR_COARSE = 30  # fewer magnitudes may all fall on a grid above 0.1 by chance


class Grid(NamedTuple):
    """Bins that start at ``offset + k * width``. A width of 0 means continuous magnitudes."""

    width: float
    offset: float = 0.0

    def bin_of(self, magnitude: Floats | float) -> Integers:
        """The bin that holds each magnitude."""
        return np.floor((magnitude - self.offset + MAGNITUDE_TOLERANCE) / self.width).astype(int)

    def edge(self, index: Integers | Floats | int) -> Floats:
        """Where a bin starts."""
        return np.round(self.offset + index * self.width, 9) + 0.0

    def floor(self, magnitude: Floats) -> Floats:
        """Each magnitude moved down to the start of its bin."""
        return self.edge(self.bin_of(magnitude)) if self.width else magnitude

    def round_up(self, magnitude: float) -> float:
        """The first edge at or above `magnitude`."""
        if not self.width:
            return magnitude
        return float(
            self.edge(math.ceil((magnitude - self.offset - MAGNITUDE_TOLERANCE) / self.width))
        )


CONTINUOUS = Grid(0.0)


def detect_grid(magnitude: Floats) -> Grid:
    """The coarsest grid to which all the magnitudes, or a clear part of them, were rounded.

    In a mixed catalog the coarser grid serves for all: under the Gutenberg-Richter law, finer
    magnitudes floored to it follow the same geometric law as those that were rounded to it.
    """
    sample = magnitude[:: max(1, len(magnitude) // 50_000)]
    if not len(sample):
        return Grid(0.0)
    finest = _common_grid(sample)
    for width in (0.1, 0.01):
        # By chance a little over finest / width lie on it, since each decade starts there.
        chance = 1.25 * finest.width / width + 0.002
        doubt = 4 * math.sqrt(chance / len(sample)) + 2 / len(sample)
        if width > finest.width and _on_grid(sample, width).mean() > chance + doubt:
            return Grid(width)
    return finest


def rounding_of(magnitude: Floats) -> Grid:
    """The grid on which a simulation should list magnitudes, to look like these.

    In a mixed catalog it is the one that most of them lie on.
    """
    sample = magnitude[:: max(1, len(magnitude) // 50_000)]
    if not len(sample) or not np.ptp(sample):
        return CONTINUOUS
    common = _common_grid(sample)
    for width in (0.1, 0.01):
        if 1.5 * common.width < width and _on_grid(sample, width).mean() > 0.6 + 1 / math.sqrt(
            len(sample)
        ):
            return Grid(width)
    return common


def _common_grid(sample: Floats) -> Grid:
    """The coarsest grid that holds every one of the magnitudes."""
    anchor = round(float(sample[0]), 5)
    if anchor == round(anchor, 3) or np.ptp(sample):
        for width in _WIDTHS if len(sample) >= _ENOUGH_FOR_COARSE else _WIDTHS[4:]:
            if _on_grid(sample - anchor, width).all():
                return Grid(
                    width, round(anchor - width * math.floor(anchor / width + 1e-4), 6) + 0.0
                )
    return CONTINUOUS


def _on_grid(values: Floats, width: float) -> Floats:
    return np.abs(values - width * np.rint(values / width)) < 2 * MAGNITUDE_TOLERANCE


def histogram_grid(magnitude: Floats, bin_width: float | None) -> Grid:
    """Bins for counting: 0.1 wide unless given, and never finer than the magnitudes are."""
    grid = detect_grid(magnitude)
    if bin_width is None:
        return grid if grid.width >= 0.1 else Grid(0.1)
    width = checks.number("bin_width", bin_width, at_least=0.001, at_most=2)
    if grid.width and abs(width / grid.width - max(round(width / grid.width), 1)) > 1e-6:
        raise InputError(
            f"bin_width={width:g} is not a multiple of {grid.width:g}, to which these magnitudes "
            "are rounded, so the bins would fill unevenly"
        )
    return Grid(width, grid.offset if grid.width >= 0.1 else 0.0)


def frequency_table(magnitude: Floats, grid: Grid) -> pd.DataFrame:
    """Where each bin starts, the count in it, and the count in it and above."""
    index = grid.bin_of(magnitude)
    counts = np.bincount(index - index.min())
    starts = grid.edge(index.min() + np.arange(len(counts)))
    return pd.DataFrame(
        {"magnitude": starts, "count": counts, "cumulative": counts[::-1].cumsum()[::-1]}
    )
