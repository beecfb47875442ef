"""Drawing each event's parent from its exact law, with no table of pairs."""

import math

import numpy as np

from etaskit._support.internal import Floats, Integers

_BLOCK = 2**14


def draw_parents(
    t: Floats,
    productivity: Floats,
    children: Integers,
    c: float,
    p: float,
    rng: np.random.Generator,
) -> Integers:
    """For each child, an earlier event chosen in proportion to ``productivity (lag + c)^-p``.

    The past is cut into shells of lag over which the kernel halves. A shell and an event in it are
    drawn as if the kernel were flat there, and accepted with the ratio of its true value.
    """
    growth = 2 ** (1 / max(p, 0.25))
    shells = math.ceil(math.log((t[-1] - t[0]) / c + 2, growth)) + 1
    lags = c * (growth ** np.arange(shells + 1) - 1)
    total = np.append(0, np.cumsum(productivity))
    parent = np.full(len(t), -1)
    for block in np.array_split(children, 1 + len(children) // _BLOCK):
        edges = np.searchsorted(t, t[block] - lags[:, None]).T
        weights = np.cumsum(-np.diff(total[edges]) * (1 + lags[:-1] / c) ** -p, axis=1)
        left = np.arange(len(block))
        while len(left):
            shell = (weights[left] < (1 - rng.random(len(left)))[:, None] * weights[left, -1:]).sum(
                axis=1
            )
            low, high = edges[left, shell + 1], edges[left, shell]
            pick = (
                np.searchsorted(total, rng.uniform(total[low], total[high]), "right").clip(
                    low + 1, high
                )
                - 1
            )
            accepted = (
                rng.random(len(left)) < ((t[block[left]] - t[pick] + c) / (lags[shell] + c)) ** -p
            )
            parent[block[left[accepted]]] = pick[accepted]
            left = left[~accepted]
    return parent
