"""Seismicity between the faults, driven by their stress changes (Xu et al. 2014, section 2.2)."""

import math
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Floats,
    InputError,
    Seed,
    available_memory,
    checks,
    progress_bar,
    warn,
)
from etaskit.catalog import Box, Catalog
from etaskit.catalog.internal import TimeAxis, is_geographic, to_local, trusted, window_of
from etaskit.magnitudes.internal import MagnitudeLaw
from etaskit.physics._materials import SECONDS_PER_DAY, SECONDS_PER_YEAR
from etaskit.physics.fault_system import _rate_state
from etaskit.physics.fault_system._off_fault_result import OffFault
from etaskit.physics.fault_system._planes import Plate, fix_planes
from etaskit.physics.fault_system._run import Run, run_of
from etaskit.physics.fault_system._system import location_columns
from etaskit.physics.halfspace import SlipModel
from etaskit.physics.halfspace.internal import (
    stress_matrix,
)


def off_fault_seismicity(
    run: Run | SlipModel,
    *,
    region: Box,
    start: float | None = None,
    end: float | None = None,
    cells: int = 100,
    depth: float = 0.0,
    trigger_magnitude: float = 5.5,
    rate: float = 2 / SECONDS_PER_YEAR,
    a_sigma: float = 0.16e6,
    plate_stressing: float = 0.066e6 / SECONDS_PER_YEAR,
    plate_speed: float | None = None,
    locking_depth: float = 12e3,
    plate_boundary: tuple[float, float] | None = None,
    plate_azimuth: float = -38.6,
    right_lateral: bool = True,
    friction_coefficient: float = 0.4,
    mc: float = 2.0,
    b_value: float = 1.0,
    max_magnitude: float = 5.0,
    max_events: int = 50_000_000,
    rng: Seed = None,
    progress: bool = True,
) -> OffFault:
    """Draw the events that a run's large earthquakes trigger, or hold back, away from the faults.

    Each cell has a fixed vertical plane: the one best oriented for the sum of the plate's stressing
    rate and the faults' loading. It starts in steady state, and then feels every large earthquake.

    Parameters
    ----------
    run : Run or SlipModel
        A slip model is one earthquake on day 0, and its cells' planes follow from the plate alone.
    region : Box
        The area of the grid.
    start, end : float, optional
        In days; by default the whole run, or the 1,000 days after a slip model.
    cells : int
        Along each side.
    depth : float
        Of the cells, in m. The paper's are at the surface; to compare with real events, use their depth.
    trigger_magnitude : float
        The smallest earthquake whose stress counts.
    rate : float
        The reference rate, in events a second in each cell; the default is 2 a year.
    a_sigma : float
        In Pa.
    plate_stressing, plate_azimuth, right_lateral
        The shear stressing in Pa/s (0.066 MPa a year), on vertical planes of this strike and sense.
    plate_speed, locking_depth : float, optional
        In m/s and m. With a speed, such as the paper's 49 mm a year (1.55e-9), the stressing is not
        `plate_stressing` everywhere, but falls off with distance from the plate boundary.
    plate_boundary : (longitude, latitude), optional
        A point on that straight boundary; x and y in km if the source has no centre. By default it is
        the mean place of the source's faults beside the grid, which is right only if they include the
        main fault of the boundary.
    friction_coefficient : float
        The share of a change in normal stress that counts toward Coulomb stress.
    mc, b_value, max_magnitude : float
        The Gutenberg-Richter law of the events drawn.
    max_events : int
        The most events allowed; more is an error.
    rng : int or numpy.random.Generator, optional
        A seed, for a result that can be repeated.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    OffFault
    """
    plate = Plate.among(locals())
    if isinstance(run, SlipModel):
        _warn_of_dip_slip(run)
        trigger_magnitude = run.magnitude - 1
        run = run_of(run, start or 0.0, 1000.0 if end is None else end)
    first, last = window_of(checks.instance("run", run, Run, "or give a SlipModel").catalog).period(
        start, end
    )
    on_fault = run.catalog.select(start=first, end=last)
    law, random = (
        MagnitudeLaw.checked(b_value, checks.number("mc", mc), max_magnitude),
        checks.generator(rng),
    )
    daily, a_sigma = (
        checks.number("rate", rate, above=0) * SECONDS_PER_DAY,
        checks.number("a_sigma", a_sigma, above=0),
    )
    limit = checks.count("max_events", max_events, at_least=1)
    grid, step = _grid(
        run,
        region,
        checks.count("cells", cells, at_least=2, at_most=2000),
        checks.number("depth", depth, at_least=0),
    )
    if 0 < depth < 100:
        warn(
            f"depth is in m, so the cells are {depth:g} m deep; for {depth:g} km, give {1000 * depth:g}"
        )
    if (steady := daily * len(grid) * (last - first)) > limit:
        raise InputError(
            f"the steady rate alone makes {steady:,.0f} events, "
            "over max_events; lower rate, cells or the period"
        )
    triggers = on_fault.select(min_magnitude=trigger_magnitude).events
    slips = run.slips[run.slips["event"].isin(triggers["event_number"])]
    if (
        needed := 4.0 * len(grid) * (slips["element"].nunique() + len(triggers)) + 150 * steady
    ) > available_memory():
        raise InputError(
            f"this needs {needed / 1e9:.1f} GB of memory; lower cells, or shorten the period"
        )

    weights = fix_planes(grid, run, plate)
    grid["duration"] = a_sigma / grid["stressing_rate"] / SECONDS_PER_DAY
    steps = _stress_steps(run, slips, triggers, grid, weights, progress)
    times = np.r_[first, triggers["t"], last]
    t, cell, grid["expected"] = _draw(
        times, steps, a_sigma, grid["duration"].to_numpy(), daily, limit, random, progress
    )
    new = _events(run, grid, step, t, cell, random).assign(magnitude=law.sample(len(t), random))
    return OffFault(
        catalog=_merged(on_fault, new),
        cells=grid,
        triggers=triggers[["event_number", "t", "magnitude"]],
        steps=steps,
        a_sigma=a_sigma,
        rate=rate,
        run=run,
    )


