"""Half-space stress, the fault-system simulator and off-fault seismicity."""

from collections.abc import Iterator

import joblib
import numpy as np
import pandas as pd

import etaskit as ek
from benchmarks.measure import Row, data, peak_megabytes, peer, seconds, versus
from etaskit._support._parallel import thread_count
from etaskit.physics import fault_system, halfspace

SOUTHERN_CALIFORNIA = ek.Box(longitude=-116.9, latitude=33.9, width=200)


def okada() -> Iterator[Row]:
    rng, size, count = np.random.default_rng(0), 500, 4000
    x, y = rng.uniform(-5e4, 5e4, (2, size))
    shape = {"length": 3e3, "width": 3e3, "strike": 30.0, "dip": 70.0, "rake": 40.0}
    model = halfspace.SlipModel(pd.DataFrame({"x": x, "y": y, "z": -8e3, "slip": 1.0} | shape))
    points = rng.uniform([-5e4, -5e4, -2e4], [5e4, 5e4, 0], (count, 3))
    ours = seconds(lambda: model.stress(*points.T)) * thread_count() / (size * count)
    beside = ""
    if cutde := peer("cutde.halfspace"):
        triangle = np.array([[0, 0, -7e3], [3e3, 0, -7e3], [0, 1e3, -1e4]])
        sources, slips = np.tile(triangle, (100, 1, 1)), np.tile([1.0, 0, 0], (100, 1))
        theirs = seconds(lambda: cutde.strain_free(points, sources, slips, 0.25), 1)
        beside = versus(
            "cutde, a million triangle pairs",
            1e6 * theirs * thread_count() / (100 * count),
            1e6 * ours,
        )
    yield Row(
        "Okada stress, for each core", 1e-6 / ours, 2, beside, "million pairs/s", at_least=True
    )


def california() -> Iterator[Row]:
    system = fault_system.read_faults(data("faults/ALLCAL_Ward_Geometry.dat"))
    fault_system.simulate(fault_system.example(element_size=1000), n_events=5, rng=0)
    runs = []

    def timed(n_events: int, cores: int) -> float:
        options = {"n_events": n_events, "spin_up": 10_000 * (n_events > 1), "rng": 0}
        with joblib.parallel_config(n_jobs=cores):
            return seconds(lambda: runs.append(fault_system.simulate(system, **options)), 1)

    yield Row("ALLCAL, 12,502 elements: 410,000 events on two cores", timed(400_000, 2), 360)
    yield Row("Peak memory of that", peak_megabytes(), 3000, unit="MB")
    setup = [timed(1, cores) for cores in (1, 2)]
    yield Row("The part spent on stiffness matrices", setup[1], 60, versus("one core", *setup))
    one, two = (timed(30_000, cores) - setup[cores - 1] for cores in (1, 2))
    same = "the same" if runs[-2].slips.equals(runs[-1].slips) else "**not the same**"
    yield Row(
        "The first 40,000 events", two, beside=f"{versus('one core', one, two)}; {same} slips"
    )
    drawn = seconds(
        lambda: fault_system.off_fault_seismicity(
            runs[0], region=SOUTHERN_CALIFORNIA, end=365_250, rng=0
        ),
        1,
    )
    yield Row("Off-fault catalog: 100 x 100 cells, 1,000 years, 20 million events", drawn, 120)


CASES = (okada, california)
