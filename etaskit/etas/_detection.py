"""Events that go unrecorded: in a blind time after larger ones, or below a changing Mc."""

import functools

import numpy as np

from etaskit._types import Booleans, Floats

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
    return np.minimum(edges[interval] + lag, edges[interval + 1]), weights * span[interval] * (
        lag + scale
    )


def detected_rate(rate: Floats, blind_time: float) -> Floats:
    """What is left of `rate` when each event hides smaller ones for a while (Hainzl 2016)."""
    return -np.expm1(-blind_time * rate) / blind_time if blind_time else rate


def outside_blind_times(t: Floats, magnitude: Floats, blind_time: float) -> Booleans:
    """Which events have no larger one in the `blind_time` before them."""
    from etaskit.magnitudes._kernels import next_reaching

    backward = magnitude[::-1].copy()
    found = next_reaching(backward, np.nextafter(backward, np.inf))[::-1]
    return (found < 0) | (t - t[len(t) - 1 - np.maximum(found, 0)] >= blind_time)


def productivities(
    alpha: float, excess: Floats, shortfall: Floats | None, beta: float
) -> list[Floats]:
    """``exp(alpha excess)`` and its first two derivatives by alpha.

    Where Mc is `shortfall` above the model's, each event also stands for the smaller ones that
    were missed with it (Mizrahi et al. 2021).
    """
    own = np.exp(alpha * excess)
    result = [own, own * excess, own * excess**2]
    if shortfall is not None:
        levels, which = np.unique(shortfall, return_inverse=True)
        nodes, weights = _legendre()[:, 12, :12, None] * levels
        missed = weights * beta * np.exp((alpha - beta) * nodes + beta * levels)
        result = [
            part + (missed * nodes**power).sum(axis=0)[which] for power, part in enumerate(result)
        ]
    return result
