"""Sampling the posterior with emcee."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Floats,
    InputError,
    Seed,
    checks,
    progress_bar,
    require,
    warn_of,
)
from etaskit.etas.core._fit import Fit, period_of, search_space
from etaskit.etas.core._model import process_of, with_parameters
from etaskit.etas.inference._samples import ParameterSamples

_WALKERS, _ROUND, _MOST_ROUNDS = 20, 100, 100


def posterior(
    fit: Fit,
    size: int,
    log_prior: Callable[[dict[str, float]], float] | None,
    rng: Seed,
    progress: bool,
) -> ParameterSamples:
    """See `ETASFit.posterior`."""
    from scipy.stats import multivariate_t

    emcee, random = require("emcee", "bayes"), checks.generator(rng)
    size = checks.count("effective_size", size, at_least=50, at_most=100_000)
    axes = search_space(fit)
    free = axes.free
    if fit.model.background is not None or not free.any():
        raise InputError(
            "a posterior needs free parameters and a constant background; use bootstrap()"
        )
    centre = axes.box.clip(axes.to_search(fit.params.to_numpy()))
    lower, upper = axes.box.lower[free], axes.box.upper[free]
    slope = axes.slope(fit.params.to_numpy())

    def values(x: Floats) -> dict[str, float]:
        whole = centre.copy()
        whole[free] = x
        return axes.values(whole)

    @np.errstate(all="ignore")
    def log_density(x: Floats) -> float:
        if (x < lower).any() or (x > upper).any():
            return -math.inf
        params = values(x)
        total = process_of(with_parameters(fit.model, params), fit.catalog).log_likelihood(
            period_of(fit)
        )
        total += log_prior(params) if log_prior else 0
        return total if math.isfinite(total) else -math.inf

    spread = (fit.covariance.to_numpy() / np.outer(slope, slope))[np.ix_(free, free)]
    guide = multivariate_t(
        centre[free], np.nan_to_num(spread) + 0.1 * np.diag(np.isnan(np.diag(spread))), df=8
    )

    def afresh(walkers: Floats, state: Any) -> tuple[Floats, Floats]:
        """Proposals from the fit's own error ellipse, which a large catalog nearly always accepts."""
        new = guide.rvs(len(walkers), random_state=state).reshape(walkers.shape)
        return new, guide.logpdf(walkers) - guide.logpdf(new)

    moves = [(emcee.moves.MHMove(afresh), 0.6), (emcee.moves.DEMove(), 0.4)]
    sampler = emcee.EnsembleSampler(_WALKERS, int(free.sum()), log_density, moves=moves)
    start = guide.rvs(_WALKERS, random_state=random).reshape(_WALKERS, -1)
    start = np.clip(
        start, lower + 1e-3 * random.random(start.shape), upper - 1e-3 * random.random(start.shape)
    )
    state = emcee.State(
        start, random_state=np.random.RandomState(random.integers(2**32)).get_state()
    )
    with progress_bar("Sampling", size, progress, " draws") as bar, np.errstate(invalid="ignore"):
        for _ in range(_MOST_ROUNDS):
            state = sampler.run_mcmc(state, _ROUND, skip_initial_state_check=True)
            chain = sampler.get_chain(discard=sampler.iteration // 4)
            memory = max(
                float(np.nan_to_num(emcee.autocorr.integrated_time(chain, tol=0), nan=1e9).max()),
                1.0,
            )
            worth = len(chain) * _WALKERS / memory
            bar.update(min(int(worth), size) - bar.n)
            if settled := worth >= size and len(chain) > 30 * memory:
                break
    cautions = (
        []
        if settled
        else [f"the chains are worth only {worth:.0f} draws, and may not have settled"]
    )
    warn_of(cautions)
    samples = pd.DataFrame(
        [values(x) for x in chain[:: max(1, int(memory / 2))].reshape(-1, free.sum())]
    )
    return ParameterSamples(
        samples=samples.loc[:, free],
        estimate=fit.params,
        method="posterior",
        effective_size=worth,
        cautions=tuple(cautions),
        mc=fit.model.mc,
    )
