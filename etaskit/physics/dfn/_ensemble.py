"""Many runs, each on a random network of its own."""

import functools
import inspect
from typing import Any

import numpy as np

from etaskit._support.internal import InputError, PathLike, Record, Seed, Workers, checks
from etaskit.physics.dfn._network import FaultNetwork
from etaskit.physics.dfn._run import Run
from etaskit.physics.dfn._simulate import simulate


def simulate_ensemble(
    count: int,
    duration: float,
    *,
    rng: Seed = None,
    n_jobs: int | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> list[Run]:
    """Simulate `count` random networks for `duration` days each, in parallel.

    The result depends on
    `rng` alone, not on `n_jobs`.

    Parameters
    ----------
    count : int
        How many.
    duration : float
        In days.
    rng : int or numpy.random.Generator, optional
        A seed, for a result that can be repeated.
    n_jobs : int, optional
        How many cores to use; by default all.
    checkpoint : path, optional
        A folder for finished pieces. The same call then resumes from it.
    progress : bool
        Show a bar during long work.
    **options
        Any keywords of `FaultNetwork.random` and of `simulate`.

    Returns
    -------
    list of Run
    """
    accepted = [
        inspect.signature(function).parameters for function in (FaultNetwork.random, simulate)
    ]
    if unknown := [
        name
        for name in options
        if not any(name in names for names in accepted) or name == "network"
    ]:
        raise InputError(f"{unknown[0]}= is not a keyword of FaultNetwork.random or of simulate")
    layout, physics = ({k: v for k, v in options.items() if k in names} for names in accepted)
    seeds = checks.generator(rng).spawn(checks.count("count", count, at_least=1, at_most=10**6))
    work = functools.partial(_one_run, duration=duration, layout=layout, physics=physics)
    workers = Workers(n_jobs=n_jobs, progress=progress, checkpoint=checkpoint, release="0.1.0")
    return workers.map(work, seeds, "Simulating networks")


def _one_run(rng: np.random.Generator, duration: float, layout: Record, physics: Record) -> Run:
    return simulate(
        FaultNetwork.random(**layout, rng=rng), duration, **physics, rng=rng, progress=False
    )
