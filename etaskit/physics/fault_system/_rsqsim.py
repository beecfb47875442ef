"""RSQSim's own catalog and list files."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, PathLike, as_path, checks, read_text, replacing
from etaskit.physics._materials import CRUST, SECONDS_PER_DAY, Medium
from etaskit.physics.fault_system._run import Run, assemble
from etaskit.physics.fault_system._system import FaultSystem
from etaskit.physics.halfspace.internal import SHAPE, VERTICES, is_triangle

_HEADER_END = "%%% end input files"
_LISTS = {"eList": "i4", "pList": "i4", "dList": "f8", "tList": "f8"}


def write_rsqsim(run: Run, folder: PathLike, *, name: str = "run") -> None:
    """Write ``eqs.NAME.out``, the four little-endian lists, and the fault file ``NAME.flt``."""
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


def read_rsqsim(path: PathLike, system: FaultSystem, *, medium: Medium = CRUST) -> Run:
    """Read a run that RSQSim made.

    Parameters
    ----------
    path : path
        Its ``eqs.NAME.out``. The ``.eList``, ``.pList``, ``.dList`` and ``.tList`` beside it may
        be text, or binary in either byte order.
    system : FaultSystem
        The run's faults, from `read_faults`.
    medium : Medium
    """
    path, size = (
        as_path(path),
        len(checks.instance("system", system, FaultSystem, "use read_faults").elements),
    )
    try:
        lines = read_text(path).rpartition(_HEADER_END)[2].strip().splitlines()
        table = pd.DataFrame(np.loadtxt(lines, ndmin=2) if lines else None)
    except ValueError as error:
        raise InputError(f"{path} is not an RSQSim catalog: {error}") from None
    if (
        table.shape[1] < 9
        or not np.isfinite(table.iloc[:, :9]).all(axis=None)
        or not table[8].between(0, size - 1).all()
    ):
        raise InputError(
            f"{path} needs nine numbers a line, the last one of this system's {size} elements"
        )
    if not table[0].is_monotonic_increasing:
        raise InputError(f"{path} is not in time order")
    stem = path.name.removeprefix("eqs.").removesuffix(".out")
    event, element, slip, when = _lists(
        [path.with_name(f"{stem}.{suffix}") for suffix in _LISTS], (len(table), size)
    )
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
        pd.DataFrame(columns=["source", "receiver", "coupling"], dtype=float),
    )


def _lists(paths: list[Path], limits: tuple[int, int]) -> list[Any]:
    """The byte order is the one in which the events and elements are in range."""
    if missing := [path for path in paths if not path.is_file()]:
        raise InputError(f"{missing[0]} is missing; the four lists must lie beside the catalog")
    contents = [path.read_bytes() for path in paths]
    for order in ("<", ">") if b"\0" in contents[0] else ("text",):
        try:
            lists = [
                np.array(raw.split(), float)
                if order == "text"
                else np.frombuffer(raw, order + kind)
                for raw, kind in zip(contents, _LISTS.values(), strict=True)
            ]
        except ValueError:
            break
        if len(set(map(len, lists))) == 1 and all(
            ((v >= 1) & (v <= top)).all() for v, top in zip(lists, limits, strict=False)
        ):
            return [
                values.astype(int if index < 2 else float) for index, values in enumerate(lists)
            ]
    raise InputError(
        f"the lists beside {paths[0]} differ in length, or name events or elements that do not exist"
    )
