"""`simulate`, with its checkpoints."""

import functools
import time

import numpy as np
import pandas as pd

from etaskit._numerics.internal import helping
from etaskit._support.internal import (
    DamagedFile,
    EtaskitError,
    Floats,
    InputError,
    PathLike,
    Record,
    Seed,
    as_path,
    available_memory,
    checks,
    fingerprint,
    load,
    progress_bar,
    save,
    set_aside_if_saved,
    thread_count,
    warn,
)
from etaskit.physics._materials import CRUST, SECONDS_PER_DAY, Friction, Medium
from etaskit.physics.fault_system import _events, _passes, _setup
from etaskit.physics.fault_system._arrays import State
from etaskit.physics.fault_system._run import Run, assemble
from etaskit.physics.fault_system._settings import SystemSettings
from etaskit.physics.fault_system._system import FaultSystem, memory_needed

_FRICTION = Friction(a=0.01, b=0.015, dc=1e-5)
CHECKPOINT_SECONDS = 60.0
_UNCHANGED_SINCE = "0.1.0"  # so checkpoints of that release and later resume


def simulate(
    system: FaultSystem,
    *,
    n_events: int,
    spin_up: int = 0,
    friction: Friction = _FRICTION,
    medium: Medium = CRUST,
    mu0: float = 0.6,
    alpha: float = 0.25,
    reference_speed: float = 1e-6,
    slip_speed: float = 1.0,
    tip_factor: float = 0.1,
    overshoot: float = 0.1,
    shear_stress: float = 60e6,
    normal_stress: float = 100e6,
    stress_scatter: float = 0.1,
    initial_state: float = 2e8,
    min_normal_fraction: float = 0.1,
    max_coupling: float = 0.8,
    max_slip: float = 50.0,
    checkpoint: PathLike | None = None,
    rng: Seed = None,
    progress: bool = True,
) -> Run:
    """Simulate earthquakes with RSQSim's event-driven three-state algorithm, loaded by backslip.

    A system of over 3,000 elements runs on all cores, or on as many as ``joblib.parallel_config(n_jobs=)``
    allows. The catalog is the same on any number.

    Parameters
    ----------
    system : FaultSystem
        The faults.
    n_events, spin_up : int
        Events to keep, and events before them to discard.
    friction : Friction
        By default a = 0.01, b = 0.015 and dc = 1e-5 m.
    medium : Medium
        The rock's elastic constants.
    mu0, alpha, reference_speed : float
        Friction at the reference speed (m/s), and the Linker-Dieterich coefficient.
    slip_speed : float
        Of every slipping element, in m/s.
    tip_factor : float
        Multiplies a beside a ruptured element, for the stress that the mesh cannot resolve.
    overshoot : float
        How far stress falls below sliding friction, as a share of the drop to it.
    shear_stress, normal_stress, stress_scatter, initial_state : float
        At the start: Pa, Pa, the random share by which shear stress varies either way, and s.
    min_normal_fraction, max_coupling, max_slip : float
        The guards. Normal stress keeps this share of its first value. An interaction is switched
        off if it loads its receiver by over this share of the receiver's own stiffness, or relieves
        it by that much more than its own slip would. An element that slips so many metres in one
        event is locked for the rest of it. Elements that together would unclamp themselves
        without end keep a constant normal stress. The result reports on each guard.
    checkpoint : path, optional
        A file, written every minute and at the end. Calling again resumes from it, or extends the
        run, and gives the same catalog as an unbroken run would.
    rng : int or numpy.random.Generator, optional
        Source of the initial scatter; nothing else is random.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    Run
    """
    size = len(
        checks.instance("system", system, FaultSystem, "use read_faults or example").elements
    )
    if (needed := memory_needed(size)) > (free := available_memory()):
        raise InputError(
            f"{size:,} elements need {needed / 1e9:,.1f} GB of memory, and {free / 1e9:.1f} GB are "
            "free; cut out a region with select(), or use larger elements"
        )
    spin_up = checks.count("spin_up", spin_up, at_most=10**8)
    total = spin_up + checks.count("n_events", n_events, at_least=1, at_most=10**8)
    settings = SystemSettings.among(locals())
    random = checks.generator(rng)
    key = fingerprint(
        (system, settings.record(), None if rng is None else random.bit_generator.state),
        _UNCHANGED_SINCE,
    )
    saved = _saved(checkpoint, key)
    state, severed, held = _setup.initial_state(system, settings, random, thread_count(), progress)
    with helping(state.signals, functools.partial(_passes.assist, state)):
        events, rows = _run(state, total, saved, checkpoint, key, progress)
    guards = {
        "severed interactions": len(severed),
        "elements at constant normal stress": len(held),
    } | {f"{n} ruptures": int(state.clock[n][0]) for n in ("floored", "barred")}
    if guards["barred ruptures"]:
        reached = rows[rows[:, 2] >= 0.999 * max_slip, 1].astype(int)
        warn(
            f"elements were locked at max_slip={max_slip:g} m {guards['barred ruptures']} times, on "
            f"{', '.join(system.elements['section'].take(reached).unique()[:8])}; rectangles that overlap, "
            "as where a dipping fault bends, are too soft, so distrust the largest events there"
        )
    start = events[spin_up - 1, :2].sum() if spin_up else 0.0
    rows = rows[(rows[:, 0] >= spin_up) & (rows[:, 0] < total)]
    slips = pd.DataFrame(
        {
            "event": rows[:, 0].astype(int) - spin_up,
            "element": rows[:, 1].astype(int),
            "slip": rows[:, 2],
            "onset": rows[:, 3],
        }
    )
    kept = pd.DataFrame(
        {
            "t": (events[spin_up:total, 0] - start) / SECONDS_PER_DAY,
            "duration": events[spin_up:total, 1],
            "element": events[spin_up:total, 2].astype(int),
        }
    )
    run = assemble(system, kept, slips, settings.record(), guards, severed)
    _warn_of_budget(run.budget)
    return run


