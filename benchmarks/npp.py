"""The tasks of EarthquakeNPP (Stockman, Lawson & Werner), and what each option gains on them.

Run ``python -m benchmarks.npp``. It fits up to the test years and scores those. With ``validation``, it
fits up to the validation years and scores those instead; choose options on them, never on the test years.
"""

import itertools
import json
import operator
import sys
import warnings
from typing import Any, NamedTuple, Self

import numpy as np

import etaskit as ek
from benchmarks.measure import data

TASKS = ("ComCat_25", "SCEDC_20", "SanJac_10", "SaltonSea_10", "WHITE_06", "SCEDC_25", "SCEDC_30")
_STEPS: dict[str, dict[str, Any]] = {
    "Learning background": {"background": "learning", "taper": True},
    "+ local scaling": {"local_scaling": True},
    "+ ruptures": {"ruptures": True},
    "+ sequence productivity": {"sequence_productivity": True},
}


class Task(NamedTuple):
    """The `dates` are where the training, validation and test years begin, and where the last end."""

    catalog: ek.Catalog
    mc: float
    region: ek.Region
    dates: tuple[str, ...]
    reference: ek.SpaceTimeETAS
    flowquake: float  # its temporal gain over the reference

    @classmethod
    def named(cls, name: str) -> Self:
        """Read a task from ETASKIT_DATA."""
        task = json.loads(data("earthquakenpp/reference.json").read_text())[name]
        latitude, longitude = np.transpose(task["polygon_lat_lon"])
        region, mc = ek.Polygon(longitude=longitude, latitude=latitude), task["mc"]
        file = "SCEDC_20" if name.startswith("SCEDC") else name
        with warnings.catch_warnings(action="ignore"):
            events = ek.read_catalog(data(f"earthquakenpp/{file}.csv.gz")).events.drop(columns="t")
        events["magnitude"] = np.floor(events["magnitude"] * 10 + 0.5) / 10
        keys = ("timewindow_start", "validation_start", "timewindow_end", "testwindow_end")
        first, last = task["auxiliary_start"], task["testwindow_end"]
        events = events[events["time"].between(f"{first}Z", f"{last}Z", "left")]
        catalog = ek.Catalog(events, start=first, end=last).select(region=region, min_magnitude=mc)
        reference = ek.SpaceTimeETAS.from_convention(
            "lmizrahi", task["final_parameters"], mc=mc, region=region, delta_m=0.1
        )
        scores = task["ll_scores"]
        gain = scores.get("FlowQuake", {"tll": np.nan})["tll"] - scores["ETAS"]["tll"]
        return cls(catalog, mc, region, tuple(task[key] for key in keys), reference, gain)

    def fit(self, end: str, **options: Any) -> ek.SpaceTimeFit:
        """Fit from the start of the training years."""
        return ek.fit_spacetime_etas(
            self.catalog, mc=self.mc, region=self.region, start=self.dates[0], end=end, **options
        )

    def gains(self, start: str, end: str, **options: Any) -> str:
        """The temporal and spatial gain an event over the benchmark's ETAS, and their sum."""
        ours, theirs = (
            each.score(self.catalog, start=start, end=end)
            for each in (self.fit(start, **options), self.reference)
        )
        temporal, spatial = ours.temporal - theirs.temporal, ours.spatial - theirs.spatial
        return f"{temporal:.3f}, {spatial:.3f}: {temporal + spatial:.3f}"


def models() -> dict[str, dict[str, Any]]:
    """Each step adds an option to the last."""
    steps = dict(zip(_STEPS, itertools.accumulate(_STEPS.values(), operator.or_), strict=True))
    return {
        "Adaptive background": {"background": "adaptive", "taper": True},
        **steps,
        "+ a blind time": steps["+ sequence productivity"] | {"incompleteness": True},
        "+ the rate correction instead: recommended": {"preset": "recommended"},
    }


if __name__ == "__main__":
    tasks, years = (
        [Task.named(name) for name in TASKS],
        slice(1, 3) if "validation" in sys.argv else slice(2, 4),
    )
    print(f"| Model | {' | '.join(TASKS)} |\n" + "|---" * (len(TASKS) + 1) + "|")
    for label, options in models().items():
        print(
            f"| {label} | {' | '.join(task.gains(*task.dates[years], **options) for task in tasks)} |",
            flush=True,
        )
    print(
        "| FlowQuake, temporal | "
        f"{' | '.join(f'{task.flowquake:.3f}'.replace('nan', '') for task in tasks)} |"
    )
