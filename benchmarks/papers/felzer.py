"""Felzer, Abercrombie & Ekstrom (2004): python -m benchmarks.papers.felzer [folder]."""

import warnings

import etaskit as ek
from benchmarks.measure import data
from benchmarks.papers.output import keep, show

DOUBLETS = (("Solomon Islands", 6), ("Solomon Islands", 7), ("New Hebrides", 6), ("Kuriles", 6))


def globe() -> None:
    cmt, neic = (
        ek.read_catalog(data(f"global/{name}_1976_2019_M5_shallow.csv")).select(end="2002")
        for name in ("gcmt", "neic")
    )
    merged = ek.merge_catalogs([cmt, neic], max_seconds=60, max_distance=200)
    for name, catalog in (("CMT and NEIC", merged), ("CMT", cmt)):
        clusters = ek.sequences.find_clusters(catalog)
        rates = clusters.regional_rates()
        show(
            f"Figs. 1 and 2: {name}", rates.regions.sort_values("density").filter(regex="rate|dens")
        )
        show("Tests", rates.table)
        keep(f"felzer-1-{name}", rates.plot())
        for region, magnitude in DOUBLETS:
            test = clusters.doublet_test(region=region, min_magnitude=magnitude, rng=0)
            show(f"Doublets: {region}, from M{magnitude}", test.p_value)


def california() -> None:
    south, north = (
        ek.read_catalog(sorted(data(name).glob("[12]*"))).select(
            start="1975", end="2002", drop_blasts=True
        )
        for name in ("scedc", "ncss")
    )
    for name, catalog in (("both", ek.merge_catalogs([south, north])), ("SCEDC", south)):
        clusters = ek.sequences.find_clusters(catalog, preset="california")
        show(f"California: {name}", clusters)
        for label, result in (("3", clusters.productivity()), ("6", clusters.nucleation_tests())):
            show(f"From fig. {label}", result.table)
            keep(f"felzer-{label}-{name}", result.plot())
        show("Bath's law", clusters.bath_law())


if __name__ == "__main__":
    warnings.simplefilter("ignore", ek.EtaskitWarning)
    globe()
    california()