def _warn_of_budget(budget: pd.DataFrame) -> None:
    wrong = budget[budget["unbalanced"]].sort_values("ratio")
    if len(wrong):
        listed = ", ".join(f"{name} {ratio:.0%}" for name, ratio in wrong["ratio"].head(8).items())
        warn(
            f"{len(wrong)} sections do not release the slip that their rates impose ({listed}); faults "
            "that overlap or cross can lock each other, so see run.budget and run.severed"
        )


def _saved(checkpoint: PathLike | None, key: str) -> Record | None:
    if checkpoint is None:
        return None
    if not (path := as_path(checkpoint)).exists():
        if not path.resolve().parent.is_dir():
            raise InputError(f"cannot write the checkpoint {path}: its folder does not exist")
        return None
    try:
        saved = load(path)
    except DamagedFile:
        if not (aside := set_aside_if_saved(path)):
            raise
        warn(f"the checkpoint {path} is damaged, so the run starts again; the file is now {aside}")
        return None
    if not isinstance(saved, dict) or saved.get("key") != key:
        raise InputError(
            f"{path} is no checkpoint of this system, these settings and this seed; name another file"
        )
    return saved


def _run(
    state: State,
    total: int,
    saved: Record | None,
    checkpoint: PathLike | None,
    key: str,
    progress: bool,
) -> tuple[Floats, Floats]:
    """All events so far, and the rows of their slips."""
    events: list[Floats] = [np.zeros((0, 3))]
    rows, clock = [np.zeros((0, 4))], state.clock[0]
    if saved is not None:
        for array, name in ((state.elements, "elements"), (state.clock, "clock")):
            for field in array.dtype.names:
                array[field] = saved[name][field]
        events, rows = [saved["events"]], [saved["rows"]]
    done, written = len(events[0]), time.monotonic()
    with progress_bar("Simulating", total, progress, " events") as bar:
        while done < total:
            clock["events"] = clock["rows"] = 0
            status = _events.run(
                state,
                min(total - done, len(state.events)),
                2**29 // (2000 + len(state.elements)),
            )
            if status in (_events.UNLOADED, _events.UNENDING):
                cause = (
                    "nothing is loaded toward failure; check the slip rates"
                    if status == _events.UNLOADED
                    else "a rupture does not stop; lower max_coupling"
                )
                raise EtaskitError(f"after {done + clock['events']:,} events, {cause}")
            events.append(state.events[: clock["events"]].copy())
            rows.append(state.rows[: clock["rows"]] + np.array([done, 0, 0, 0]))
            done += int(clock["events"])
            bar.update(done - bar.n)
            if (
                checkpoint is not None
                and status == _events.BETWEEN_EVENTS
                and (done >= total or time.monotonic() - written > CHECKPOINT_SECONDS)
            ):
                events, rows, written = (
                    [np.concatenate(events)],
                    [np.concatenate(rows)],
                    time.monotonic(),
                )
                tables = {
                    "elements": pd.DataFrame(state.elements),
                    "clock": pd.DataFrame(state.clock),
                }
                save({"key": key, "events": events[0], "rows": rows[0]} | tables, checkpoint)
    return np.concatenate(events), np.concatenate(rows)
