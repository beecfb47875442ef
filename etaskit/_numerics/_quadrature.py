"""Gauss-Legendre quadrature for rates that jump at events and then decay."""

import functools

import numpy as np

from etaskit._support.internal import Floats

_MOST_NODES = 40


@functools.cache
def _legendre() -> Floats:
    """Gauss-Legendre nodes and weights on 0 to 1, indexed by their number."""
    table = np.zeros((2, _MOST_NODES + 1, _MOST_NODES))
    for count in range(1, _MOST_NODES + 1):
        nodes, weights = np.polynomial.legendre.leggauss(count)
        table[:, count, :count] = (nodes + 1) / 2, weights / 2
    return table


def quadrature(edges: Floats, scale: float, density: float) -> tuple[Floats, Floats]:
    """Times and weights between sorted `edges`, for rates that decay over `scale` after each.

    Each interval gets `density` Gauss-Legendre nodes to an e-fold of ``lag + scale``.
    """
    span = np.log1p(np.diff(edges) / scale)
    counts = np.minimum(np.ceil(density * (span + 0.7)) * (span > 0), _MOST_NODES).astype(int)
    interval = np.repeat(np.arange(len(span)), counts)
    order = np.arange(len(interval)) - (np.cumsum(counts) - counts)[interval]
    nodes, weights = _legendre()[:, counts[interval], order]
    lag = scale * np.expm1(nodes * span[interval])
    times = np.minimum(edges[interval] + lag, edges[interval + 1])
    return times, weights * span[interval] * (lag + scale)


def gauss_legendre(count: int) -> Floats:
    """Two rows: so many nodes between 0 and 1, and their weights."""
    return _legendre()[:, count, :count]
