"""Daily forecasts of the recommended space-time model, through pyCSEP's own tests.

Run ``python -m benchmarks.csep_tests``, with the number of runs a day if not 1,000. The days are 100,
spread evenly over ComCat's test years. A test is passed if neither of its tails is below 2.5%.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import etaskit as ek
from benchmarks.npp import Task

CELL = 0.1  # degrees


def grid_of(task: Task) -> object:
    """pyCSEP's region: the cells whose middles are in the task's polygon."""
    from csep.core.regions import CartesianGrid2D

    east, north = (
        each.ravel() for each in np.meshgrid(np.arange(-130, -110, CELL), np.arange(28, 46, CELL))
    )
    inside = task.region.contains(
        pd.DataFrame({"longitude": east + CELL / 2, "latitude": north + CELL / 2})
    )
    origins = np.column_stack([east, north])[inside].round(6)
    return CartesianGrid2D.from_origins(
        origins, dh=CELL, magnitudes=np.arange(2.5, 8.05, 0.1).round(1)
    )


def tested(task: Task, model: ek.SpaceTimeETAS, day: float, runs: int) -> dict[str, float]:
    """The smaller tail of each test. A day with no event has only a number test."""
    import csep
    from csep.core import catalog_evaluations as tests
    from csep.core.catalogs import CSEPCatalog

    warnings.simplefilter("ignore")
    grid = grid_of(task)
    forecast = ek.forecast(
        model,
        1,
        catalog=task.catalog,
        start=day,
        simulations=runs,
        rng=int(day),
        n_jobs=1,
        progress=False,
    )
    with tempfile.TemporaryDirectory() as folder:
        forecast.write_csep(Path(folder) / "runs.csv")
        ek.write_catalog(
            task.catalog.select(start=day, end=day + 1), Path(folder) / "seen.csv", format="csep"
        )
        theirs = csep.load_catalog_forecast(
            f"{folder}/runs.csv", region=grid, filter_spatial=True, apply_filters=True, store=True
        )
        seen = CSEPCatalog(data=[], region=grid)  # pyCSEP cannot read a file with no event
        if len(task.catalog.select(start=day, end=day + 1)):
            seen = csep.load_catalog(f"{folder}/seen.csv").filter_spatial(grid)
        results = {"number": tests.number_test(theirs, seen, verbose=False)}
        if seen.event_count:
            results["spatial"] = tests.spatial_test(theirs, seen, verbose=False)
            results["magnitude"] = tests.magnitude_test(theirs, seen, verbose=False)
    return {
        name: min(result.quantile)
        for name, result in results.items()
        if result.status != "not-valid"
    }


if __name__ == "__main__":
    task, runs = Task.named("ComCat_25"), int(sys.argv[1]) if sys.argv[1:] else 1000
    fit = task.fit(task.dates[2], preset="recommended")
    days = fit.end + np.linspace(0, task.catalog.end - fit.end - 1, 100).astype(int)
    tails = pd.DataFrame(
        joblib.Parallel(-1)(joblib.delayed(tested)(task, fit.model, day, runs) for day in days)
    )
    print(pd.DataFrame({"days": tails.count(), "passed": (tails >= 0.025).sum()}))
