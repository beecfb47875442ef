"""RSQSim's own catalog and list files."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    InputError,
    PathLike,
    as_path,
    checks,
    read_text,
    replacing,
    warn,
)
from etaskit.physics._materials import CRUST, SECONDS_PER_DAY, Medium
from etaskit.physics.fault_system._run import Run, assemble, none_severed
from etaskit.physics.fault_system._system import FaultSystem
from etaskit.physics.halfspace.internal import (
    SHAPE,
    VERTICAL,
    VERTICES,
    directions,
    is_triangle,
    normals_of,
    vertices_of,
)

_HEADER_END = "%%% end input files"
_LISTS = {"eList": "i4", "pList": "i4", "dList": "f8", "tList": "f8"}


def write_rsqsim(run: Run, folder: PathLike, *, name: str = "run") -> None:
    """Write ``eqs.NAME.out``, the four little-endian lists, and the fault file ``NAME.flt``.

    Parameters
    ----------
    run : Run
        What `simulate` made.
    folder : path
        Where the files go; it is made if need be.
    name : str
        The NAME in the files' names.
    """
    checks.instance("run", run, Run)
    if Path(name).name != name:
        raise InputError(f"name must be a plain name, got {name!r}")
    folder, events, slips, elements = (
        as_path(folder),
        run.catalog.events,
        run.slips,
        run.system.elements,
    )
    folder.mkdir(parents=True, exist_ok=True)
    seconds = events["t"].to_numpy() * SECONDS_PER_DAY
    lists = (
        slips["event"] + 1,
        slips["element"] + 1,
        slips["slip"],
        seconds[slips["event"]] + slips["onset"],
    )
    for (suffix, kind), values in zip(_LISTS.items(), lists, strict=True):
        with replacing(folder / f"{name}.{suffix}") as path:
            np.asarray(values, "<" + kind).tofile(path)
    place = elements[["x", "y", "z"]].to_numpy()[events["element"]]
    table = np.column_stack(
        [seconds, events[["moment", "magnitude"]], place, events[["area", "duration", "element"]]]
    )
    with replacing(folder / f"eqs.{name}.out") as path:
        np.savetxt(path, table, "%.17g", header=f"written by etaskit\n{_HEADER_END}", comments="")
    elements = _facing_the_hanging_wall(elements)
    numbers, names = pd.factorize(elements["section"].str.replace(r"[\s#]+", "_", regex=True))
    lines = [
        " ".join(
            [
                *(repr(row[key]) for key in ((*VERTICES, "rake") if triangle else SHAPE)),
                repr(row["slip_rate"]),
                str(k + 1),
                names[k],
            ]
        )
        for row, triangle, k in zip(
            elements.to_dict("records"), is_triangle(elements), numbers, strict=True
        )
    ]
    with replacing(folder / f"{name}.flt") as path:
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _facing_the_hanging_wall(elements: pd.DataFrame) -> pd.DataFrame:
    """RSQSim takes a triangle's normal from the order of its vertices, and a flat one's strike as north."""
    if not (triangle := is_triangle(elements)).any():
        return elements
    rows, elements = elements[triangle], elements.copy()
    vertices = vertices_of(rows)
    backward = (normals_of(vertices) * directions(rows["strike"], rows["dip"])[2]).sum(axis=0) < 0
    vertices = np.where(backward[:, None, None], vertices[:, ::-1], vertices)
    elements.loc[triangle, list(VERTICES)] = vertices.reshape(-1, 9)
    elements.loc[triangle, "rake"] -= rows["strike"] * (np.radians(rows["dip"]) <= VERTICAL)
    return elements


def read_rsqsim(path: PathLike, system: FaultSystem, *, medium: Medium = CRUST) -> Run:
    """Read a run that RSQSim made.

    Parameters
    ----------
    path : path
        Its ``eqs.NAME.out``. The ``.eList``, ``.pList``, ``.dList`` and ``.tList`` beside it may
        be text, or binary in either byte order. Of an interrupted run, the complete events are kept.
    system : FaultSystem
        The run's faults, from `read_faults`.
    medium : Medium
        The rock's elastic constants.

    Returns
    -------
    Run
    """
    path, size = (
        as_path(path),
        len(checks.instance("system", system, FaultSystem, "use read_faults").elements),
    )
    try:
        body = read_text(path).rpartition(_HEADER_END)[2]
        lines = body.strip().splitlines()
        cut = len(lines) > 1 and len(lines[-1].split()) < len(lines[0].split())
        lines = lines[: len(lines) - cut]
        table = pd.DataFrame(np.loadtxt(lines, ndmin=2) if lines else None)
    except ValueError as error:
        raise InputError(f"{path} is not an RSQSim catalog: {error}") from None
    if (
        table.shape[1] < 9
        or not np.isfinite(table.iloc[:, :9]).all(axis=None)
        or not table[8].between(0, size - 1).all()
    ):
        raise InputError(
            f"{path} is empty, or not a catalog of this system: each line needs nine numbers, and the "
            f"ninth must be an element's number, below {size}"
        )
    if not table[0].is_monotonic_increasing:
        raise InputError(f"{path} is not in time order")
    first = system.elements.take(table[8].astype(int))
    gaps = np.linalg.norm(first[["x", "y", "z"]].to_numpy() - table[[3, 4, 5]].to_numpy(), axis=1)
    if np.median(gaps / np.sqrt(first["area"].to_numpy())) > 1:
        warn(
            f"the hypocentres in {path} lie about {np.median(gaps) / 1000:.3g} km from this system's "
            "elements; unless the two differ only in their projection, it is not the run's system"
        )
    stem = path.name.removeprefix("eqs.").removesuffix(".out")
    lists, uneven = _lists([path.with_name(f"{stem}.{suffix}") for suffix in _LISTS], size)
    complete = _complete_events(table, lists, system)
    if cut or uneven or complete < len(table) or lists[0].max(initial=0) > len(table):
        warn(
            f"{path} seems to be from an interrupted run: its catalog has {len(table):,} events, and its "
            f"lists reach event {lists[0].max(initial=0):,}. The first {complete:,} are complete, "
            "and are kept"
        )
    if not complete:
        raise InputError(f"the lists beside {path} hold no complete event")
    table = table.iloc[:complete]
    event, element, slip, when = (values[lists[0] <= complete] for values in lists)
    slips = pd.DataFrame(
        {
            "event": event - 1,
            "element": element - 1,
            "slip": slip,
            "onset": when - table[0].to_numpy()[event - 1],
        }
    )
    events = pd.DataFrame(
        {
            "t": table[0] / SECONDS_PER_DAY,
            "duration": table[7],
            "element": table[8].astype(int),
            "moment": table[1],
            "magnitude": table[2],
        }
    )
    return assemble(
        system,
        events,
        slips,
        {"medium": medium},
        {},
        none_severed(),
    )


def _lists(paths: list[Path], size: int) -> tuple[list[Any], bool]:
    """The lists, cut to the shortest, and whether they had to be.

    The byte order is the one in which the elements are in range.
    """
    if missing := [path for path in paths if not path.is_file()]:
        raise InputError(f"{missing[0]} is missing; the four lists must lie beside the catalog")
    contents = [path.read_bytes() for path in paths]
    if not all(contents):
        raise InputError(f"{paths[contents.index(b'')]} is empty")
    for order in ("<", ">") if b"\0" in contents[0] else ("text",):
        try:
            lists = [
                np.array(raw.split(), float)
                if order == "text"
                else np.frombuffer(raw, order + kind, len(raw) // np.dtype(kind).itemsize)
                for raw, kind in zip(contents, _LISTS.values(), strict=True)
            ]
        except ValueError:
            break
        event, element, *rest = (values[: min(map(len, lists))] for values in lists)
        if ((event >= 1) & (element >= 1) & (element <= size)).all():
            whole = [event.astype(int), element.astype(int), *(each.astype(float) for each in rest)]
            return whole, len(set(map(len, lists))) > 1
    raise InputError(f"the lists beside {paths[0]} name events or elements that do not exist")


def _complete_events(table: pd.DataFrame, lists: list[Any], system: FaultSystem) -> int:
    """The last event in the lists may be cut short. It is whole if it has the catalog's area."""
    event, element = lists[:2]
    last = int(event.max(initial=0))
    if last > len(table) or not last:
        return min(last, len(table))
    area = system.elements["area"].to_numpy()[element[event == last] - 1]
    whole = area.sum() > table[6].iloc[last - 1] - area.min() / 2
    return last if whole else last - 1
