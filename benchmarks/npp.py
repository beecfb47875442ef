"""The tasks of EarthquakeNPP (Stockman, Lawson & Werner), prepared as that benchmark prepares them."""

import json
import warnings
from typing import NamedTuple, Self

import numpy as np

import etaskit as ek
from benchmarks.measure import data

TASKS = ("ComCat_25", "SCEDC_20", "SanJac_10", "SaltonSea_10", "WHITE_06", "SCEDC_25", "SCEDC_30")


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
