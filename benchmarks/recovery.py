"""How well fits recover a known model when events are missed: ``python -m benchmarks.recovery``."""

import dataclasses

import pandas as pd

import etaskit as ek


def blind_time() -> pd.Series:
    """Each estimate over the truth, in the median of 40 catalogs."""
    truth = ek.ETAS(
        mu=1, A=0.004, alpha=2, c=0.001, p=1.15, mc=2, blind_time=100 / 86400, b_value=1
    )
    catalogs = (truth.simulate(3000, max_magnitude=7, rng=seed) for seed in range(40))
    found = pd.DataFrame([ek.fit_etas(each, mc=2, incompleteness=True).params for each in catalogs])
    return found.median() / [getattr(truth, name) for name in found]


def changing_mc() -> pd.Series:
    """The share of 100 catalogs in which each 95% interval holds the truth."""
    truth, held = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3), []
    for seed in range(100):
        events = truth.simulate(8000, max_magnitude=7, rng=seed).events.query(
            "t > 6000 or magnitude >= 4"
        )
        fit = ek.fit_etas(ek.Catalog(events, start=0, end=8000), mc={0: 4, 6000: 3})
        held.append((fit.params - dataclasses.astuple(truth)[:5]).abs() < 1.96 * fit.stderr)
    return pd.DataFrame(held).mean()


if __name__ == "__main__":
    for case in (blind_time, changing_mc):
        print(f"{case.__doc__}\n{case().round(2).to_string()}\n")
