"""Space-time fits."""

import warnings
from collections.abc import Iterator

import etaskit as ek
from benchmarks.measure import Row, data, peak_megabytes, seconds, versus
from benchmarks.npp import Task
from tests import spacetime_cases

LMIZRAHI_SECONDS = 58.0  # that package, on its own example, on this kind of machine


def published() -> Iterator[Row]:
    warnings.simplefilter("ignore", ek.EtaskitWarning)
    catalog, options = spacetime_cases.lmizrahi(data("simulated").parent)
    ours = seconds(lambda: ek.fit_spacetime_etas(catalog, **options))
    yield Row(
        "The lmizrahi/etas example, 3,303 events",
        ours,
        1.5,
        versus("its recorded time", LMIZRAHI_SECONDS, ours),
    )
    catalog, options, _ = spacetime_cases.san_jacinto(data("sanjacinto").parent)
    yield Row(
        "San Jacinto, 17,000 events",
        seconds(lambda: ek.fit_spacetime_etas(catalog, **options), 1),
        20,
    )


def large() -> Iterator[Row]:
    region = ek.Rectangle(west=-120, east=-115, south=32, north=37)
    model = ek.SpaceTimeETAS(
        mu=25, A=0.02, alpha=1.5, c=0.01, p=1.2, D=0.5, gamma=1, q=1.7, mc=2, region=region
    )
    whole = ek.Catalog(
        model.simulate(20_000, max_magnitude=7, rng=0).events[
            ["t", "magnitude", "longitude", "latitude"]
        ]
    )

    def took(count: int, **options: float) -> float:
        catalog = whole.select(end=whole["t"].iloc[count])
        return seconds(lambda: ek.fit_spacetime_etas(catalog, mc=2, region=region, **options), 1)

    took(5000)  # loads the compiled code
    few, exact, tenth, million = (
        took(30_000),
        took(30_000, tolerance=0),
        took(100_000),
        took(1_000_000),
    )
    yield Row("30,000 simulated events", few, beside=versus("every pair", exact, few))
    yield Row("100,000 simulated events", tenth)
    yield Row("A million simulated events", million, 120)
    yield Row("Peak memory of that", peak_megabytes(), 2000, unit="MB")
    yield Row("A million against 100,000", million / tenth, 15, unit="times")


def salton_sea() -> Iterator[Row]:
    task = Task.named("SaltonSea_10")
    took = seconds(lambda: task.fit(task.dates[2], background="adaptive", taper=True), 2)
    yield Row("Salton Sea, adaptive, 39,000 events", took, 20)


def southern_california() -> Iterator[Row]:
    region, fits = Task.named("SCEDC_30").region, []
    catalog = ek.read_catalog(data("scedc") / "*.gz").select(
        start="1981", region=region, min_magnitude=1
    )
    took = seconds(
        lambda: fits.append(
            ek.fit_spacetime_etas(catalog, mc=1, region=region, preset="recommended")
        ),
        1,
    )
    yield Row(f"SCEDC since 1981 at M >= 1, recommended, {len(catalog):,} events", took, 600)
    yield Row("Peak memory of that", peak_megabytes(), unit="MB")
    took = seconds(lambda: ek.forecast(fits[0], 7, simulations=1000, rng=0), 1)
    yield Row("A week's forecast from that, 1,000 runs", took)
    yield Row("Its maps", seconds(fits[0].grid, 1))


CASES = (published, large, salton_sea, southern_california)
