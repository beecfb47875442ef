"""Space-time fits."""

import warnings
from collections.abc import Iterator

import etaskit as ek
from benchmarks.measure import Row, data, peak_megabytes, seconds, versus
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
        mu=5, A=0.02, alpha=1.5, c=0.01, p=1.2, D=0.5, gamma=1, q=1.7, mc=2, region=region
    )
    catalog = model.simulate(15_000, max_magnitude=7, rng=0)
    catalog = catalog.select(end=catalog.events["t"][100_000])
    yield Row(
        "100,000 simulated events",
        seconds(lambda: ek.fit_spacetime_etas(catalog, mc=2, region=region), 1),
        300,
    )
    yield Row("Peak memory of that", peak_megabytes(), 1000, unit="MB")


CASES = (published, large)
