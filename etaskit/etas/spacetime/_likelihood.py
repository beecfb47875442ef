"""The space-time log-likelihood, with its exact gradient and Hessian.

With u the background's density and g_ij the rate that source i triggers at target j::

    lambda_j = mu u_j + sum_i g_ij
    ln L     = sum_j ln lambda_j - mu duration - sum_i N_i

N_i is the number of targets that source i is expected to trigger. Write s for a pair's slopes,
the derivatives of ln g; `_pairs` lists them. The chance that i is j's parent is g_ij / lambda_j. The
background counts as one more parent, whose only slope is 1 / mu. With <.> for a mean over parents::

    gradient of ln lambda_j = <s>
    Hessian  of ln lambda_j = <derivatives of s> + <s s'> - <s> <s>'

The first term is what the Hessian would be if parents were known, and the rest is the information
lost by not knowing them (Louis 1982). EM needs the two apart.

The slope by ln A is 1 and that by alpha is m. So in a sum of products of slopes, the row `LN_A`
holds the plain sums, and the row `ALPHA` the sums times m.
"""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from etaskit._numerics.internal import Point
from etaskit._support.internal import Floats, Integers
from etaskit.etas.spacetime import _pairs
from etaskit.etas.spacetime._events import Events
from etaskit.etas.spacetime._pairs import SLOPES, Points, Shape, Sources
from etaskit.etas.spacetime._settings import Parameters

LN_A, ALPHA, C, P, LN_D, GAMMA, Q, DECAY = range(len(SLOPES))
Factor: TypeAlias = Mapping[tuple[str, ...], Floats]  # derivatives, keyed by what they are by


class Pass(NamedTuple):
    """Derivatives by mu and then by the `SLOPES`."""

    params: Floats
    value: float
    gradient: Floats
    complete: Floats  # the Hessian with parents known, averaged over parents
    missing: Floats  # the information lost by not knowing them

    def point(self, parents_known: bool = False) -> Point:
        """By the parameters themselves: A, D and tau in the place of ln A, ln D and 1 / tau."""
        params = Parameters(*self.params)
        A, D, tau = params.A, params.D, params.tau
        slope = np.array(
            Parameters(mu=1, A=1 / A, alpha=1, c=1, p=1, D=1 / D, gamma=1, q=1, tau=-(tau**-2))
        )
        bend = np.array(
            Parameters(
                mu=0, A=-(A**-2), alpha=0, c=0, p=0, D=-(D**-2), gamma=0, q=0, tau=2 * tau**-3
            )
        )
        hessian = self.complete + (0 if parents_known else self.missing)
        hessian = hessian * np.outer(slope, slope) + np.diag(self.gradient * bend)
        n = len(self.params)  # without a taper, tau is not among them
        return Point(self.params, self.value, (self.gradient * slope)[:n], hessian[:n, :n])


def run_pass(events: Events, density: Floats, integrate: str, values: Floats) -> Pass:
    """Go through all pairs once. `density` is the background's at each target."""
    params = Parameters(*values)
    log_rates, mean_slopes, products = _sums_over_targets(events, density, params)
    offspring = _expected_offspring(events, params, integrate)

    value = log_rates - params.mu * events.duration - offspring[LN_A, LN_A]
    gradient = mean_slopes.sum(axis=0) - np.append(events.duration, offspring[LN_A])
    by_mu_twice = -mean_slopes[:, 0].sum() / max(params.mu, 1e-100)
    complete = _block_diagonal(by_mu_twice, _slope_derivatives(products, params) - offspring)
    missing = _block_diagonal(-by_mu_twice, products) - np.einsum(
        "ja,jb->ab", mean_slopes, mean_slopes
    )
    return Pass(values, value, gradient, complete, missing)


