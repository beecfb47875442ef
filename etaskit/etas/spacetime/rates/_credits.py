"""Learning each large event's own productivity, from the aftershocks credited to it.

The productivity is the usual one times a factor with a gamma law, of mean 1 and variance v. Each later
event is credited to a large one by its chance of being that one's child. If the credits come to N
where E were expected, the factor's mean is ``(1 + v N) / (1 + v E)``.

Each array here has a last axis with a value and then its derivatives, of which there may be none.
"""

import math
from typing import NamedTuple

import numpy as np

from etaskit._numerics.internal import VECTORISED, compiled
from etaskit._support.internal import Booleans, Floats, Integers, thread_map
from etaskit.etas.spacetime.rates._large import PIECE, LargeEvents
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._kernels import in_steps
from etaskit.etas.spacetime.sums._pairs import Points

_AHEAD = 16  # pieces whose kernels are worked out at once, on all cores


class Credits(NamedTuple):
    """N when each string begins, and for each large event at the end."""

    at_first: Floats
    at_end: Floats


class Usual(NamedTuple):
    """What is known of the strings before any aftershock is seen."""

    log_productivity: Floats
    log_size: Floats
    expected: Floats  # E, when each begins
    variance: Floats
    by_law: Floats  # the derivatives of c, p, q and decay, with 0 for their values


class _Tally(NamedTuple):
    owner: Integers
    is_last: Booleans
    order: Integers  # of the strings, by the day on which they begin
    first: Floats  # those days
    begun: Integers  # one number: how many have
    log_productivity: Floats  # with the factor
    credits: Credits


def factors(variance: float, credited: Floats, expected: Floats) -> Floats:
    """The mean factors, from values alone."""
    return (1 + variance * credited) / (1 + variance * expected)


def credit(
    large: LargeEvents, law: Law, usual: Usual, points: Points, besides: Floats, stands_for: Floats
) -> tuple[Credits, Floats]:
    """Go through the region's events in order. Returns also the rate that large events give at each.

    Each point has its rate from all else, and the number of events that it `stands_for`, with missed ones.
    """
    strings, width, size = large.strings, len(usual.variance), np.exp(usual.log_size[:, 0])
    credits, order = (
        Credits(np.zeros((len(size), width)), np.zeros((len(large.rows), width))),
        np.argsort(strings.first),
    )
    tally = _Tally(
        large.owner,
        large.is_last,
        order,
        strings.first[order],
        np.zeros(1, int),
        np.zeros((len(size), width)),
        credits,
    )
    out, pieces = np.zeros((len(points.t), width)), in_steps(len(points.t), PIECE)
    for first in range(0, len(pieces), _AHEAD):
        some = pieces[first : first + _AHEAD]
        found = thread_map(lambda rows: large.terms_at(size, law, points.take(rows)), some)
        for rows, (chosen, terms) in zip(some, found, strict=True):
            _share_out(
                tally,
                usual,
                chosen,
                terms,
                points.t[rows],
                besides[rows],
                stands_for[rows],
                out[rows],
            )
    _begin(tally, usual, math.inf)
    return credits, out


@compiled()
def _begin(tally: _Tally, usual: Usual, now: float) -> None:
    """Fix the productivity of each string that has begun by `now`."""
    while tally.begun[0] < len(tally.order) and tally.first[tally.begun[0]] < now:
        string, v = tally.order[tally.begun[0]], usual.variance
        tally.begun[0] += 1
        credited, expected, out = (
            tally.credits.at_end[tally.owner[string]],
            usual.expected[string],
            tally.log_productivity[string],
        )
        above, below = 1 + v[0] * credited[0], 1 + v[0] * expected[0]
        for k in range(len(out)):
            change = (v[k] * credited[0] + v[0] * credited[k]) / above - (
                v[k] * expected[0] + v[0] * expected[k]
            ) / below
            out[k] = usual.log_productivity[string, k] + (change if k else math.log(above / below))
            tally.credits.at_first[string, k] = credited[k]


@compiled(fastmath=VECTORISED)
def _share_out(
    tally: _Tally,
    usual: Usual,
    chosen: Integers,
    terms: Floats,
    t: Floats,
    besides: Floats,
    stands_for: Floats,
    out: Floats,
) -> None:
    """Take the points in runs, within which no string begins. See `bead_terms` for the `terms`."""
    first, width = 0, out.shape[1]
    while first < len(t):
        _begin(tally, usual, t[first])
        until = tally.first[tally.begun[0]] if tally.begun[0] < len(tally.order) else t[-1]
        rows = slice(first, np.searchsorted(t, until, side="right"))
        rate, first = np.zeros((width, rows.stop - rows.start)), rows.stop
        acting = np.flatnonzero(terms[0, :, rows.start] > 0)
        by_law = np.zeros((4, rate.shape[1]))
        for index in acting:
            string = chosen[index]
            productivity = math.exp(tally.log_productivity[string, 0])
            for k in range(width):
                _add(
                    rate[k],
                    productivity * (tally.log_productivity[string, k] if k else 1.0),
                    terms[0, index, rows],
                )
                _add(
                    rate[k],
                    productivity * usual.log_size[string, k] if k else 0.0,
                    terms[1, index, rows],
                )
            for term in range(4 if width > 1 else 0):
                _add(by_law[term], productivity, terms[2 + term, index, rows])
        for k in range(width):
            for term in range(4):
                _add(rate[k], usual.by_law[term, k], by_law[term])
        out[rows] = rate.T
        if usual.variance[0] > 0:
            whole = rate + besides[rows].T
            weight = stands_for[rows, 0] / (whole[0] + 1e-300)
            pulls = (weight * whole - stands_for[rows].T) / (whole[0] + 1e-300)
            _tally_up(tally, usual, chosen[acting], terms, acting, rows, pulls, weight)


@compiled(fastmath=VECTORISED)
def _tally_up(
    tally: _Tally,
    usual: Usual,
    strings: Integers,
    terms: Floats,
    acting: Integers,
    rows: slice,
    pulls: Floats,
    weight: Floats,
) -> None:
    """Add to the credits. `weight` is what a point stands for over its rate, and `pulls` less its slopes."""
    for index, string in zip(acting, strings):  # noqa: B905  (numba's zip takes no strict=)
        productivity, credited = (
            math.exp(tally.log_productivity[string, 0]),
            tally.credits.at_end[tally.owner[string]],
        )
        own = _dot(weight, terms[0, index, rows])
        credited[0] += productivity * own
        if len(credited) == 1 or tally.is_last[string]:  # no later string will ask for derivatives
            continue
        by_size = _dot(weight, terms[1, index, rows])
        for term in range(4):
            _add(
                credited,
                productivity * _dot(weight, terms[2 + term, index, rows]),
                usual.by_law[term],
            )
        for k in range(1, len(credited)):
            change = own * tally.log_productivity[string, k] + by_size * usual.log_size[string, k]
            credited[k] += productivity * (change - _dot(pulls[k], terms[0, index, rows]))


@compiled(inline=True, fastmath=VECTORISED)
def _add(total: Floats, factor: float, values: Floats) -> None:
    for j in range(len(values) if factor else 0):
        total[j] += factor * values[j]


@compiled(inline=True, fastmath=VECTORISED)
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for j in range(len(one)):
        total += one[j] * other[j]
    return total
