"""Sets up the compiled scheduler's state, and runs it in short bursts."""

import math
from typing import Any

import numpy as np

from etaskit._support.internal import Booleans, EtaskitError, Floats, progress_bar
from etaskit.physics._materials import SECONDS_PER_DAY
from etaskit.physics.dfn import _element, _scheduler
from etaskit.physics.dfn._elasticity import geometry, stiffness
from etaskit.physics.dfn._network import FaultNetwork
from etaskit.physics.dfn._scheduler import State
from etaskit.physics.dfn._settings import NetworkSettings

MAX_SAMPLES = 20_000_000
_RUNAWAY_PERIODS = 5000


def initial_state(
    network: FaultNetwork, speed: Floats, recorded: Booleans, settings: NetworkSettings
) -> State:
    """The state at time 0, for a `speed` and a `recorded` flag for each element."""
    medium, size = settings.medium, len(network.elements)
    matrix = stiffness(geometry(network.elements), geometry(network.elements), medium)
    laws, own = _laws(settings), np.arange(size)
    elements = np.zeros(size, _element.ELEMENT)
    elements["stiffness"] = -matrix[own, 0, own]
    matrix[own, :, own] = 0
    elements["coupling"] = [np.abs(row).max() for row in matrix]
    elements["fault"], elements["recorded"] = network.elements["fault"], recorded
    length = network.faults["length"].to_numpy()[elements["fault"]]
    elements["mass"] = medium.density * length / ((1 - medium.poisson_ratio) * math.pi**2)
    elements["period"] = np.sqrt(elements["mass"] / elements["stiffness"])
    elements["period"] += 0.5 * laws["damping"] / elements["stiffness"]
    elements["shear"], elements["normal"] = settings.shear_stress, settings.normal_stress
    elements["state"], elements["speed"] = settings.initial_state, speed
    elements["friction"] = elements["shear"] / elements["normal"]
    elements["friction"] -= laws["a"] * np.log(speed) + laws["b"] * np.log(elements["state"])

    faults = np.zeros(len(network.faults), _scheduler.FAULT)
    edges = np.searchsorted(elements["fault"], np.arange(len(faults) + 1))
    faults["first"], faults["last"], faults["nucleus"] = edges[:-1], edges[1:], -1
    field = np.zeros((5, size))
    field[_scheduler.SHEAR], field[_scheduler.NORMAL] = elements["shear"], elements["normal"]
    return State(
        elements=elements,
        faults=faults,
        laws=laws,
        clock=np.zeros(1, _scheduler.CLOCK),
        matrix=matrix,
        field=field,
        length=network.elements["length"].to_numpy(copy=True),
        due=np.zeros(size),
        heap=np.arange(size),
        place=np.arange(size),
        ruptures=np.empty((max(1024, len(faults)), 4)),
        samples=np.empty((2**16, 6)),
    )


def _laws(settings: NetworkSettings) -> Any:
    friction, medium = settings.friction, settings.medium
    laws = np.zeros(1, _element.SETTINGS)
    laws["a"], laws["b"], laws["dc"] = friction.a, friction.b, friction.dc
    laws["ageing"], laws["damping"] = (
        friction.law == "ageing",
        medium.shear_modulus / (2 * medium.shear_speed),
    )
    laws["loading"], laws["floor"] = settings.stressing_rate, settings.min_normal_stress
    laws["tolerance"], laws["event_speed"] = settings.tolerance, settings.event_speed
    negligible = 0.15 * laws["tolerance"] * friction.a * settings.normal_stress / laws["damping"]
    laws["dynamic_speed"] = np.minimum(negligible, 0.1 * laws["event_speed"])
    return laws


def run_to(state: State, days: float, max_events: int, progress: bool) -> tuple[Floats, Floats]:
    """Run for `days`. Returns the rows of ruptures and of samples."""
    clock, end = state.clock[0], days * SECONDS_PER_DAY
    clock["end"], reached = end, 0.0
    burst = 2**27 // (1000 + len(state.elements))
    ruptures: list[Floats] = []
    samples: list[Floats] = []

    def empty_buffers() -> None:
        ruptures.append(state.ruptures[: clock["ruptures"]].copy())
        samples.append(state.samples[: clock["samples"]].copy())
        clock["ruptures"] = clock["samples"] = 0

    with progress_bar("Simulating", round(days), progress, " days") as bar:
        while reached < end:
            reached = _scheduler.run(state, burst)
            empty_buffers()
            _check(state, reached, sum(map(len, ruptures)) > max_events, sum(map(len, samples)))
            bar.update(round(reached / SECONDS_PER_DAY) - bar.n)
    _scheduler.finish(state)
    empty_buffers()
    return np.concatenate(ruptures), np.concatenate(samples)


def _check(state: State, reached: float, too_many: bool, samples: int) -> None:
    clock, elements = state.clock[0], state.elements
    day = f"day {clock['busy_since'] / SECONDS_PER_DAY:.6g}"
    periods = _RUNAWAY_PERIODS * elements["period"].max()
    steps = _RUNAWAY_PERIODS * (100 + len(elements)) / state.laws["tolerance"][0] / 10
    endless = clock["dynamic"] and (
        reached - clock["busy_since"] > periods or clock["busy_steps"] > steps
    )
    if math.isnan(reached) or endless:
        moving = sorted(set(elements["fault"][elements["dynamic"]].tolist()))
        raise EtaskitError(
            f"slip that began on {day} does not stop, on the faults {moving[:10]}; "
            "lower too_close, or check the friction and stresses"
        )
    if too_many:
        raise EtaskitError(f"the run passed max_events by {day}; shorten it or raise max_events")
    if samples > MAX_SAMPLES:
        raise EtaskitError(
            f"the histories passed {MAX_SAMPLES:,} rows by {day}; record fewer faults"
        )
