"""Compiled loops of the window and link methods. Each stops after `work` distances, to resume."""

import math
from typing import NamedTuple

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Booleans, Floats, Integers

_CRUST = 30.0  # km, the farthest that Reasenberg's program links two events


@compiled(inline=True)
def squared_distance(points: Floats, i: int, j: int) -> float:
    total = 0.0
    for k in range(4):
        total += (points[i, k] - points[j, k]) ** 2
    return total


@compiled()
def claim_windows(
    position: int,
    work: int,
    order: Integers,
    rows: Integers,
    reach: Floats,
    points: Floats,
    owner: Integers,
) -> int:
    """Each event in `order`, unless claimed, claims the free events among its `rows` within reach."""
    while position < len(order) and work > 0:
        i = order[position]
        position += 1
        if owner[i] < 0:
            owner[i] = i
            work -= rows[1, i] - rows[0, i]
            for j in range(rows[0, i], rows[1, i]):
                if owner[j] < 0 and squared_distance(points, i, j) <= reach[i] ** 2:
                    owner[j] = i
    return position


@compiled(inline=True)
def _largest(link: Integers, i: int) -> int:
    """A cluster is a tree whose root is its largest event."""
    while link[i] != i:
        link[i] = link[link[i]]
        i = link[i]
    return i


class LinkSettings(NamedTuple):
    """Named as in Reasenberg's program."""

    rfact: float
    xmeff: float
    xk: float
    tau_min: float
    tau_max: float
    p: float
    original: bool  # the program's own rule, rather than ZMAP's


@compiled(inline=True)
def _crack_radius(magnitude: float) -> float:
    """In km, for a stress drop of 30 bars."""
    return 0.011 * 10 ** (0.4 * magnitude)


@compiled()
def link_reasenberg(
    position: int,
    work: int,
    t: Floats,
    magnitude: Floats,
    points: Floats,
    settings: LinkSettings,
    link: Integers,
    clustered: Booleans,
) -> int:
    """Link each event to those that follow it within its look-ahead time and interaction zone."""
    rfact, xmeff, xk, tau_min, tau_max, p, original = settings
    while position < len(t) and work > 0:
        i = position
        position += 1
        main = own = _largest(link, i)
        drop = (1 - xk) * magnitude[main] - xmeff
        drop = drop if original else max(drop, 0.0)
        tau = -math.log(1 - p) * (t[i] - t[main]) / 10 ** (2 * (drop - 1) / 3)
        tau = min(max(tau, tau_min), tau_max)
        zone, main_zone = rfact * _crack_radius(magnitude[i]), _crack_radius(magnitude[main])
        if not (clustered[i] if original else tau > tau_min):
            main_zone = 0.0
        j = i + 1
        while j < len(t) and (t[j] - t[i] <= tau if original else t[j] - t[i] < tau):
            if link[j] == own:
                near = False
            elif original:
                near = squared_distance(points, i, j) <= min(zone + main_zone, _CRUST) ** 2
            else:
                near = (
                    squared_distance(points, i, j) < zone**2
                    or squared_distance(points, main, j) < main_zone**2
                )
            if near:
                other = _largest(link, j)
                if magnitude[other] > magnitude[own] or (
                    magnitude[other] == magnitude[own] and other < own
                ):
                    own, other = other, own
                link[other], clustered[i], clustered[j] = own, True, True
                if original:
                    main_zone = _crack_radius(magnitude[own])
            j += 1
        work -= j - i
    return position
