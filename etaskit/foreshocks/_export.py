"""Writing a scan to a folder: tables, figures and the saved result."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from etaskit._support.internal import progress_bar, replacing, save, write_table
from etaskit.foreshocks._result import ForeshockScan, findings_of
from etaskit.foreshocks.report._page import write_report
from etaskit.foreshocks.validation._calibration import Calibration

FIGURES = ("anomalous", "all", "none")


def write_scan(
    scan: ForeshockScan, folder: Path, figures: str, calibration: Calibration | None = None
) -> None:
    """Write everything, with figures for the mainshocks that `figures` names."""
    folder.mkdir(parents=True, exist_ok=True)
    save(scan, folder / "scan.etaskit")
    write_table(scan.table.reset_index(), folder / "mainshocks.csv")
    write_table(scan.fits, folder / "fits.csv")
    write_table(scan.windows, folder / "windows.csv")
    write_report(findings_of(scan), folder / "report.html", calibration, figures != "none")
    for stale in [
        *folder.glob("figures/mainshock-*.png"),
        *folder.glob("calibration.csv"),
        *folder.glob("calibration.etaskit"),
    ]:  # they would pass for this scan's
        stale.unlink()
    if calibration is not None:
        save(calibration, folder / "calibration.etaskit")
        write_table(calibration.table.reset_index(), folder / "calibration.csv")
    if len(scan.windows) <= len(scan.fits):
        return
    write_table(scan.roc().table, folder / "roc.csv")
    if figures != "none":
        _write_figures(scan, folder / "figures", figures == "all")


def _write_figures(scan: ForeshockScan, folder: Path, everything: bool) -> None:
    folder.mkdir(exist_ok=True)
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
            with replacing(folder / f"{stem}.png") as temporary:
                figure.savefig(temporary, dpi=110)
            plt.close(figure)
            bar.update()


def _file_stems(names: list[str]) -> list[str]:
    """Ids made safe for file names, and numbered if that would make two alike."""
    stems = [re.sub(r"[^A-Za-z0-9_-]", "_", name)[-80:] for name in names]
    if len({stem.lower() for stem in stems}) == len(stems):
        return stems
    return [f"{index}-{stem}" for index, stem in enumerate(stems)]
