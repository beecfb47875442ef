"""The discrete fault network."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import njit

from benchmarks.measure import Row, peak_megabytes, seconds, versus
from etaskit.physics import dfn
from etaskit.physics.dfn._driver import initial_state
from etaskit.physics.dfn._scheduler import step_element
from etaskit.physics.dfn._settings import NetworkSettings

YEAR = 365.25


@njit
def _step_everything(elements: Any, laws: Any, matrix: Any, end: float) -> None:
    """The baseline: the same integrator, with one step size for all and a dense product each step."""
    size, now = len(elements), 0.0
    start = np.concatenate((elements["shear"], elements["normal"]))
    while now < end:
        stress = start + elements["slip"].astype(np.float32) @ matrix
        for i in range(size):
            step_element(elements[i], laws[0], stress[i], stress[size + i], now)
        now += max(elements["step"].min(), 1e-15 * now)


def thousand_faults() -> Iterator[Row]:
    def run() -> dfn.Run:
        return dfn.simulate(dfn.FaultNetwork.random(rng=2), 10 * YEAR, rng=2)

    ours, done = seconds(run), run()
    speed = done.initial_speed[done.network.elements["fault"]]

    def baseline(days: float) -> None:
        state = initial_state(done.network, speed, speed < 0, NetworkSettings.among(done.settings))
        _step_everything(
            state.elements, state.laws, state.matrix.reshape(len(speed), -1), days * 86400
        )

    baseline(1e-6)
    beside = versus(
        "stepping every element together", seconds(lambda: baseline(10 * YEAR), 1), ours
    )
    yield Row(
        f"Build 1,000 faults and run 10 years ({len(done.catalog)} events), one core",
        ours,
        1,
        beside,
    )


def ensemble() -> Iterator[Row]:
    yield Row(
        "100 such networks, 30 years each",
        seconds(lambda: dfn.simulate_ensemble(100, 30 * YEAR, rng=0), 1),
        60,
    )


def ten_thousand_faults() -> Iterator[Row]:
    def run() -> None:
        dfn.simulate(
            dfn.FaultNetwork.random(total_faults=10_000, domain=120e3, rng=0), 10 * YEAR, rng=0
        )

    yield Row("Build 10,000 faults and run 10 years", seconds(run, 1))
    yield Row("Peak memory of that", peak_megabytes(), unit="MB")


CASES = (thousand_faults, ensemble, ten_thousand_faults)