def _warn_of_dip_slip(model: SlipModel) -> None:
    elements = model.elements
    moment = elements["area"] * elements["slip"].abs()
    if moment @ np.sin(np.radians(elements["rake"])) ** 2 > moment.sum() / 2:
        warn(
            "this earthquake is mostly dip-slip, but the cells' planes are vertical and strike-slip; for "
            "the stress on planes like its own, use its coulomb_map()"
        )


def _grid(run: Run, region: Box, cells: int, depth: float) -> tuple[pd.DataFrame, Floats]:
    centre = np.array([checks.instance("region", region, Box).x, region.y], float)
    if is_geographic(region):
        if run.system.centre is None:
            raise InputError("this system has no centre, so give the region in x and y (km)")
        centre = to_local(
            np.array([region.longitude]), np.array([region.latitude]), run.system.centre
        )[:, 0]
    step = 1000 * np.array([region.width, region.height or region.width]) / cells
    x, y = np.meshgrid(
        *(1000 * centre[:, None] + step[:, None] * (np.arange(cells) - (cells - 1) / 2))
    )
    return pd.DataFrame({"x": x.ravel(), "y": y.ravel(), "z": -depth}), step


def _stress_steps(
    run: Run,
    slips: pd.DataFrame,
    triggers: pd.DataFrame,
    grid: pd.DataFrame,
    weights: Floats,
    progress: bool,
) -> Floats:
    """Each trigger's Coulomb stress change in each cell."""
    from scipy import sparse

    used, column = np.unique(slips["element"], return_inverse=True)
    matrix = stress_matrix(
        run.system.elements.take(used),
        grid[["x", "y", "z"]].to_numpy().T,
        weights[None],
        run.settings["medium"],
        progress,
    )
    row = np.searchsorted(triggers["event_number"], slips["event"])
    return (
        sparse.csr_array(
            (slips["slip"].to_numpy(np.float32), (row, column)), (len(triggers), len(used))
        )
        @ matrix[:, 0]
    )


def _draw(
    times: Floats,
    steps: Floats,
    a_sigma: float,
    duration: Floats,
    daily: float,
    limit: int,
    rng: np.random.Generator,
    progress: bool,
) -> tuple[Floats, Any, Floats]:
    """Times in order, their cells, and each cell's expected count. The rate's integral inverts exactly."""
    log_g: Floats = np.zeros(len(duration))
    total, found, made = np.zeros(len(duration)), [], 0
    with progress_bar("Drawing events", len(times) - 1, progress) as bar:
        for k, elapsed in enumerate(np.diff(times)):
            log_g -= steps[k - 1].astype(float) / a_sigma if k else 0
            expected = _rate_state.count(log_g, elapsed / duration)
            counts = rng.poisson(daily * duration * expected)
            if (made := made + counts.sum()) > limit:
                raise InputError(
                    f"over max_events={limit:,} were drawn; lower rate, cells or the period"
                )
            cell = np.repeat(np.arange(len(duration), dtype=np.int32), counts)
            t = times[k] + duration[cell] * _rate_state.time_of(
                log_g[cell], expected[cell] * rng.random(len(cell))
            )
            order = np.argsort(t)
            found.append(
                (t[order].clip(math.nextafter(times[k], math.inf), times[k + 1]), cell[order])
            )
            total += daily * duration * expected
            log_g = _rate_state.relaxed(log_g, elapsed / duration)
            bar.update()
    return np.concatenate([t for t, _ in found]), np.concatenate([cell for _, cell in found]), total


def _events(
    run: Run, grid: pd.DataFrame, step: Floats, t: Floats, cell: Any, rng: np.random.Generator
) -> pd.DataFrame:
    """Each event lies at random in its cell. Within one, degrees are linear in x and y."""
    x, y = grid["x"].to_numpy(), grid["y"].to_numpy()
    middle, east, north = (
        location_columns(run.system, x + dx, y + dy)
        for dx, dy in ((0, 0), (step[0], 0), (0, step[1]))
    )
    u, v = rng.random((2, len(t))) - 0.5
    place = {}
    for name, values in middle.items():
        across, along = (
            (other[name] - values + 180) % 360 - 180
            if name == "longitude"
            else other[name] - values
            for other in (east, north)
        )
        place[name] = values[cell] + u * across[cell] + v * along[cell]
    return pd.DataFrame(
        {"t": t, **place, "depth": -grid["z"].iloc[0] / 1000, "cell": cell}, copy=False
    )


def _merged(on_fault: Catalog, new: pd.DataFrame) -> Catalog:
    """Faults' events have the cell -1, and the others the event number -1."""
    old = on_fault.events.assign(cell=-1)
    slots = np.searchsorted(new["t"], old["t"], "right")
    names = [name for name in old if name in new]
    columns = {name: np.insert(new.pop(name).to_numpy(), slots, old[name]) for name in names}
    columns["event_number"] = np.insert(np.full(len(new), -1, np.int32), slots, old["event_number"])
    return trusted(pd.DataFrame(columns, copy=False), TimeAxis(), on_fault.start, on_fault.end)
