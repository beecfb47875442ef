"""How aftershock forecasts would have done in California.

Run ``python -m benchmarks.aftershocks``. It replays every sequence of M6 or more since 1981. With
``smaller``, it replays those of M5 to 6 instead; judge any change of the method on them. With ``ranks``,
it counts the tenths in which outcomes fall, for 600 sequences simulated from the prior.
"""

import itertools
import json
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import etaskit as ek
from benchmarks.measure import Row, data, seconds
from benchmarks.npp import Task
from tests.aftershock_cases import ranks

OPTIONS = {"mc": 3, "regime": "california"}
RIDGECREST = "2019-07-06 03:19:53"


def catalogs() -> Iterator[tuple[str, ek.Catalog]]:
    """Each run of years that the files cover without a gap, and the benchmark's catalog for 2019."""
    for name in ("scedc", "ncss"):
        paths = {
            int(path.name[:4]): path
            for path in sorted(data(name).glob("*.gz"))
            if int(path.name[:4]) >= 1976
        }
        for _, run in itertools.groupby(enumerate(paths), lambda pair: pair[1] - pair[0]):
            years = [year for _, year in run]
            events = ek.read_catalog([paths[year] for year in years]).select(min_magnitude=3).events
            events = events[
                ~events["event_type"].isin(["quarry blast", "nuclear explosion", "explosion"])
            ]
            yield (
                name,
                ek.Catalog(events.drop(columns="t"), start=str(years[0]), end=str(years[-1] + 1)),
            )
    yield "2019", Task.named("SCEDC_30").catalog


def replayed(smaller: bool) -> ek.Replay:
    """All the sequences in one table."""
    tables = []
    for name, catalog in catalogs():
        first = catalog.select(
            start="2019" if name == "2019" else max("1981", str(catalog["time"].min().year))
        ).start
        if catalog.select(start=first)["magnitude"].max() >= 6 - smaller:
            replay = ek.replay_forecasts(
                catalog, start=first, min_magnitude=6 - smaller, simulations=4000, rng=0, **OPTIONS
            )
            tables.append(replay.table.assign(catalog=name))
    table = pd.concat(tables, ignore_index=True)
    return ek.Replay(
        table=table[table["magnitude"] < 6] if smaller else table, duration=7, cautions=()
    )


def ridgecrest() -> pd.DataFrame:
    """Our week's forecasts beside those that the USGS published."""
    catalog, rows = Task.named("SCEDC_30").catalog, {}
    zero = pd.Timestamp(RIDGECREST, tz="UTC")
    weeks = [
        json.loads(path.read_text())["forecast"][1]
        for path in sorted(data("aftershocks/ridgecrest").glob("*.json"))
    ]
    starts = pd.to_datetime([week["timeStart"] for week in weeks], unit="ms", utc=True)
    for lag in (0.035, 0.18, 1, 3, 7):
        index = int(np.abs((starts - zero) / pd.Timedelta(days=1) - lag).argmin())
        ours = ek.forecast_aftershocks(
            catalog, mainshock=RIDGECREST, start=starts[index], rng=0, **OPTIONS
        )
        theirs, week = (
            {each["magnitude"]: each for each in weeks[index]["bins"]},
            ours.by_magnitude.loc[7],
        )
        rows[f"{(starts[index] - zero) / pd.Timedelta(days=1):.2g}"] = {
            "Observed": ours.number_test(catalog)["observed"].iloc[-1],
            "Ours": f"{week['low'][3]:,.0f} to {week['high'][3]:,.0f}",
            "USGS": f"{theirs[3]['p95minimum']:,} to {theirs[3]['p95maximum']:,}",
            "Ours, M5, 6, 7": ", ".join(f"{week['probability'][m]:.2f}" for m in (5, 6, 7)),
            "USGS, M5, 6, 7": ", ".join(f"{theirs[m]['probability']:.2f}" for m in (5, 6, 7)),
        }
    return pd.DataFrame(rows).T


def after_landers() -> Iterator[Row]:
    catalog = ek.read_catalog(
        [data(f"scedc/{path.name}") for path in data("scedc").glob("19[89]*.gz")]
    )
    options = {
        "mainshock": "1992-06-28",
        "start": "1992-06-29 11:57:34",
        "region": ek.Circle(longitude=-116.437, latitude=34.2, radius=100),
    }
    took = seconds(lambda: ek.forecast_aftershocks(catalog, rng=0, **options, **OPTIONS))
    yield Row(
        "An aftershock forecast a day after Landers, with its posterior and 10,000 runs", took, 3
    )


if __name__ == "__main__" and "ranks" in sys.argv:
    print(np.histogram(ranks(600, np.random.default_rng(1)), 10, (0, 1 + 1e-6))[0])
elif __name__ == "__main__":
    result = replayed("smaller" in sys.argv)
    print(
        result,
        f"{len(result.table.drop_duplicates(['catalog', 'mainshock']))} mainshocks",
        sep="\n",
    )
    print(result.table.groupby(["model", "after"])[["covered", "log_score"]].mean().round(2))
    print(ridgecrest().to_string())