def _sums_over_targets(
    events: Events, density: Floats, params: Parameters
) -> tuple[float, Floats, Floats]:
    """The sum of ln lambda; each target's <s>, with the slope by mu first; and the sum of <s s'>."""
    add_shared = np.eye(len(SLOPES))  # the terms that `_pairs` leaves out of two slopes
    add_shared[P, LN_A], add_shared[Q, LN_A] = -math.log(params.c), 1 / (params.q - 1)

    def piece(
        rows: slice, sources: Sources, points: Points, earlier: Integers, shape: Shape
    ) -> tuple[float, Floats, Floats]:
        sums = _pairs.moments(sources, points, earlier, shape)
        rate = params.mu * density[rows] + params.A * sums[:, LN_A, LN_A]
        derivatives = np.column_stack([density[rows], params.A * sums[:, LN_A] @ add_shared.T])
        upper = np.einsum("j,jab->ab", params.A / rate, sums)
        products = add_shared @ (upper + np.triu(upper, 1).T) @ add_shared.T
        return np.log(rate).sum(), derivatives / rate[:, None], products

    pieces = events.over_pairs(params, events.points.take(events.targets), piece)
    log_rates, mean_slopes, products = zip(*pieces, strict=True)
    return sum(log_rates), np.concatenate(mean_slopes), np.sum(products, axis=0)


def _slope_derivatives(products: Floats, params: Parameters) -> Floats:
    """The sum of <derivatives of s>. Each is at most quadratic in s, so `products` gives it.

    In time, s_c = -p / (lag + c). Its derivative by c is s_c^2 / p, and by p it is s_c / p.
    In space, s_lnD = w - 1 with w = q r^2 / (size + r^2). Its derivative by ln D is w^2 / q - w,
    and by q it is w / q. Gamma acts as ln D times the magnitude m. Last, s_q has the derivative
    -1 / (q - 1)^2 by q.
    """
    p, q, unit = params.p, params.q, np.eye(len(SLOPES))
    out = np.zeros_like(products)
    out[C, C] = products[C, C] / p
    out[C, P] = out[P, C] = products[LN_A, C] / p
    out[Q, Q] = -products[LN_A, LN_A] / (q - 1) ** 2

    sizes, one_and_m = [LN_D, GAMMA], [LN_A, ALPHA]
    w_and_mw = unit[sizes] + unit[one_and_m]  # as sums of slopes
    times_slopes = w_and_mw @ products
    out[np.ix_(sizes, sizes)] = times_slopes @ w_and_mw.T / q - times_slopes[:, one_and_m]
    out[sizes, Q] = out[Q, sizes] = times_slopes[:, LN_A] / q
    return out


def _expected_offspring(events: Events, params: Parameters, integrate: str) -> Floats:
    """The Hessian of the sum of N_i. As N is proportional to A, the row for ln A is its gradient.

    N_i is the source's productivity, times its Omori integral, times its share in the region.
    These factors have no parameter in common, so a derivative acts on one of them alone.
    """
    m = events.excess
    productivity = params.A * np.exp(params.alpha * m)
    in_magnitude: Factor = {
        (): productivity,
        ("alpha",): m * productivity,
        ("alpha", "alpha"): m * m * productivity,
    }
    share, by_size, by_q, by_size_twice, by_size_and_q, by_q_twice = events.shares(
        params, integrate
    ).T
    in_space: Factor = {  # ln(size) = ln D + gamma m
        (): share,
        ("ln D",): by_size,
        ("gamma",): m * by_size,
        ("q",): by_q,
        ("ln D", "ln D"): by_size_twice,
        ("ln D", "gamma"): m * by_size_twice,
        ("gamma", "gamma"): m * m * by_size_twice,
        ("ln D", "q"): by_size_and_q,
        ("gamma", "q"): m * by_size_and_q,
        ("q", "q"): by_q_twice,
    }
    factors = (in_magnitude, events.time_integrals(params), in_space)
    out = np.empty((len(SLOPES), len(SLOPES)))
    for a, b in itertools.combinations_with_replacement(range(len(SLOPES)), 2):
        first, second, third = (_derivative(each, SLOPES[a], SLOPES[b]) for each in factors)
        out[a, b] = out[b, a] = np.sum(first * second * third)
    return out


def _derivative(factor: Factor, *names: str) -> Floats:
    """A factor, differentiated by those of the `names` that are its own."""
    return factor[tuple(name for name in names if (name,) in factor)]


def _block_diagonal(corner: float, rest: Floats) -> Floats:
    out = np.pad(rest, (1, 0))
    out[0, 0] = corner
    return out
