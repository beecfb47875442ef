"""Calibration, and scans of regional catalogs."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import etaskit as ek
from benchmarks.measure import Row, data, seconds
from etaskit.io.formats._qtm import qtm_text

_SCAN = """
import sys, etaskit as ek, benchmarks.measure as m
found = []
took = m.seconds(lambda: found.append(len(ek.scan_foreshocks(ek.read_catalog(sys.argv[1])).table)), 1)
print(took, m.peak_megabytes(), *found)
"""


def calibration() -> Iterator[Row]:
    data("moutote2021")
    scan = ek.scan_foreshocks(ek.datasets.moutote2021())
    took = seconds(lambda: scan.calibrate(rng=0), 1)
    yield Row("Calibrate the 53 QTM catalogs, 1,000 simulations each", took, 40)


def write_zone(path: Path, zone: int) -> None:
    """Append 100,000 events from a square degree of their own, with about five mainshocks."""
    west, south = -125 + 2 * (zone % 10), 25 + 2 * (zone // 10)
    region = ek.Rectangle(west=west, east=west + 1, south=south, north=south + 1)
    model = ek.SpaceTimeETAS(
        mu=14, A=0.018, alpha=1.6, c=0.005, p=1.15, D=0.01, gamma=1, q=2, mc=-0.3, region=region
    )
    events = model.simulate(3653, max_magnitude=6, rng=zone).events[:100_000]
    events = events.assign(depth=5.0, event_id=100_000 * zone + np.arange(len(events)))
    events["t"] *= 3653 / events["t"].max()
    with path.open("a") as file:
        file.write(qtm_text(ek.Catalog(events, origin="2008-01-01")).split("\n", bool(zone))[-1])


def regional() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path, first = Path(folder) / "region.hypo", 0.0
        for zone in range(100):
            write_zone(path, zone)
            if zone in (9, 99):
                output = subprocess.check_output(
                    [sys.executable, "-W", "ignore", "-c", _SCAN, path], text=True
                )
                took, peak, count = map(float, output.split())
                task = (
                    f"Read and scan a QTM file of {(zone + 1) // 10} "
                    f"million events, {count:.0f} mainshocks"
                )
                yield Row(task, took, 10 * first or 15)
                first = first or took
        yield Row("Peak memory of that", peak, 4000, unit="MB")


CASES = (calibration, regional)
