"""From a fault system to the state that the event loop runs on, with the guards on geometry."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._numerics.internal import team_signals
from etaskit._support.internal import InputError, Integers
from etaskit.catalog.internal import as_numbers, refuse
from etaskit.physics.fault_system import _arrays, _states
from etaskit.physics.fault_system._chunks import reach_of
from etaskit.physics.fault_system._guards import sever, stabilise
from etaskit.physics.fault_system._settings import SystemSettings
from etaskit.physics.fault_system._system import FaultSystem
from etaskit.physics.halfspace.internal import is_triangle, plane_weights, stress_matrix

BURST = 4096  # events
_LEAST_BLOCK = 1500  # elements, below which a thread costs more than it gives


def initial_state(
    system: FaultSystem,
    settings: SystemSettings,
    rng: np.random.Generator,
    threads: int,
    progress: bool,
) -> tuple[_arrays.State, pd.DataFrame, Integers]:
    """The state at time 0, the severed interactions, and the elements at constant normal stress."""
    table, size = system.elements, len(system.elements)
    elements = _elements(table, settings, rng)
    points = table[["x", "y", "z"]].to_numpy().T
    matrix = stress_matrix(
        table,
        points,
        plane_weights(table["strike"], table["dip"], table["rake"]),
        settings.medium,
        progress,
    )
    own = np.arange(size)
    elements["own_shear"], elements["own_normal"] = matrix[own, 0, own], matrix[own, 1, own]
    stiff = -elements["own_shear"] >= 0.5 * elements["b"] * elements["normal"] / elements["dc"]
    refuse(
        stiff | ~(elements["own_shear"] < 0),
        table["length"],
        "an element {} m long is too small to nucleate, or malformed",
    )
    severed = sever(matrix, elements, settings.max_coupling)
    held, overlapping = stabilise(matrix, elements)
    rate, loading = table["slip_rate"].to_numpy(), np.zeros((2, size))
    for first in range(0, size, 256):  # backslip, in double precision and a fixed order
        loading -= np.einsum("j,jki->ki", rate[first : first + 256], matrix[first : first + 256])
    laws = np.array(
        [tuple(getattr(settings, name) for name in _states.LAWS.names or ())], _states.LAWS
    )
    blocks = min(threads, max(size // _LEAST_BLOCK, 1))
    edges = (
        np.ceil(np.linspace(0, size, blocks + 1) / _arrays.CHUNK).astype(np.int64) * _arrays.CHUNK
    )
    edges = np.minimum(edges, size)
    state = _arrays.State(
        elements,
        laws,
        np.zeros(1, _arrays.CLOCK),
        matrix,
        loading,
        *_neighbours(table),
        lines=np.zeros((_arrays.LINE_ROWS, size)),
        hot=np.zeros(size, np.int64),
        touched=np.zeros(size, np.int64),
        events=np.zeros((BURST, 3)),
        rows=np.zeros((2**16 + 2 * size, 4)),
        rupture=np.zeros(1, _arrays.RUPTURE),
        task=np.zeros(1, _arrays.TASK),
        edges=edges,
        found=np.zeros(blocks, _arrays.FOUND),
        listed=np.zeros(size, np.int64),
        signals=team_signals(blocks),
        chunks=np.zeros(-(-size // _arrays.CHUNK), _arrays.BOUND),
        reach=reach_of(matrix, loading),
        log=np.zeros(_arrays.LOG_SIZE, _arrays.LOGGED),
    )
    state.lines[_arrays.SQUEEZE] = -settings.alpha / elements["b"]
    return state, pd.concat([severed, overlapping], ignore_index=True), held


def _elements(table: pd.DataFrame, settings: SystemSettings, rng: np.random.Generator) -> Any:
    friction, elements = settings.friction, np.zeros(len(table), _states.ELEMENT)
    defaults = {"a": friction.a, "b": friction.b, "dc": friction.dc} | {
        n: getattr(settings, n) for n in ("mu0", "shear_stress", "normal_stress")
    }
    for name, default in defaults.items():
        values = (
            np.nan_to_num(as_numbers(table[name], name), nan=default)
            if name in table
            else np.full(len(table), default)
        )
        refuse(values <= 0, values, name + " {} is not positive")
        elements[name.removesuffix("_stress")] = values
    if (elements["b"] <= elements["a"]).any() or friction.law != "ageing":
        raise InputError("the three-state model needs the ageing law, and b > a on every element")
    elements["shear"] *= 1 + settings.stress_scatter * rng.uniform(-1, 1, len(table))
    elements["theta"], elements["floor"] = (
        settings.initial_state,
        settings.min_normal_fraction * elements["normal"],
    )
    return elements


def _neighbours(table: pd.DataFrame) -> tuple[Integers, Integers]:
    """Elements about one element apart, which on a regular mesh are those that share an edge."""
    from scipy import sparse, spatial

    points = table[["x", "y", "z"]].to_numpy()
    reach = table[["length", "width"]].max(axis=1).to_numpy() * np.where(
        is_triangle(table), 1.45, 1.25
    )
    near = spatial.KDTree(points).query_ball_point(points, reach)
    one, other = np.repeat(np.arange(len(near)), list(map(len, near))), np.concatenate(near)
    one, other = np.append(one, other), np.append(other, one)
    graph = sparse.csr_array(
        (np.ones(np.sum(one != other)), (one[one != other], other[one != other])), (len(near),) * 2
    )
    return graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
