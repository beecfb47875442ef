"""Uncertainty, the blind-time fit, and forecasts."""

from collections.abc import Iterator

import etaskit as ek
from benchmarks.aftershocks import after_landers
from benchmarks.measure import Row, data, seconds, short


def uncertainty() -> Iterator[Row]:
    fit = ek.fit_etas(ek.read_catalog(data("simulated/sim10000.csv")), mc=3)
    yield Row("200 bootstrap refits of 10,000 events", seconds(lambda: fit.bootstrap(rng=0), 1), 10)
    yield Row(
        "Their posterior, 1,000 effective samples", seconds(lambda: fit.posterior(rng=0), 1), 30
    )


def blind_time() -> Iterator[Row]:
    data("moutote2021")
    local = max(ek.datasets.moutote2021(), key=lambda each: len(each.catalog))
    plain = seconds(lambda: ek.fit_etas(local.catalog, mc=local.mc))
    blind = seconds(lambda: ek.fit_etas(local.catalog, mc=local.mc, incompleteness=True), 2)
    yield Row(
        f"Fit {len(local.catalog):,} QTM events with a blind time",
        blind,
        10 * plain,
        f"the plain fit: {short(plain)} s",
    )


def landers() -> Iterator[Row]:
    files = [next(data("scedc").glob(f"{year}.*")) for year in range(1981, 1993)]
    catalog = ek.read_catalog(files).select(end="1992-06-28 13:00", drop_blasts=True)
    fit = ek.fit_etas(catalog, mc=3, start="1982", fixed={"alpha": 2})
    mean = ek.forecast(fit, 7, rng=0).table["mean"].iloc[-1]
    yield Row(
        f"10,000 one-week forecasts after Landers, {mean:.0f} events each",
        seconds(lambda: ek.forecast(fit, 7, rng=0), 2),
        3,
    )


CASES = (uncertainty, blind_time, landers, after_landers)
