"""Sampling a posterior by sequential Monte Carlo (Del Moral, Doucet & Jasra 2006).

Draws from the prior are moved to the posterior by raising the likelihood to a power that grows from 0
to 1. All are evaluated at once, so a likelihood that is a product of matrices makes it fast.
"""

import math
from collections.abc import Callable

import numpy as np

from etaskit._support.internal import Floats

_MOVES = 3  # after each step of the power; twice as many after the last
_TAILS = 8  # degrees of freedom of the proposals


def temper(
    draws: Floats,
    log_prior: Callable[[Floats], Floats],
    log_likelihood: Callable[[Floats], Floats],
    rng: np.random.Generator,
) -> Floats:
    """Turn rows drawn from the prior into as many from the posterior. Each function takes such rows."""
    count, power = len(draws), 0.0
    prior, likelihood = log_prior(draws), log_likelihood(draws)
    while power < 1:
        step = _step(likelihood, 1 - power)
        power, weight = (
            1.0 if step == 1 - power else power + step,
            np.exp(step * (likelihood - likelihood.max())),
        )
        rows = np.searchsorted(
            np.cumsum(weight), weight.sum() * (np.arange(count) + rng.random()) / count
        ).clip(max=count - 1)
        draws, prior, likelihood = draws[rows], prior[rows], likelihood[rows]
        for move in range(_MOVES * (1 + (power == 1))):
            new, reverse = _nearby(draws, rng) if move % 3 == 1 else _afresh(draws, rng)
            new_prior, new_likelihood = log_prior(new), np.full(count, -np.inf)
            possible = np.isfinite(new_prior)
            new_likelihood[possible] = log_likelihood(new[possible])
            taken = (
                -rng.standard_exponential(count)
                < new_prior - prior + power * (new_likelihood - likelihood) + reverse
            )
            draws[taken], prior[taken], likelihood[taken] = (
                new[taken],
                new_prior[taken],
                new_likelihood[taken],
            )
    return draws


def _step(likelihood: Floats, left: float) -> float:
    """The largest rise in the power that leaves the weighted draws worth half their number."""
    step, relative = left, likelihood - likelihood.max()
    while True:
        weight = np.exp(step * relative)
        if weight.sum() ** 2 > 0.5 * np.isfinite(likelihood).sum() * (weight @ weight):
            return step
        step *= 0.85


def _afresh(draws: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Proposals from a t law like the draws; and the log of the chance to come back over that to go."""
    size = draws.shape[1]
    centre, root = draws.mean(axis=0), np.linalg.cholesky(np.cov(draws.T) + 1e-12 * np.eye(size))
    new = rng.standard_normal(draws.shape) / np.sqrt(
        rng.chisquare(_TAILS, (len(draws), 1)) / (_TAILS - 2)
    )
    old = np.linalg.solve(root, (draws - centre).T).T
    before, after = (np.log(_TAILS - 2 + np.sum(each**2, axis=1)) for each in (old, new))
    return centre + new @ root.T, (_TAILS + size) / 2 * (after - before)


def _nearby(draws: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Steps along the differences between other draws."""
    one, other = (draws[rng.permutation(len(draws))] for _ in range(2))
    return draws + 1.3 / math.sqrt(draws.shape[1]) * (one - other), np.zeros(len(draws))
