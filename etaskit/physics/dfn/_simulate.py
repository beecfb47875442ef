"""`simulate`: from a network and its settings to a run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from etaskit._support.internal import Floats, InputError, Seed, checks
from etaskit.catalog import Catalog
from etaskit.physics._materials import SECONDS_PER_DAY, Friction, Medium
from etaskit.physics._nucleation import speeds_to_fail_at
from etaskit.physics.dfn import _driver
from etaskit.physics.dfn._joining import magnitude_of
from etaskit.physics.dfn._network import FaultNetwork
from etaskit.physics.dfn._run import Run
from etaskit.physics.dfn._settings import NetworkSettings

_FRICTION, _MEDIUM = Friction(), Medium()


def simulate(
    network: FaultNetwork,
    duration: float,
    *,
    friction: Friction = _FRICTION,
    medium: Medium = _MEDIUM,
    normal_stress: float = 15e6,
    shear_stress: float = 8.66e6,
    min_normal_stress: float = 1e6,
    stressing_rate: float = 0.0,
    initial_speed: ArrayLike | None = None,
    primed_speed: float | None = None,
    max_slowness: float = 3.5e13,
    initial_state: float = 1e10,
    event_speed: float = 0.01,
    event_gap: float = 86400.0,
    moment_scale: float = 30e9 * 500,
    record: Sequence[int] = (),
    tolerance: float = 0.05,
    max_events: int = 1_000_000,
    rng: Seed = None,
    progress: bool = True,
) -> Run:
    """Integrate the motion of a fault network (Im & Avouac 2023, eq. 19), with their defaults.

    Parameters
    ----------
    network : FaultNetwork
        The faults.
    duration : float
        In days.
    friction : Friction
        The rate-and-state constants.
    medium : Medium
        The rock's elastic constants.
    normal_stress, shear_stress, min_normal_stress : float
        On every fault at the start, and a floor under the first, in Pa.
    stressing_rate : float
        Tectonic shear loading, in Pa/s.
    initial_speed : float or array, optional
        In m/s, for all faults or for each. By default speeds are drawn so that, left alone, the
        faults would fail at a steady rate (eqs. 17 and 21).
    primed_speed : float, optional
        The speed of the middle element of fault 0 alone, so that it breaks first (the paper's fig. 11).
    max_slowness : float
        Sets that rate: without loading, 1/speed is uniform from 0 to this, in s/m.
    initial_state : float
        Theta at the start, in s.
    event_speed, event_gap : float
        An event begins when part of a fault passes `event_speed`, in m/s. It holds all slip on
        that fault until the fault has been still for `event_gap` seconds, so segments that
        break one after another make one event.
    moment_scale : float
        Rigidity times fault width, in Pa m, which turns length times slip into moment.
    record : sequence of int
        Faults whose slip, speed and stresses are kept at every step.
    tolerance : float
        Scales every step size and threshold. Errors and speed both fall in proportion to it.
    max_events : int
        Raise an error rather than make more events than this.
    rng : int or numpy.random.Generator, optional
        Source of the initial speeds.
    progress : bool
        Show a bar if the run lasts over a second.

    Returns
    -------
    Run
    """
    checks.instance(
        "network", network, FaultNetwork, "use FaultNetwork(table) or FaultNetwork.random()"
    )
    days = checks.number("duration", duration, above=0, at_most=1e10)
    settings = NetworkSettings.among(locals())
    fault = network.elements["fault"].to_numpy()
    if absent := [number for number in np.ravel(record).tolist() if number not in fault]:
        raise InputError(f"record names fault {absent[0]!r}, which is not in network.elements")
    speed = _speeds(network, initial_speed, settings, checks.generator(rng))
    by_element = speed[fault]
    if primed_speed is not None:
        if not len(main := np.flatnonzero(fault == 0)):
            raise InputError("primed_speed is for fault 0, which is not in network.elements")
        by_element[main[len(main) // 2]] = checks.number(
            "primed_speed", primed_speed, above=0, at_most=1e-5
        )
    state = _driver.initial_state(network, by_element, np.isin(fault, record), settings)
    ruptures, samples = _driver.run_to(
        state, days, checks.count("max_events", max_events), progress
    )
    return Run(
        catalog=Catalog(_events(ruptures, network, settings), start=0, end=days),
        histories=_histories(samples, fault),
        slip=state.elements["slip"].copy(),
        initial_speed=speed,
        network=network,
        settings=settings.record(),
    )


def _speeds(
    network: FaultNetwork,
    given: ArrayLike | None,
    settings: NetworkSettings,
    rng: np.random.Generator,
) -> Floats:
    count = len(network.faults)
    if given is not None:
        speed = checks.array("initial_speed", given, above=0)
        if speed.shape not in ((), (count,)) or speed.max() > 1e-5:
            raise InputError(f"initial_speed must be one speed or {count}, none over 1e-5 m/s")
        return np.broadcast_to(speed, count).copy()
    friction = settings.friction
    slip_scale = friction.dc * friction.a / max(friction.b, friction.a)  # a/H, for a soft fault
    # Shuffled, or a network made with the same seed would give its shortest faults the highest speeds.
    times = slip_scale * np.maximum(settings.max_slowness * rng.permutation(rng.random(count)), 1e5)
    loading = settings.stressing_rate / (friction.a * settings.normal_stress)
    return np.maximum(speeds_to_fail_at(times, slip_scale, loading), 1e-100)


def _events(ruptures: Floats, network: FaultNetwork, settings: NetworkSettings) -> pd.DataFrame:
    """Join a fault's ruptures that follow each other closely, and measure each event."""
    table = pd.DataFrame(ruptures, columns=["onset", "end", "element", "potency"])
    first = network.elements.take(table["element"].astype(int)).reset_index(drop=True)
    table = table.assign(fault=first["fault"], x=first["x"] / 1000, y=first["y"] / 1000)
    table = table.sort_values(["fault", "onset"])
    continues = table["onset"] - table.groupby("fault")["end"].shift() <= settings.event_gap
    how = dict.fromkeys(("onset", "fault", "x", "y"), "first") | {"potency": "sum", "end": "last"}
    events = table.groupby((~continues).cumsum()).agg(how)
    moment = settings.moment_scale * events["potency"]
    return events[["x", "y", "fault"]].assign(
        t=events["onset"] / SECONDS_PER_DAY,
        magnitude=magnitude_of(moment),
        moment=moment,
        duration=events["end"] - events["onset"],
        in_zone=network.faults["in_zone"].to_numpy()[events["fault"]],
    )


def _histories(samples: Floats, fault: Any) -> pd.DataFrame:
    table = pd.DataFrame(samples, columns=["t", "element", "slip", "speed", "shear", "normal"])
    table = table.astype({"element": int}).assign(t=table["t"] / SECONDS_PER_DAY)
    table.insert(1, "fault", fault[table["element"]])
    return table
