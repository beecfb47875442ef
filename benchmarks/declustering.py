"""Declustering, on Southern California."""

from collections.abc import Iterator

import etaskit as ek
from benchmarks.measure import Row, data, peak_megabytes, peer, seconds, versus


def _latest(catalog: ek.Catalog, size: int) -> ek.Catalog:
    return catalog.select(start=catalog.events["t"].iloc[-size])


def southern_california() -> Iterator[Row]:
    everything = ek.read_catalog(data("scedc") / "*.gz")
    part, small = _latest(everything, 100_000), _latest(everything, 20_000)
    for method, targets in (
        ("gardner-knopoff", (0.3, 10)),
        ("nearest-neighbour", (10, 180)),
        ("reasenberg", (None, None)),
    ):
        for catalog, target, repeats in zip((part, everything), targets, (2, 1), strict=True):
            took = seconds(lambda c=catalog, m=method: ek.decluster(c, method=m), repeats)
            yield Row(f"`{method}`, {len(catalog):,} events", took, target)
    yield Row("Peak memory of those, and of reading", peak_megabytes(), unit="MB")

    if (rival := peer("seismostats.analysis.declustering")) is not None:
        ours, table = seconds(lambda: ek.decluster(small)), ek.io.to_seismostats(small)
        theirs = seconds(lambda: rival.GardnerKnopoffType1(rival.GardnerKnopoffWindow())(table), 1)
        yield Row(
            "`gardner-knopoff`, 20,000 events", ours, None, versus("SeismoStats", theirs, ours)
        )
    if (bruces := peer("bruces")) is not None:
        events = small.events
        rival = bruces.Catalog(
            origin_times=2000 + events["t"].to_numpy() / 365.25,
            eastings=92 * events["longitude"].to_numpy(),
            northings=111 * events["latitude"].to_numpy(),
            magnitudes=events["magnitude"].to_numpy(),
        )
        ours, theirs = (
            seconds(lambda: ek.decluster(small, method="nearest-neighbour")),
            seconds(rival.time_space_distances, 2),
        )
        yield Row("`nearest-neighbour`, 20,000 events", ours, None, versus("bruces", theirs, ours))


CASES = (southern_california,)
