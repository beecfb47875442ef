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

from etaskit._numerics.internal import Point, tapered_integrals
from etaskit._support.internal import Floats, thread_map
from etaskit.etas.spacetime.fitting._objective import Likelihood
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._terms import Parameters, law_of
from etaskit.etas.spacetime.sums._kernels import UPPER, Kernels, Sums, in_steps
from etaskit.etas.spacetime.sums._pairs import SLOPES
from etaskit.etas.spacetime.sums._tree import bias_of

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


class _AtParameters(NamedTuple):
    """The costly part of a pass, which serves for any background."""

    params: Parameters
    sums: Sums
    products: Floats  # for each target
    offspring: Floats
    finer: list[Floats]  # the products of `bias_of`'s sample, once they are known


class PlainLikelihood(Likelihood):
    """For a model with none of the further options."""

    _kept: _AtParameters | None = None

    def run(self, values: Floats) -> Pass:
        """Go through the pairs once, unless the last pass had the same parameters."""
        events, (params, sums, products, offspring, kept) = self.events, self._at(values)
        density, points = self.density[events.targets], events.points.take(events.targets)

        def total(finer: Sums | None, rows: slice) -> Floats:
            if finer is not None and not kept:
                kept.append(finer.products(points.take(rows), params.mu * density[rows]))
            return _over_targets(
                products[rows] if finer is None else kept[0], density[rows], params
            )

        n, totals = len(SLOPES), total(None, slice(None)) + bias_of(total, sums)
        (log_rates,), mean_slopes, squares, outer = np.split(totals, np.cumsum([1, n + 1, n * n]))
        squares = squares.reshape(n, n)
        value = log_rates - params.mu * events.duration - offspring[LN_A, LN_A]
        gradient = mean_slopes - np.append(events.duration, offspring[LN_A])
        by_mu_twice = -mean_slopes[0] / max(params.mu, 1e-100)
        complete = _block_diagonal(by_mu_twice, _slope_derivatives(squares, params) - offspring)
        missing = _block_diagonal(-by_mu_twice, squares) - outer.reshape(n + 1, n + 1)
        return Pass(values, value, gradient, complete, missing)

    def point(self, x: Floats) -> Point:
        return self.space.searched(x, self.run(self.space.to_params(x)).point())

    def triggered(self, x: Floats) -> Floats:
        events, kept = self.events, self._at(self.space.to_params(x))
        rates, others = np.empty(len(events.t)), np.delete(np.arange(len(events.t)), events.targets)
        rates[events.targets] = kept.products[:, 0]
        rates[others] = kept.sums.rates(
            events.points.take(others), kept.params.mu * self.density[others]
        )
        return rates

    def _at(self, values: Floats) -> _AtParameters:
        events, params = self.events, Parameters(*values)
        if self._kept is None or self._kept.params != params:
            self._kept = None  # its memory is needed
            self.tick()
            m, size = events.excess, params.D * np.exp(params.gamma * events.excess)
            offspring = _expected_offspring(
                events, params, events.shares(size, params.q, self.template.integrate)
            )
            traits = np.array([m, 0 * m, 0 * m])
            sums = events.sums(
                Kernels(params.A * np.exp(params.alpha * m), size, traits, law_of(params))
            )
            products = sums.products(
                events.points.take(events.targets), params.mu * self.density[events.targets]
            )
            self._kept = _AtParameters(params, sums, products, offspring, [])
        return self._kept


def _over_targets(products: Floats, density: Floats, params: Parameters) -> Floats:
    """In one row, the sums of ln lambda; of <s>, with the slope by mu first; of <s s'>; and of <s> <s>'."""
    n = len(SLOPES)
    add_shared = np.eye(n)  # the terms that `_pairs` leaves out of two slopes
    add_shared[P, LN_A], add_shared[Q, LN_A] = -math.log(params.c), 1 / (params.q - 1)
    rate, upper = params.mu * density + products[:, 0], np.zeros((n, n))
    mean_slopes = np.column_stack([density, products[:, :n] @ add_shared.T]) / rate[:, None]
    upper[UPPER] = np.einsum("j,ja->a", 1 / rate, products)
    squares = add_shared @ (upper + np.triu(upper, 1).T) @ add_shared.T
    outer = np.einsum("ja,jb->ab", mean_slopes, mean_slopes)
    return np.concatenate(
        [[np.log(rate).sum()], mean_slopes.sum(axis=0), squares.ravel(), outer.ravel()]
    )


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


def _expected_offspring(events: Events, params: Parameters, shares: Floats) -> Floats:
    """The Hessian of the sum of N_i. As N is proportional to A, the row for ln A is its gradient.

    N_i is the source's productivity, times its Omori integral, times its share in the region.
    These factors have no parameter in common, so a derivative acts on one of them alone.
    """

    def part(rows: slice) -> Floats:
        t = events.t[rows]
        in_time = tapered_integrals(
            np.maximum(events.start - t, 0), events.end - t, params.c, params.p, params.tau
        )
        return _offspring_of(events.excess[rows], in_time, shares[rows], params)

    return np.sum(thread_map(part, in_steps(len(events.t), 32_768)), axis=0)


def _offspring_of(m: Floats, in_time: Factor, shares: Floats, params: Parameters) -> Floats:
    productivity = params.A * np.exp(params.alpha * m)
    in_magnitude: Factor = {
        (): productivity,
        ("alpha",): m * productivity,
        ("alpha", "alpha"): m * m * productivity,
    }
    share, by_size, by_q, by_size_twice, by_size_and_q, by_q_twice = shares.T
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
    factors = (in_magnitude, in_time, in_space)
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
