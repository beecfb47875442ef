"""Integrating kernels over the cells of a map, without sampling.

A power-law kernel is a mixture of Gaussians, and a Gaussian's mass in a cell is a product of two
normal integrals. Wide Gaussians that lie close together are merged first, so the cost stays linear.
"""

import math

import numpy as np

from etaskit._numerics.internal import VECTORISED, compiled
from etaskit._support.internal import Floats
from etaskit.catalog.internal import holds, wrap
from etaskit.etas.spacetime.sums._surface import Surface

_STEP = 0.5  # between the Gaussians of a mixture, in ln(width)
_REACH = 4.5  # widths


class Raster:
    """So many `cells` along each side of the region's extent. Only what lies in the region counts."""

    def __init__(self, surface: Surface, cells: int) -> None:
        self.surface, self.cells, self.split = surface, cells, max(1, min(5, 400 // cells))
        self.edges = [np.linspace(low, high, cells + 1) for low, high in surface.extent]
        # The work is done on a finer grid, which follows the region's edge more closely.
        self.count, self.low = cells * self.split, surface.extent[:, 0]
        self.side = np.ptp(surface.extent, axis=1) / self.count
        self.inside = self._inside(3 if self.count <= 700 else 1)
        rows = self.low[1] + self.side[1] * (np.arange(self.count) + 0.5)
        self.area = self._coarse(self.inside * self._km(rows).prod(axis=0))
        self.cell_km = float(self._km(rows)[1].mean())

    def gaussians(self, places: Floats, weight: Floats, width: Floats) -> Floats:
        """The mass in each cell, for kernels with these standard deviations in km."""
        total, level = np.zeros((self.cells, self.cells)), np.floor(np.log(width) / _STEP * 4)
        for rows in (level == each for each in np.unique(level)):
            total += self._spread(places[:, rows], weight[rows], width[rows])
        return total

    def power_laws(self, places: Floats, weight: Floats, size: Floats, q: float) -> Floats:
        """The same for ``(q - 1) / (pi size) (1 + r^2 / size)^-q``.

        Such a kernel is a Gaussian whose ``size / (2 width^2)`` has a gamma law of shape q - 1.
        """
        from scipy.special import gammainc

        total, step = np.zeros((self.cells, self.cells)), min(_STEP, 0.7 / math.sqrt(q - 1))
        if not len(weight):
            return total
        narrowest, widest = (
            max(math.sqrt(size.min() / q) / 5, self.cell_km / 200),
            30 * self.count * self.cell_km,
        )
        log_size, widths = (
            np.log(size / 2),
            np.arange(math.log(narrowest), math.log(max(widest, 2 * narrowest)), step),
        )
        left = 1 - gammainc(q - 1, np.exp(log_size - 2 * widths[-1] - step))
        for log_width in widths[::-1]:  # the trapezoid rule; the narrowest takes all that is left
            ratio = log_size - 2 * log_width
            share = 2 * step * np.exp((q - 1) * ratio - np.exp(ratio) - math.lgamma(q - 1))
            share = left if log_width == widths[0] else np.minimum(share, left)
            total += self._spread(places, weight * share, np.full(len(weight), math.exp(log_width)))
            left = left - share
        return total

    def _km(self, north: Floats) -> Floats:
        """The width and height of a fine cell at these latitudes."""
        if not self.surface.geographic:
            return np.outer(self.side, np.ones(len(north)))
        return (
            111.2
            * self.side[:, None]
            * np.array([np.maximum(np.cos(np.radians(north)), 0.01), np.ones(len(north))])
        )

    def _inside(self, samples: int) -> Floats:
        """The share of each fine cell that is in the region."""
        marks = (np.arange(self.count * samples) + 0.5) / samples
        east, north = np.meshgrid(*(self.low[:, None] + self.side[:, None] * marks), indexing="ij")
        held = holds(
            self.surface.region,
            (wrap(east) if self.surface.geographic else east).ravel(),
            north.ravel(),
        )
        return held.reshape(self.count, samples, self.count, samples).mean(axis=(1, 3))

    def _coarse(self, fine: Floats) -> Floats:
        return fine.reshape(self.cells, self.split, self.cells, self.split).sum(axis=(1, 3))

    def _spread(self, places: Floats, weight: Floats, width: Floats) -> Floats:
        """For Gaussians of about one width."""
        east = wrap(places[0], self.edges[0].mean()) if self.surface.geographic else places[0]
        centres, typical = (
            (np.array([east, places[1]]).T - self.low) / self.side,
            width[0] / self.cell_km,
        )
        widths, mask = (width / self._km(places[1])).T, self.inside
        kept = (weight > 1e-9 * weight.mean()) & (
            np.abs(centres - self.count / 2) < self.count / 2 + _REACH * widths
        ).all(axis=1)
        if typical < 0.15:  # the kernel then lies where its centre does, in the region or out of it
            kept, mask = kept & holds(self.surface.region, *places), np.ones_like(mask)
        centres, widths, weight = centres[kept], widths[kept], weight[kept]
        if typical > 0.5 and len(weight):
            bins = np.floor((centres - centres.min(axis=0)) / (typical / 2)).astype(np.int64)
            _, group = np.unique(
                bins[:, 0] * (bins[:, 1].max() + 1) + bins[:, 1], return_inverse=True
            )
            total = np.bincount(group, weight)
            centres, widths = (
                np.transpose([np.bincount(group, weight * column) / total for column in each.T])
                for each in (centres, widths)
            )
            weight = total.astype(float)
        return self._coarse(
            mask
            * _deposit(
                np.ascontiguousarray(centres), np.ascontiguousarray(widths), weight, self.count
            )
        )


@compiled(fastmath=VECTORISED)
def _deposit(centres: Floats, widths: Floats, weight: Floats, count: int) -> Floats:
    """Centres and widths are in cells."""
    out, across, along = np.zeros((count, count)), np.empty(count), np.empty(count)
    for k in range(len(weight)):
        left, right = _masses(centres[k, 0], widths[k, 0], across)
        bottom, top = _masses(centres[k, 1], widths[k, 1], along)
        column = along[bottom:top]
        for i in range(left, right):
            row, mass = out[i, bottom:top], weight[k] * across[i]
            for j in range(len(row)):
                row[j] += mass * column[j]
    return out


@compiled(inline=True, fastmath=VECTORISED)
def _masses(centre: float, width: float, out: Floats) -> tuple[int, int]:
    """Fill in a normal law's mass in the cells that it reaches, and return their range."""
    first = int(min(max(centre - _REACH * width, 0), len(out)))
    last = int(min(max(centre + _REACH * width + 1, first), len(out)))
    below = math.erf((first - centre) / (math.sqrt(2) * width))
    for i in range(first, last):
        above = math.erf((i + 1 - centre) / (math.sqrt(2) * width))
        out[i], below = (above - below) / 2, above
    return first, last
