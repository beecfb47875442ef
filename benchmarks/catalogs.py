"""Reading files, magnitude statistics and maps."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import etaskit as ek
from benchmarks.measure import Row, data, peak_megabytes, peer, seconds, versus
from etaskit.io.formats._qtm import qtm_text


def scattered(size: int, first: int = 0) -> ek.Catalog:
    """Events at random over Southern California and ten years, in no order of id."""
    rng = np.random.default_rng(first)
    table = {
        "t": rng.uniform(0, 3653, size),
        "magnitude": rng.exponential(0.43, size).round(2),
        "latitude": rng.uniform(32, 37, size),
        "longitude": rng.uniform(-121, -114, size),
        "depth": rng.uniform(0, 20, size),
        "event_id": first + np.arange(size),
    }
    return ek.Catalog(table, origin="2008-01-01")


def read_qtm() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "qtm.hypo"
        with path.open("w") as file:
            for first in range(0, 1_800_000, 100_000):
                file.write(qtm_text(scattered(100_000, first)).split("\n", bool(first))[-1])
        ours = seconds(lambda: ek.read_catalog(path), 2)
        peak = peak_megabytes()
        theirs = seconds(lambda: pd.read_csv(path, sep=r"\s+"), 1)
    beside = versus("`pandas.read_csv`, with no dates, checks or sorting", theirs, ours)
    yield Row("Read 1.8 million QTM rows, out of time order", ours, 5, beside)
    yield Row("Peak memory of that", peak, 1000, unit="MB")


def read_quakeml() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.xml"
        ek.write_catalog(scattered(10_000), path)
        ours = seconds(lambda: ek.read_catalog(path))
        if (obspy := peer("obspy")) is None:
            yield Row("Read 10,000 events of QuakeML", ours)
            return
        theirs = seconds(lambda: obspy.read_events(path, format="QUAKEML"), 1)
    yield Row("Read 10,000 events of QuakeML", ours, theirs / 10, versus("ObsPy", theirs, ours))


def read_and_scan_scedc() -> Iterator[Row]:
    folder = data("scedc")
    yield Row("Read all 93 SCEDC files", seconds(lambda: ek.read_catalog(folder / "*.gz"), 1))
    files = [str(next(folder.glob(f"{year}.*"))) for year in range(2008, 2018)]
    with tempfile.TemporaryDirectory() as output:
        command = [sys.executable, "-m", "etaskit", "scan", *files, "-o", output]
        took = seconds(lambda: subprocess.run(command, check=True, capture_output=True), 1)
    yield Row("`etaskit scan` of SCEDC 2008 to 2017, with its report", took, 20)


def ks_completeness() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    magnitude = (rng.exponential(0.434, 1_200_000) - 0.05).round(1)
    magnitude = magnitude[rng.random(len(magnitude)) < 10 ** (3 * (magnitude - 1.2))][:100_000]
    catalog = ek.Catalog({"t": np.arange(len(magnitude)), "magnitude": magnitude})
    ours, beside = seconds(lambda: ek.estimate_mc(catalog, method="ks")), ""
    if (analysis := peer("seismostats.analysis")) is not None:
        theirs = seconds(lambda: analysis.estimate_mc_ks(magnitude, 0.1, n=100), 1)
        beside = versus("SeismoStats, with 1% of its default simulations", theirs, ours)
    yield Row(f"Mc by the KS test, {len(catalog):,} events", ours, 1, beside)


def large_map() -> Iterator[Row]:
    import matplotlib.pyplot as plt

    plt.switch_backend("Agg")
    catalog = scattered(1_000_000)
    ours = seconds(lambda: catalog.plot(kind="map").figure.canvas.draw())
    theirs = seconds(
        lambda: (
            plt.subplots()[1]
            .scatter(catalog["longitude"], catalog["latitude"], 2 ** catalog["magnitude"])
            .figure.canvas.draw()
        ),
        1,
    )
    beside = versus("matplotlib's `scatter`, sized by magnitude", theirs, ours)
    yield Row("Draw a map of a million events", ours, 5, beside)


CASES = (read_qtm, read_quakeml, read_and_scan_scedc, ks_completeness, large_map)
