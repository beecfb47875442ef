"""Sharing a forecast's runs out among workers, and gathering what they give."""

from functools import partial

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Workers
from etaskit.catalog import Region
from etaskit.etas.internal import Model
from etaskit.forecasting._runs import MAX_KEPT_EVENTS
from etaskit.forecasting.aftershocks._places import locate
from etaskit.forecasting.aftershocks._posterior import Posterior
from etaskit.forecasting.aftershocks._runs import Draws, Setting, Tally, simulate_runs

_BATCH = 250  # runs in one task


def run_in_batches(
    posterior: Posterior,
    setting: Setting,
    region: Region | None,
    model: Model | None,
    workers: Workers,
    rng: np.random.Generator,
) -> tuple[Tally, pd.DataFrame | None]:
    """One run for each draw: their counts, and their events if those are to be kept."""
    batches = [slice(begin, begin + _BATCH) for begin in range(0, len(posterior.draws.mu), _BATCH)]
    tasks = [
        (Draws._make(each[rows] for each in posterior.draws), seed)
        for rows, seed in zip(batches, rng.spawn(len(batches)), strict=True)
    ]
    work = partial(
        _batch,
        setting=setting,
        posterior=posterior._replace(draws=tasks[0][0]),
        region=region,
        model=model,
        most=MAX_KEPT_EVENTS // len(tasks),
    )
    tallies, tables = zip(*workers.map(work, tasks, "Forecasting"), strict=True)
    tally = Tally._make(map(np.concatenate, zip(*tallies, strict=True)))
    if not setting.keep:
        return tally, None
    numbered = [
        each.assign(run=each["run"] + rows.start)
        for each, rows in zip(tables, batches, strict=True)
    ]
    return tally, pd.concat(numbered, ignore_index=True)


def _batch(
    task: tuple[Draws, np.random.Generator],
    setting: Setting,
    posterior: Posterior,
    region: Region | None,
    model: Model | None,
    most: int,
) -> tuple[Tally, pd.DataFrame | None]:
    draws, rng = task
    tally = Tally.empty(len(draws.mu), setting)
    events = simulate_runs(draws, setting, tally, rng)
    if not setting.keep:
        return tally, None
    if len(events) > most:
        raise InputError(
            f"that would keep over {MAX_KEPT_EVENTS:,} events; lower simulations, or pass keep_events=False"
        )
    places = (
        {}
        if region is None
        else locate(
            events, posterior.known, posterior.band, posterior.productivity, region, model, rng
        )
    )
    run, t, magnitude, recorded, _ = events.T
    table = pd.DataFrame(
        {
            "run": run.astype(int),
            "t": t,
            "magnitude": magnitude.round(9),
            **places,
            "recorded": recorded > 0,
        }
    )
    return tally, table[t > setting.first]
