"""Writing a scan to a folder: tables, figures and the saved result."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from etaskit._support.internal import (
    EtaskitError,
    Guard,
    OutputFolder,
    Workers,
    load,
    save,
    was_saved,
    write_bytes,
    write_table,
)
from etaskit.foreshocks._result import ForeshockScan, findings_of
from etaskit.foreshocks.report._content import MAX_FIGURES, Report
from etaskit.foreshocks.report._images import png
from etaskit.foreshocks.report._page import write_report
from etaskit.foreshocks.validation._calibration import Calibration
from etaskit.foreshocks.validation._placebo import Placebo

FIGURES = ("anomalous", "all", "none")
DEMO_CATALOG = "synthetic_qtm.hypo"
# The files of a scan, but for its figures, and how each begins.
_BEGINNINGS = {
    "scan.etaskit": rb"PK",
    "mainshocks.csv": rb'"mainshock_id",.*"observed","expected","p_value","log10_p"',
    "fits.csv": rb'"mainshock_id","fixed_alpha"',
    "windows.csv": rb'"mainshock_id","fixed_alpha"',
    "roc.csv": rb'"log10_p","true_positive_rate"',
    "anomalies.csv": rb'"mainshock_id","onset_days"',
    "placebos.csv": rb'[^\n]*"mainshock_id","observed","expected","p_value","anomalous","largest_before"',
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
    """What a scan left in a folder that has no ledger. Release 0.1 kept none."""
    try:
        scan = (
            load(path / "scan.etaskit")
            if was_saved(path / "scan.etaskit", "ForeshockScan")
            else None
        )
    except EtaskitError:
        return []
    if not isinstance(scan, ForeshockScan):
        return []
    stems = _stems_by_id(scan).values()
    figures = [
        "roc",
        "placebo",
        "background",
        *(stem + end for stem in stems for end in ("", "-background")),
    ]
    beginnings = {f"figures/{stem}.png": rb".PNG.*(Matplotlib|etaskit)" for stem in figures}
    beginnings[DEMO_CATALOG] = b"# SYNTHETIC: simulated by etaskit"
    found = []
    for name, pattern in (_BEGINNINGS | beginnings).items():
        if (path / name).is_file():
            with (path / name).open("rb") as file:
                found += [name] * bool(re.match(pattern, file.read(512), re.DOTALL))
    return found


def write_scan(
    scan: ForeshockScan,
    folder: OutputFolder,
    figures: str,
    calibration: Calibration | None = None,
    n_jobs: int | None = None,
) -> Placebo | None:
    """Write everything, with files of figures for the mainshocks that `figures` names."""

    def write_tables(**tables: pd.DataFrame) -> None:
        for stem, table in tables.items():
            folder.write(f"{stem}.csv", partial(write_table, table))

    def write_results() -> None:
        folder.write("scan.etaskit", partial(save, scan))
        write_tables(mainshocks=scan.table.reset_index(), fits=scan.fits, windows=scan.windows)
        if calibration is not None:
            folder.write("calibration.etaskit", partial(save, calibration))
            write_tables(calibration=calibration.table.reset_index())
        if len(scan.windows) > len(scan.fits):
            write_tables(roc=scan.roc().table)
            if figures != "none":
                write_images(_background_figures(scan, stems, figures == "all"))

    def write_images(images: Iterable[tuple[str, bytes]]) -> None:
        for stem, image in images:
            folder.write(f"figures/{stem}.png", partial(write_bytes, image))

    stems, flagged = _stems_by_id(scan), scan.table.index[scan.table["anomalous"]]
    most = {"none": 0, "all": math.inf, "anomalous": max(MAX_FIGURES, len(flagged))}[figures]
    report = Report.of(findings_of(scan), calibration, Workers(n_jobs=n_jobs), most, write_results)
    write_tables(anomalies=report.anomalies.reset_index())
    if report.placebo is not None:
        write_tables(placebos=report.placebo.table)
    folder.write("report.html", partial(write_report, report))
    write_images(
        (stem, image) for stem, image in report.overview.items() if stem in ("roc", "placebo")
    )
    write_images(
        (stems[name], image)
        for name, image in report.portraits.items()
        if figures == "all" or name in flagged
    )
    folder.remove_stale(*_BEGINNINGS, "figures/*.png")
    return report.placebo


def _background_figures(
    scan: ForeshockScan, stems: dict[str, str], everything: bool
) -> Iterator[tuple[str, bytes]]:
    yield "background", png(scan.plot_background())
    for name, stem in stems.items():
        if everything or scan.table.loc[name, "background_anomalous"]:
            yield f"{stem}-background", png(scan.plot_background(name))


def _stems_by_id(scan: ForeshockScan) -> dict[str, str]:
    """File names for the mainshocks that were analysed, numbered if two would be alike."""
    names = scan.table.index[scan.table["reason"] == ""]
    stems = [re.sub(r"[^A-Za-z0-9_-]", "_", name)[-80:] for name in names]
    if len({stem.lower() for stem in stems}) < len(stems):
        stems = [f"{index}-{stem}" for index, stem in enumerate(stems)]
    return {name: f"mainshock-{stem}" for name, stem in zip(names, stems, strict=True)}
