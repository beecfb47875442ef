"""Im & Avouac (2023): python -m benchmarks.papers.im_avouac [folder]."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import etaskit as ek
from benchmarks.papers.output import folder, keep, show
from etaskit.physics import Friction, dfn, theory

YEAR = 365.25
SECONDS = YEAR * 86400
Ensembles = dict[str, list[dfn.Run]]


def closed_forms() -> None:
    cascade = theory.MeanField(rate=13 / SECONDS, stress_step=2000)
    keep("im-1", cascade.plot())
    times = [
        theory.MeanField(rate=1, stress_step=s).dimensionless_time(5, mc=2) for s in (100, 2000)
    ]
    show("Fig. 1: dimensionless times", times)
    network = dfn.FaultNetwork({"x": [0], "y": 0, "length": 5e3, "strike": 30}, element_length=None)
    for side in (40e3, 10e3):
        x, y = (each.ravel() for each in np.meshgrid(*[np.linspace(-side / 2, side / 2, 100)] * 2))
        field = network.stress_change([1], x, y)
        keep(f"im-2-{side / 1000:g}km", theory.Nucleation().plot(field, rng=0))
        events = theory.Nucleation().aftershocks(field["coulomb"], 1e-13, rng=0)
        table = ek.sequences.stack(events, mainshock_t=0, before=0, after=500).table
        show(f"Fig. 2: exponent in {side / 1000:g} km", table.loc["aftershocks", "exponent"])


def both_rules(name: str, count: int, days: float = 30 * YEAR, **options: Any) -> Ensembles:
    runs = dfn.simulate_ensemble(count, days, checkpoint=folder() / name, progress=False, **options)
    return {f"{name} apart": runs, f"{name} joined": [run.joined() for run in runs]}


def compare(title: str, ensembles: Ensembles, **options: Any) -> None:
    comparison = ek.comparison.compare_ensembles(ensembles, mc=2.5, progress=False, **options)
    show(title, comparison.table.T)
    keep(f"im-{title.split(':')[0]}", comparison.plot())


def swarms(runs: list[dfn.Run]) -> pd.Series:
    """How many sequences have an early swarm, and how foreshocks close in on their mainshock."""
    found, foreshocks = [], []
    for row in ek.sequences.stack(runs, mc=2.5).mainshocks.itertuples():
        events = runs[row.catalog].catalog.select(min_magnitude=2.5).events
        main = events.loc[events["magnitude"].idxmax()]
        lag = row.t - events["t"]
        early = events["t"][lag.between(10, 500)].to_numpy()
        found.append((early[9:] - early[:-9] <= 1).any())
        distance = np.hypot(events["x"] - main["x"], events["y"] - main["y"])
        foreshocks.append(pd.DataFrame({"lag": lag, "distance": distance}))
    table = pd.concat(foreshocks, ignore_index=True)
    medians = table.groupby(pd.cut(table["lag"], [0, 1, 10, 100, 500]), observed=True)[
        "distance"
    ].median()
    return pd.concat([pd.Series({"with 10 events in a day": np.mean(found)}), medians])


def etas_fits(name: str, runs: list[dfn.Run]) -> None:
    rows = {}
    for target in ("foreshocks", "aftershocks", "both", "likelihood"):
        fit = ek.comparison.fit_etas_to_ensemble(runs, mc=2.5, target=target, rng=0, progress=False)
        rows[target] = pd.concat([fit.params * [YEAR, 1, 1 / np.log(10), 1, 1], fit.misfit])
        rows[target]["branching"] = fit.branching_ratio
        keep(f"im-{name}-{target}", fit.plot())
    show(f"Figs. 12 and 13: {name}", pd.DataFrame(rows).T)
    held = ek.comparison.fit_etas_to_ensemble(runs, mc=2.5, fixed={"alpha": np.log(10)}, rng=0)
    show("With alpha held at 1", held.productivity)
    cascades = [fit.model.simulate(30 * YEAR, max_magnitude=5, rng=seed) for seed in range(200)]
    table = ek.comparison.compare_ensembles({"ETAS": cascades}, mc=2.5, scan=True).table
    show("Anomalies in catalogs from the pooled fit", table[["scanned", "anomalous"]])


def main() -> None:
    warnings.simplefilter("ignore", ek.EtaskitWarning)
    closed_forms()
    zones = {
        z: both_rules(f"zone {z}", 100 if z == 200 else 50, zone_faults=z, rng=z)
        for z in (1, 50, 100, 150, 200)
    }
    compare("10: zones", {k: v for each in zones.values() for k, v in each.items()}, scan=True)
    for name, runs in zones[200].items():
        show(f"Fig. 7: {name}", swarms(runs))
    compare("6: slip law", both_rules("slip", 50, friction=Friction(law="slip"), rng=200), before=0)
    compare("S4: loading", both_rules("loaded", 100, stressing_rate=1e4 / SECONDS, rng=200))
    primed = both_rules(
        "primed", 50, 600, zone_faults=1, initial_speed=1e-13, primed_speed=1e-7, rng=0
    )
    compare("11: one speed", primed, before=0)
    by_time = [run.joined(distance=np.inf) for run in zones[200]["zone 200 apart"]]
    for name, runs in (zones[200] | {"zone 200 by time": by_time} | zones[1]).items():
        etas_fits(name, runs)


if __name__ == "__main__":
    main()
