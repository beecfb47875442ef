"""How often each test raises a false alarm on pure ETAS: ``python -m benchmarks.false_alarms``."""

import dataclasses
import sys

import pandas as pd

import etaskit as ek

MODEL = ek.ETAS(mu=0.2, A=0.018, alpha=1.7, c=0.005, p=1.1, mc=1)


def false_alarms(catalogs: int, refit: bool) -> pd.DataFrame:
    """The share of mainshocks below 1% and 5%, by test."""
    found = [
        dataclasses.replace(local, mainshock_id=f"{seed}/{local.mainshock_id}", mc=1, model=MODEL)
        for seed in range(catalogs)
        for local in ek.select_mainshocks(
            MODEL.simulate(3653, max_magnitude=6, rng=seed), box_size=None, start=20
        )
    ]
    scan = ek.scan_foreshocks(found, refit=refit, step=200)
    table = scan.table.join(scan.calibrate(simulations=60, rng=0).table["calibrated_p"])
    tests = table[["poisson_p", "gamma_p", "p_value", "calibrated_p"]]
    return pd.DataFrame(
        {level: (tests < level).sum() / tests.count() for level in (0.01, 0.05)}
    ).assign(mainshocks=tests.count())


if __name__ == "__main__":
    for refit in (False, True):
        print(
            f"refit={refit}\n{false_alarms(int(sys.argv[1]) if sys.argv[1:] else 1000, refit)}",
            flush=True,
        )
