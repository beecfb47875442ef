"""Xu et al. (2014), and Landers beside its aftershocks: python -m benchmarks.papers.xu [folder]."""

import pandas as pd

import etaskit as ek
from benchmarks.measure import data
from benchmarks.papers.output import folder, keep, show
from etaskit.physics import fault_system, halfspace

YEAR = 365.25
BOX = ek.Box(longitude=-116.9, latitude=33.9, width=200)
PLATE = 0.049 / YEAR / 86400


def full_run() -> fault_system.Run:
    system = fault_system.read_faults(data("faults/ALLCAL_Ward_Geometry.dat"))
    run = fault_system.simulate(
        system, n_events=400_000, spin_up=10_000, checkpoint=folder() / "allcal.etaskit", rng=0
    )
    events = run.catalog.events
    large = events[events["magnitude"] > 7.5]
    facts = {
        "events a year": len(events) / run.catalog.end * YEAR,
        "M5 to 6": events["magnitude"].between(5, 6).mean(),
        "above M7.5": len(large),
        "of which on several sections": (large["sections"] > 1).mean(),
        "largest from White Wolf": events["magnitude"][events["section"] == "White_Wolf"].max(),
    }
    show("Fig. 2", f"{run}\n{facts}")
    show("Slip over loading, by section", run.budget["ratio"].describe())
    keep("xu-1", system.plot())
    keep("xu-2", run.plot())
    return run


def after(run: fault_system.Run, t: float) -> fault_system.OffFault:
    return fault_system.off_fault_seismicity(
        run, region=BOX, start=t - 10_000, end=t + 3000, plate_speed=PLATE, rng=0, progress=False
    )


def ruptures(run: fault_system.Run) -> None:
    """The first 30 events of about M7.5 that begin in the box, and the Anza fault's among them."""
    events = run.catalog.select(region=BOX, start=10_000, end=run.catalog.end - 3000).events
    events = events[events["magnitude"].between(7.45, 7.55)]
    anza = events[events["section"].str.contains("Anza")]
    slips = [run.slip_model(n).elements["slip"].max() for n in anza["event_number"]]
    show("Fig. 3", anza[["magnitude", "duration", "area"]].assign(slip=slips).describe())
    rows = []
    for event in events.head(30).itertuples():
        off = after(run, event.t)
        near = {
            km: off.aftershocks(event=event.event_number, distance=1000 * km) for km in (10, 20)
        }
        options = {"mainshock_t": 0, "before": 0, "after": 3, "min_lag": 0.001}
        stacks = {km: ek.sequences.stack(each, **options).table for km, each in near.items()}
        rows.append({km: table.loc["aftershocks", "exponent"] for km, table in stacks.items()})
    show("Fig. 7: exponents within 10 and 20 km", pd.DataFrame(rows).describe())
    number, off = int(anza["event_number"].iloc[0]), after(run, anza["t"].iloc[0])
    cells = off.cells.assign(stressing=off.cells["stressing_rate"] * YEAR * 86400 / 1e6)
    show("Fig. 4", cells[["stressing"]].assign(years=cells["duration"] / YEAR).describe())
    step = off.coulomb_map(event=number).table["coulomb"] / 1e6
    show("Fig. 5", f"{step.quantile([0.001, 0.999]).tolist()} MPa; {(step < 0).mean():.0%} fell")
    keep("xu-3", run.slip_model(number).plot())
    keep("xu-5", off.coulomb_map(event=number).plot())
    for figure, kind in ((4, "rate"), (6, "spread"), (7, "decay")):
        keep(f"xu-{figure}", off.plot(event=number, kind=kind))


def landers() -> None:
    model = halfspace.read_slip_model(data("slip/s1992LANDER01COHE.fsp"))
    catalog = ek.read_catalog([next(data("scedc").glob(f"{year}.*")) for year in range(1982, 1994)])
    box = ek.Box(longitude=-116.55, latitude=34.4, width=200)
    for depth in (11e3, 3e3, 7e3):
        off = fault_system.off_fault_seismicity(model, region=box, depth=depth, end=100, rng=0)
        table = ek.comparison.compare_aftershocks(
            off, catalog.select(drop_blasts=True), mainshock="1992-06-28", mc=3
        )
        show(f"Landers, with cells {depth / 1000:g} km deep", table)
    keep("landers", off.coulomb_map().plot())


if __name__ == "__main__":
    landers()
    ruptures(full_run())
