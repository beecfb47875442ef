"""All that a report shows, worked out once for the page and for the files beside it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, Workers, panels
from etaskit.foreshocks.report._images import png, portraits, uses_processes
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._plotting import mainshock_map
from etaskit.foreshocks.testing._portrait import WIDTH
from etaskit.foreshocks.validation._calibration import Calibration
from etaskit.foreshocks.validation._description import describe
from etaskit.foreshocks.validation._placebo import Placebo, placebo

MAX_FIGURES = 200
MAX_DESCRIBED = 50


class Report(NamedTuple):
    """The images are PNG bytes. Mainshocks are in the order of their p-values."""

    scan: Findings
    table: pd.DataFrame
    calibration: Calibration | None
    placebo: Placebo | None
    anomalies: pd.DataFrame
    overview: dict[str, bytes]
    portraits: dict[str, bytes]

    @classmethod
    def of(
        cls,
        scan: Findings,
        calibration: Calibration | None,
        workers: Workers,
        figures: float = MAX_FIGURES,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> Self:
        """With figures for at most so many mainshocks, and with 0 no figure at all.

        Other processes draw them, so this one has time for the rest, and for `meanwhile`.
        """
        table = scan.table
        if calibration is not None:
            if not calibration.table["p_value"].equals(table["p_value"]):
                raise InputError("calibration= is not of this scan")
            table = table.join(calibration.table[["calibrated_p", "q_value", "discovery"]])
            table["cautions"] = (
                table["cautions"] + "; " + calibration.table["cautions"]
            ).str.strip("; ")
        table = table.sort_values("log10_p", kind="stable")
        drawn = [
            name for rank, name in enumerate(table.index[table["reason"] == ""]) if rank < figures
        ]
        with ThreadPoolExecutor(1) as waiter:
            drawing = waiter.submit(portraits, [scan.portrait(name) for name in drawn], workers)
            if not uses_processes(
                len(drawn), workers
            ):  # two threads may not use matplotlib at once
                drawing.result()
            meanwhile()
            placebos, flagged = placebo(scan, None, workers), list(table.index[table["anomalous"]])
            anomalies = describe(
                scan, flagged[:MAX_DESCRIBED], 100, np.random.default_rng(0), workers
            )
            overview = _overview(scan, calibration, placebos) if figures else {}
        images = drawing.result()
        return cls(
            scan,
            table,
            calibration,
            placebos,
            anomalies,
            overview,
            dict(zip(drawn, images, strict=True)),
        )


def _overview(
    scan: Findings, calibration: Calibration | None, placebos: Placebo | None
) -> dict[str, bytes]:
    """Panels are stacked, so that they stay readable on a narrow screen."""
    images, table = {}, scan.table
    if "latitude" in table or "x" in table:
        images["map"] = png(mainshock_map(table, None, None))
    if placebos is not None:
        images["placebo"] = png(placebos.plot())
    if len(scan.windows) > len(scan.fits):
        images["roc"] = png(
            scan.plot_overview(panels(None, 2, 1, (WIDTH, 9), height_ratios=[3, 2]))
        )
    if calibration is not None:
        images["calibration"] = png(calibration.plot(panels(None, 2, 1, (WIDTH, 8))))
    return images
