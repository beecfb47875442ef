"""The temporal model and the scan."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import etaskit as ek
from benchmarks.measure import Row, data, peak_megabytes, seconds, versus

MODEL = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)
_SAPP = """
d <- read.csv(commandArgs(TRUE)[1])
took <- system.time(capture.output(SAPP::etasap(d$t, d$mag, 3, 3, c(0.4, 0.03, 0.02, 1.2, 1.1),
                                                0, 0, max(d$t), approx = 16, plot = FALSE)))
cat(took[["elapsed"]])
"""


def million_events() -> ek.Catalog:
    return MODEL.simulate(620_000, max_magnitude=8, rng=0)


def _sapp(path: Path, ours: float) -> str:
    if shutil.which("Rscript"):
        done = subprocess.run(["Rscript", "-e", _SAPP, path], capture_output=True, text=True)
        if done.returncode == 0:
            return versus(
                "SAPP at its fastest, `approx = 16`", float(done.stdout.split()[-1]), ours
            )
    return versus("SAPP, fast mode (not installed; as recorded on like hardware)", 22, ours)


def fit_100_000() -> Iterator[Row]:
    path = data("simulated/sim100000.csv")
    catalog = ek.read_catalog(path)
    direct = seconds(lambda: ek.fit_etas(catalog, mc=3, start=0))
    yield Row("Fit 100,000 events", direct, 0.45, _sapp(path, direct))
    yield Row(
        "The same by EM", seconds(lambda: ek.fit_etas(catalog, mc=3, start=0, method="em")), 4.5
    )


def fit_a_million() -> Iterator[Row]:
    catalog = million_events()
    yield Row(f"Fit {len(catalog):,} events", seconds(lambda: ek.fit_etas(catalog, mc=3), 2), 6)
    yield Row("The same by EM", seconds(lambda: ek.fit_etas(catalog, mc=3, method="em"), 1), 60)
    yield Row("Peak memory of both", peak_megabytes(), 500, unit="MB")
    yield Row("Simulate those events", seconds(million_events), 0.5)


def _window_by_window(local: ek.LocalCatalog) -> None:
    """The baseline: a direct sum over earlier events for each window, with no fitting."""
    model, events = local.model, local.catalog.events
    assert model is not None
    t, size = events["t"].to_numpy(), np.exp(model.alpha * events["magnitude"].to_numpy())
    for end in np.arange(20, 3653):
        past = t[: np.searchsorted(t, end)]
        near, far = np.maximum(end - 20 - past, 0) + model.c, end - past + model.c
        np.sum(size[: len(past)] * (far ** (1 - model.p) - near ** (1 - model.p)))


def scan_53() -> Iterator[Row]:
    data("moutote2021")
    catalogs = ek.datasets.moutote2021()
    ours = seconds(lambda: ek.scan_foreshocks(catalogs))
    direct = seconds(lambda: [_window_by_window(local) for local in catalogs], 1)
    beside = versus("direct sums for one given model, no fits", direct, ours)
    yield Row("Scan the 53 QTM catalogs, with 106 fits", ours, 6, beside)


def start_up() -> Iterator[Row]:
    def run(code: str, **environment: str) -> None:
        subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | environment)

    yield Row("Start Python and `import etaskit`", seconds(lambda: run("import etaskit")), 1)
    code = (
        f"import etaskit as ek; ek.scan_foreshocks(ek.{MODEL}.simulate(999, rng=0), box_size=None)"
    )
    with tempfile.TemporaryDirectory() as cache:
        first = seconds(lambda: run(code, NUMBA_CACHE_DIR=cache), 1)
    yield Row("A first small scan, compilation included", first, 20)


CASES = (fit_100_000, fit_a_million, scan_53, start_up)
