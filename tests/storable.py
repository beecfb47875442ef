"""A small example of everything that `ek.save` stores, and a way to compare two of them."""

import dataclasses

import numpy as np
import pandas as pd

import etaskit as ek


def one_of_each():
    model = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)
    events = model.simulate(150, max_magnitude=6.5, rng=4).events
    rng = np.random.default_rng(0)
    events["longitude"], events["latitude"] = rng.normal(0, 0.01, (2, len(events))).round(4)
    catalog = ek.Catalog(events.assign(note="é"), start=0, end=150, origin="1415-01-01")
    globe = ek.Rectangle(west=-1, east=1, south=-1, north=1)
    scan = ek.scan_foreshocks(catalog, mc=3, min_magnitude=4.5, region=globe, step=10, start=30)
    runs = ek.physics.dfn.simulate_ensemble(
        3, 8000, total_faults=120, zone_faults=60, record=[0], tolerance=0.1, rng=0
    )
    clusters = ek.sequences.find_clusters(catalog, preset="california", mc=3, exclusion=1)
    fit = ek.fit_etas(catalog, mc=3, fixed={"alpha": 1.5})
    window = {"before": 50, "after": 50}
    held = {"alpha": 1.5, "D": 1, "gamma": 0, "q": 2, "c": 0.01, "p": 1.2}
    spatial = ek.fit_spacetime_etas(catalog, mc=3, region=globe, background="adaptive", fixed=held)
    fs = ek.physics.fault_system
    run = fs.simulate(fs.example().select(region=ek.Box(x=0, y=0, width=20)), n_events=20, rng=0)
    off = fs.off_fault_seismicity(run, region=ek.Box(x=0, y=0, width=40), cells=3, rate=1e-9, rng=0)
    return {
        "fault system": [off, off.coulomb_map(), run.slip_model(0)],
        "fit": fit,
        "space-time": [spatial, spatial.score(catalog)],
        "extended": [
            ek.fit_etas(catalog, mc=3, incompleteness=True, background="spline", knots=4),
            ek.fit_etas(catalog, mc={0: 3.2, 50: 3}, background="steps", knots=[0, 70]),
        ],
        "inference": [fit.diagnose(), fit.bootstrap(simulations=5, rng=0)],
        "forecast": ek.forecast(fit, 7, simulations=5, max_magnitude=6, keep_events=True, rng=0),
        "fits": [
            ek.compare_fits({"a": fit}, baselines=["poisson"]),
            ek.fit_etas_grid(catalog, mc=[3, 9]),
        ],
        "scan": scan,
        "robustness": [scan.calibrate(simulations=10, rng=0), scan.sensitivity(draws=2, rng=0)],
        "roc": scan.roc(),
        "mc": ek.estimate_mc(catalog),
        "b": ek.estimate_b(catalog, mc=3),
        "mc series": ek.estimate_mc_through_time(catalog, window=50),
        "b test": ek.compare_b_values(ek.estimate_b(catalog, mc=3), ek.estimate_b(catalog, mc=3.5)),
        "network runs": runs,
        "omori": ek.sequences.fit_omori(catalog, mc=3),
        "ensemble fit": ek.comparison.fit_etas_to_ensemble(
            runs, mc=2.5, simulations=100, rng=0, **window
        ),
        "ensembles": ek.comparison.compare_ensembles({1: runs}, **window),
        "declustering": ek.compare_declustering(catalog, rng=0),
        "clusters": [
            clusters,
            clusters.doublet_test(rng=0, trials=9),
            clusters.regional_rates(),
            clusters.bath_law(min_magnitude=3.5),
        ],
        "triggering": [
            clusters.productivity(min_triggered=3, min_triggers=1),
            clusters.nucleation_tests(split=3.3),
        ],
        "regions": [
            ek.Box(x=0, y=0, width=1),
            ek.Circle(longitude=0, latitude=0, radius=1),
            ek.Polygon(x=[0, 1, 0], y=[0, 0, 1]),
        ],
    }


def assert_same(found, wanted):
    if hasattr(wanted, "_state"):
        found, wanted = found._state(), wanted._state()
    elif dataclasses.is_dataclass(wanted):
        assert type(found) is type(wanted)
        found, wanted = (
            {f.name: getattr(x, f.name) for f in dataclasses.fields(x)} for x in (found, wanted)
        )
    if isinstance(wanted, pd.DataFrame):
        pd.testing.assert_frame_equal(found, wanted, check_exact=True)
    elif isinstance(wanted, pd.Series):
        pd.testing.assert_series_equal(found, wanted, check_exact=True)
    elif isinstance(wanted, dict):
        assert_same(list(found.items()), list(wanted.items()))
    elif isinstance(wanted, list | tuple):
        assert type(found) is type(wanted)
        for pair in zip(found, wanted, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(found, wanted)
