"""The space-time log-likelihood, with its exact gradient and Hessian."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from etaskit._newton import Point
from etaskit._types import Floats
from etaskit.etas._spacetime._events import Events

NAMES = ("mu", "A", "alpha", "c", "p", "D", "gamma", "q", "tau")


class Pass(NamedTuple):
    """Derivatives by mu, ln A, alpha, c, p, ln D, gamma, q and 1 / tau."""

    params: Floats
    value: float
    gradient: Floats
    complete: Floats  # the Hessian with parents known, averaged over parents
    missing: Floats  # the information lost by not knowing them

    def point(self, parents_known: bool = False) -> Point:
        """By the parameters themselves."""
        _, A, _, _, _, D, _, _, tau = np.append(self.params, math.inf)[:9]
        slope = np.array([1, 1 / A, 1, 1, 1, 1 / D, 1, 1, -(tau**-2)])
        bend = np.array([0, -(A**-2), 0, 0, 0, -(D**-2), 0, 0, 2 * tau**-3])
        hessian = self.complete + (0 if parents_known else self.missing)
        hessian = hessian * np.outer(slope, slope) + np.diag(self.gradient * bend)
        n = len(self.params)
        return Point(self.params, self.value, (self.gradient * slope)[:n], hessian[:n, :n])


def run_pass(events: Events, density: Floats, integrate: str, values: Floats) -> Pass:
    """`density` is the background's at each target."""
    params = dict(zip(NAMES, values, strict=False))
    mu, A, _, c, p, _, _, q = values[:8]
    shift = np.eye(8)
    shift[3, 0], shift[6, 0] = (
        -math.log(c),
        1 / (q - 1),
    )  # the parts of the slopes that all pairs share

    def reduce(sums: Floats, rows: slice) -> tuple[float, Floats, Floats]:
        rate = mu * density[rows] + A * sums[:, 0, 0]
        slopes = np.column_stack([density[rows], A * sums[:, 0] @ shift.T]) / rate[:, None]
        upper = np.einsum("j,jab->ab", A / rate, sums)
        return np.log(rate).sum(), slopes, shift @ (upper + np.triu(upper, 1).T) @ shift.T

    logs, pieces, moments = zip(
        *events.over_pairs("moments", params, events.points[:, events.targets], reduce), strict=True
    )
    slopes, moment = np.concatenate(pieces), np.sum(moments, axis=0)
    products = np.einsum("ja,jb->ab", slopes, slopes)
    expected, duration = _expected(events, params, integrate), events.end - events.start
    complete, missing = np.zeros((9, 9)), -products
    complete[1:, 1:] = _curvature(moment, p, q) - expected
    complete[0, 0] = -slopes[:, 0].sum() / max(mu, 1e-100)
    missing[1:, 1:] += moment
    missing[0, 0] -= complete[0, 0]
    gradient = slopes.sum(axis=0) - np.append(duration, expected[0])
    return Pass(values, sum(logs) - mu * duration - expected[0, 0], gradient, complete, missing)


def _curvature(moment: Floats, p: float, q: float) -> Floats:
    """The mean second derivatives of a pair's log rate, which are quadratic in its slopes."""
    out = np.zeros((8, 8))
    out[2, 2], out[6, 6] = moment[2, 2] / p, -moment[0, 0] / (q - 1) ** 2
    out[2, 3] = out[3, 2] = moment[0, 2] / p
    reach = np.eye(8)[:2] + np.eye(8)[4:6]  # q r^2 / (s + r^2), and that times magnitude
    out[4:6, 4:6] = reach @ moment @ reach.T / q - (reach @ moment)[:, :2]
    out[4:6, 6] = out[6, 4:6] = reach @ moment[0] / q
    return out


def _expected(events: Events, params: Mapping[str, float], integrate: str) -> Floats:
    """Second derivatives of the number of triggered targets. Row 0 is then its gradient.

    Each source's term is a product of three factors that share no parameter.
    """
    m = events.excess
    powers = np.array([np.ones(len(m)), m, m * m])
    growth = params["A"] * np.exp(params["alpha"] * m) * powers
    time = omori_table(np.maximum(events.start - events.t, 0), events.end - events.t, params)
    share = events.shares(params, integrate).T
    by_size, by_q, by_m = (
        np.eye(8, dtype=int)[4] + np.eye(8, dtype=int)[5],
        np.eye(8, dtype=int)[6],
        (0, 1, 0, 0, 0, 1, 0, 0),
    )
    in_time, in_space = (
        (0, 0, 1, 2, 0, 0, 0, 3),
        {(0, 0): 0, (1, 0): 1, (0, 1): 2, (2, 0): 3, (1, 1): 4, (0, 2): 5},
    )
    out = np.empty((8, 8))
    for a, b in zip(*np.triu_indices(8), strict=True):
        space = share[in_space[by_size[a] + by_size[b], by_q[a] + by_q[b]]]
        out[a, b] = out[b, a] = np.sum(
            growth[by_m[a] + by_m[b]] * time[in_time[a], in_time[b]] * space
        )
    return out


def omori_table(first: Floats, last: Floats, params: Mapping[str, float]) -> Floats:
    """The tapered kernel's integrals, differentiated by any two of nothing, c, p and 1 / tau."""
    c, p, decay = params["c"], params["p"], 1 / params.get("tau", math.inf)
    ends = np.log1p(np.array([first, last]) / c)
    edges = np.union1d(ends, np.arange(0, ends.max(initial=0) + 0.1, 0.05))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(edges) / 2
    u = edges[:-1] + half * (1 + nodes[:, None])
    shifted, lag = c * np.exp(u), c * np.expm1(u)
    mass = weights[:, None] * half * shifted ** (1 - p) * np.exp(-decay * lag)
    slopes = np.array([np.ones_like(u), -p / shifted, -u - math.log(c), -lag])
    table = np.einsum("akn,bkn->abn", slopes * mass, slopes)
    table[1, 1] *= 1 + 1 / p
    table[1, 2] = table[2, 1] = table[1, 2] + table[0, 1] / p
    running = np.concatenate([np.zeros((4, 4, 1)), table.cumsum(axis=2)], axis=2)
    low, high = np.searchsorted(edges, ends)
    return running[..., high] - running[..., low]
