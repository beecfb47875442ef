"""How often the foreshock scan raises a false alarm, and how often it finds a planted transient.

Run ``python -m benchmarks.false_alarms``, with the number of mainshocks for each world if not 1,000.
"""

import sys
import warnings
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy.stats import poisson

import etaskit as ek
from benchmarks.worlds import MC, SIDE, WORLDS, World, cascade, recorded, simulate

PLANTED, SPREAD = 10, 2.0  # background events in the 20 days before a mainshock, and km about it


def trial(world: World, seed: int) -> pd.DataFrame:
    """The p-values of one catalog's mainshocks. Every third catalog is also scanned with transients."""
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    events = simulate(world, rng)
    found = ek.select_mainshocks(recorded(world, events), start=20, progress=False)
    if not found:
        return pd.DataFrame()
    quick = {"step": 1000, "n_jobs": 1, "progress": False}
    scan, alone = (
        ek.scan_foreshocks(found, outside_triggers=each, **quick) for each in (True, False)
    )
    table = scan.table[["t", "p_value", "poisson_p", "gamma_p"]].assign(
        alone=alone.table["p_value"],
        true=[true_p(world, events, row) for row in scan.table.itertuples()],
        calibrated=scan.calibrate(simulations=100, rng=rng, n_jobs=1, progress=False).table[
            "calibrated_p"
        ],
    )
    if seed % 3:
        return table
    transients = [
        cascade(
            world,
            row.t - rng.uniform(0, 20, PLANTED),
            np.array([row.x, row.y]) + rng.normal(0, SPREAD, (PLANTED, 2)),
            row.t,
            row.magnitude,
            rng,
        )
        for row in scan.table.itertuples()
    ]
    planted = recorded(world, pd.concat([events, *transients]))
    survivors = table["t"][table["t"].isin(planted["t"])]
    for column, outside in (("planted", True), ("planted_alone", False)):
        again = ek.scan_foreshocks(planted, mainshocks=survivors, outside_triggers=outside, **quick)
        table[column] = table["t"].map(again.table.set_index("t")["p_value"])
    return table


def true_p(world: World, events: pd.DataFrame, row: Any) -> float:
    """The p-value from the very model that made the catalog, if that is plain space-time ETAS."""
    if world.ruptures or world.blind_seconds or world.early_mc > MC or row.reason:
        return np.nan
    (west, east), (south, north) = np.clip(
        np.array([[row.x], [row.y]]) + np.array([-10, 10]), 0, SIDE
    )
    box = ek.Polygon(x=[west, east, east, west], y=[south, south, north, north])
    shape = {name: getattr(world, name) for name in ("A", "alpha", "c", "p", "D", "gamma", "q")}
    model = ek.SpaceTimeETAS(mu=world.mu * box.area / SIDE**2, mc=MC, region=box, **shape)
    past = ek.Catalog(events[events["t"] < row.t])
    return poisson.sf(
        row.observed - 1, model.expected_count(past, row.t - 20, row.t) * 10 ** (MC - row.mc)
    )


def measure(world: World, mainshocks: int) -> pd.DataFrame:
    """Scan catalogs until there are so many mainshocks."""
    tables: list[pd.DataFrame] = []
    while sum(map(len, tables)) < mainshocks:
        seeds = range(len(tables), len(tables) + 12)
        tables += joblib.Parallel(-1)(joblib.delayed(trial)(world, seed) for seed in seeds)
    return pd.concat(tables).dropna(subset="p_value")


def row(name: str, table: pd.DataFrame) -> str:
    """Power is among the mainshocks that neither scan flagged before the transient was planted."""

    def below(column: str, level: float = 0.01, rows: pd.DataFrame = table) -> str:
        return f"{(rows[column].dropna() < level).mean():.1%}"

    quiet = table[(table[["p_value", "alone"]] >= 0.01).all(axis=1)]
    cells = [
        name,
        f"{len(table):,}",
        below("p_value"),
        "" if table["true"].isna().all() else below("true"),
        below("alone"),
        below("poisson_p"),
        below("gamma_p"),
    ]
    cells.append(", ".join(below("calibrated", level) for level in (0.01, 0.05, 0.2, 0.5)))
    cells.append(f"{below('planted', rows=quiet)}; {below('planted_alone', rows=quiet)}")
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(
        "| Catalogs | Mainshocks | False alarms | True model | Box alone | Poisson | Gamma | "
        "Calibrated p under 1%, 5%, 20%, 50% | Power; box alone |\n" + "|---" * 9 + "|"
    )
    for name, world in WORLDS.items():
        print(row(name, measure(world, int(sys.argv[1]) if sys.argv[1:] else 1000)), flush=True)
