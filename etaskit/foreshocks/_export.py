"""Writing a scan to a folder: tables, figures and the saved result."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from etaskit._support.internal import (
    EtaskitError,
    Guard,
    OutputFolder,
    load,
    progress_bar,
    replacing,
    save,
    was_saved,
    write_table,
)
from etaskit.foreshocks._result import ForeshockScan, findings_of
from etaskit.foreshocks.report._page import write_report
from etaskit.foreshocks.validation._calibration import Calibration

FIGURES = ("anomalous", "all", "none")
DEMO_CATALOG = "synthetic_qtm.hypo"
# The files of a scan, but for its figures, and how each begins.
_BEGINNINGS = {
    "scan.etaskit": rb"PK",
    "mainshocks.csv": rb'"mainshock_id",.*"observed","expected","p_value","log10_p"',
    "fits.csv": rb'"mainshock_id","fixed_alpha"',
    "windows.csv": rb'"mainshock_id","fixed_alpha"',
    "roc.csv": rb'"log10_p","true_positive_rate"',
    "report.html": rb"<!doctype html>.*<title>Foreshock scan</title>",
    "calibration.etaskit": rb"PK",
    "calibration.csv": rb'"mainshock_id",.*"calibrated_p"',
}


def scan_folder(path: Path, guard: Guard, *, calibrated: bool = False) -> OutputFolder:
    """The folder for a scan, once it is clear that the scan would cost the user no file there."""
    folder = OutputFolder(path, guard, _from_first_release)
    folder.reserve(
        *(name for name in _BEGINNINGS if calibrated or not name.startswith("calibration"))
    )
    return folder


def _from_first_release(path: Path) -> list[str]:
    """What a scan of release 0.1, which kept no ledger, left in this folder."""
    try:
        scan = load(path / "scan.etaskit") if was_saved(path / "scan.etaskit") else None
    except EtaskitError:
        return []
    if not isinstance(scan, ForeshockScan):
        return []
    stems = _file_stems(list(scan.table.index[scan.table["reason"] == ""]))
    figures = [
        "roc",
        "background",
        *(f"mainshock-{stem}{end}" for stem in stems for end in ("", "-background")),
    ]
    beginnings = {f"figures/{stem}.png": rb".PNG.*Matplotlib" for stem in figures}
    beginnings[DEMO_CATALOG] = b"# SYNTHETIC: simulated by etaskit"
    found = []
    for name, pattern in (_BEGINNINGS | beginnings).items():
        if (path / name).is_file():
            with (path / name).open("rb") as file:
                found += [name] * bool(re.match(pattern, file.read(512), re.DOTALL))
    return found


def write_scan(
    scan: ForeshockScan, folder: OutputFolder, figures: str, calibration: Calibration | None = None
) -> None:
    """Write everything, with figures for the mainshocks that `figures` names."""
    folder.write("scan.etaskit", partial(save, scan))
    folder.write("mainshocks.csv", partial(write_table, scan.table.reset_index()))
    folder.write("fits.csv", partial(write_table, scan.fits))
    folder.write("windows.csv", partial(write_table, scan.windows))
    folder.write(
        "report.html",
        lambda path: write_report(findings_of(scan), path, calibration, figures != "none"),
    )
    if calibration is not None:
        folder.write("calibration.etaskit", partial(save, calibration))
        folder.write("calibration.csv", partial(write_table, calibration.table.reset_index()))
    if len(scan.windows) > len(scan.fits):
        folder.write("roc.csv", partial(write_table, scan.roc().table))
        if figures != "none":
            _write_figures(scan, folder, figures == "all")
    folder.remove_stale(*_BEGINNINGS, "figures/*.png")


def _write_figures(scan: ForeshockScan, folder: OutputFolder, everything: bool) -> None:
    table = scan.table[scan.table["reason"] == ""]
    drawings: list[tuple[Callable[..., Any], str | None, str]] = [
        (scan.plot, None, "roc"),
        (scan.plot_background, None, "background"),
    ]
    for name, stem in zip(table.index, _file_stems(list(table.index)), strict=True):
        if everything or table.loc[name, "anomalous"]:
            drawings.append((scan.plot, name, f"mainshock-{stem}"))
        if everything or table.loc[name, "background_anomalous"]:
            drawings.append((scan.plot_background, name, f"mainshock-{stem}-background"))
    import matplotlib.pyplot as plt

    with progress_bar("Drawing", len(drawings), True) as bar:
        for draw, name, stem in drawings:
            figure = draw(name)[0].figure
            folder.write(f"figures/{stem}.png", partial(_write_figure, figure))
            plt.close(figure)
            bar.update()


def _write_figure(figure: Any, path: Path) -> None:
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=110)


def _file_stems(names: list[str]) -> list[str]:
    """Ids made safe for file names, and numbered if that would make two alike."""
    stems = [re.sub(r"[^A-Za-z0-9_-]", "_", name)[-80:] for name in names]
    if len({stem.lower() for stem in stems}) == len(stems):
        return stems
    return [f"{index}-{stem}" for index, stem in enumerate(stems)]
