import functools

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import etaskit as ek
from etaskit.physics import fault_system as fs
from etaskit.physics import halfspace

YEAR = 365.25 * 86400
SHAPE = {"x": 0, "y": np.arange(-19e3, 20e3, 2e3), "z": -6e3, "length": 2e3, "width": 12e3}
MODEL = halfspace.SlipModel(
    SHAPE | {"strike": 0, "dip": 90, "rake": 180, "slip": 2}, centre=(10, 40)
)


@pytest.fixture(scope="module")
def off(run):
    box = ek.Box(x=0, y=0, width=120)
    return fs.off_fault_seismicity(run, region=box, cells=24, end=200 * 365.25, rng=0)


def test_far_from_faults_the_planes_and_duration_are_the_plate_s(run):
    far = ek.Box(x=5000, y=0, width=10)
    cells = fs.off_fault_seismicity(
        run, region=far, cells=2, end=1e4, friction_coefficient=0, rng=0
    ).cells
    assert cells.strike.to_numpy() == pytest.approx(-38.6, abs=0.01)
    assert cells.duration.to_numpy() / 365.25 == pytest.approx(0.16 / 0.066, rel=1e-3)


def test_a_step_multiplies_the_rate(off):
    cell = int(np.abs(off.steps[0] - 0.48e6).argmin())
    before, after = off.relative_rate(cell, off.triggers.t.iloc[0] + np.array([-1e-9, 1e-9]))
    assert (before, after) == pytest.approx((1, np.exp(off.steps[0, cell] / 0.16e6)), rel=1e-4)


def test_counts_match_the_integral_of_the_rate(off):
    counts = np.bincount(off.catalog.events.query("cell >= 0").cell, minlength=len(off.cells))
    expected = off.cells.expected.to_numpy()
    assert (
        stats.kstest(((counts - expected) / np.sqrt(expected))[expected > 100], "norm").pvalue
        > 0.01
    )
    cell = int(np.abs(np.abs(off.steps).max(axis=0) - 0.6e6).argmin())
    edges = np.r_[0, off.triggers.t, off.catalog.end]
    t = (edges[:-1, None] + np.diff(edges)[:, None] * np.geomspace(1e-6, 1, 400)).ravel()
    integral = integrate.cumulative_trapezoid(off.relative_rate(cell, t), t, initial=0) * 2 / 365.25
    assert integral[-1] == pytest.approx(expected[cell], rel=1e-3)
    drawn = off.catalog.events.query("cell == @cell").t
    assert stats.kstest(np.interp(drawn, t, integral) / integral[-1], "uniform").pvalue > 0.01


@pytest.mark.filterwarnings("ignore:.*(bound|tie in time|cut above):etaskit.EtaskitWarning")
def test_both_catalogs_go_through_the_statistics(run, off):
    for catalog, mc in ((run.catalog, 5), (off.catalog, 3.2)):
        fit = ek.fit_etas(catalog, mc=mc)
        assert ek.compare_fits({"etas": fit}, baselines=["poisson"]).table.aic.idxmin() == "etas"
    window = {"min_magnitude": 6.5, "before": 10, "after": 10}
    table = ek.comparison.compare_ensembles(
        {"on": [run.catalog], "all": [off.catalog]}, **window
    ).table
    assert list(table.index) == ["on", "all"]


def test_plots_draw_the_data(run, off):
    assert run.system.plot().collections
    assert run.plot().lines
    assert off.coulomb_map().plot().collections
    assert len(np.ravel(off.plot())) == 4
    assert all(off.plot(kind=kind).lines for kind in ("rate", "decay"))


def test_the_plate_s_field_is_that_of_slip_below_the_locking_depth():
    """Against Okada's solution for a very long and deep fault."""
    options = {"cells": 10, "depth": 4e3, "plate_azimuth": 0, "friction_coefficient": 0, "rng": 0}
    cells = fs.off_fault_seismicity(
        MODEL,
        region=ek.Box(x=20, y=0, width=100),
        plate_speed=0.049 / YEAR,
        plate_boundary=(10.2, 40),
        **options,
    ).cells
    deep = {
        "x": [17_079],
        "y": 0,
        "z": -12e3 - 5e7,
        "length": 1e9,
        "width": 1e8,
        "strike": 0,
        "dip": 90,
    }
    model = halfspace.SlipModel(deep | {"rake": 180, "slip": 0.049})
    shear = model.coulomb(cells.x, cells.y, cells.z)["shear"].to_numpy()
    assert cells.stressing_rate.to_numpy() * YEAR == pytest.approx(shear, rel=0.01)
    assert shear.max() > 10 * shear.min()


@pytest.fixture(scope="module")
def predicted():
    box = ek.Box(longitude=10, latitude=40, width=120)
    options = {"start": -2000, "end": 200, "cells": 40, "depth": 5e3, "plate_azimuth": 0}
    return fs.off_fault_seismicity(MODEL, region=box, **options, rng=0)


def test_a_slip_model_is_a_source(predicted):
    cells = predicted.cells
    direct = MODEL.coulomb(cells.x, cells.y, cells.z, plane=(cells.strike, 90, 180))["coulomb"]
    assert predicted.steps[0] == pytest.approx(direct.to_numpy(), rel=1e-3, abs=10)
    assert cells.strike.to_numpy() == pytest.approx(np.degrees(np.arctan(0.4)) / 2)
    assert predicted.triggers.magnitude.tolist() == pytest.approx([MODEL.magnitude])


def test_comparing_tells_events_that_follow_stress_from_those_that_do_not(predicted):
    columns = ["t", "magnitude", "longitude", "latitude"]
    events = predicted.catalog.events[columns].assign(id=lambda table: table.index.astype(str))
    options = {"mainshock": events.id[events.magnitude.idxmax()], "mc": 2, "before": 2000}
    table = ek.comparison.compare_aftershocks(
        predicted, ek.Catalog(events, start=-2000, end=200), **options
    )
    observed, drawn, earlier = (table.xs(k, level=1) for k in ("observed", "predicted", "earlier"))
    pd.testing.assert_frame_equal(observed.iloc[:, 1:], drawn.iloc[:, 1:], rtol=0.01)
    assert drawn["count"].to_numpy() == pytest.approx(observed["count"].to_numpy(), rel=0.1)
    larger = ek.comparison.compare_aftershocks(
        predicted, ek.Catalog(events, start=-2000, end=200), **options | {"mc": 2.5}
    )
    assert larger["count"].iloc[-2] == pytest.approx(drawn["count"].iloc[-1] / 10**0.5, rel=0.1)
    assert (observed.positive > earlier.positive + 0.1).all()

    rng, after = np.random.default_rng(0), events.t > 0
    for name in ("longitude", "latitude"):
        events.loc[after, name] = rng.choice(events[name][events.t < 0], after.sum())
    events.loc[after, "t"] = 200 * rng.random(after.sum()) ** 2  # a decay with exponent 0.5
    far = ek.comparison.compare_aftershocks(
        predicted, ek.Catalog(events, start=-2000, end=200), **options
    ).loc["15 to 50 km"]
    assert far.positive["observed"] == pytest.approx(far.positive["earlier"], abs=0.03)
    assert far.exponent["observed"] == pytest.approx(0.5, abs=0.04)


def test_what_would_mislead_is_named(predicted):
    box = ek.Box(x=0, y=0, width=50)
    with pytest.warns(ek.EtaskitWarning, match="mostly dip-slip"):
        fs.off_fault_seismicity(
            halfspace.SlipModel(MODEL.elements.assign(rake=80)), region=box, cells=4
        )
    with pytest.warns(ek.EtaskitWarning, match="7 m deep"):
        fs.off_fault_seismicity(MODEL, region=box, cells=4, depth=7)
    events = {
        "t": [0, 1],
        "magnitude": 6,
        "longitude": [10, 12],
        "latitude": 40,
        "event_id": ["a", "b"],
    }
    compare = functools.partial(
        ek.comparison.compare_aftershocks, predicted, ek.Catalog(events, start=-50, end=200), mc=2
    )
    with pytest.warns(ek.EtaskitWarning, match="only 50 days before"):
        compare(mainshock="a")
    with pytest.raises(ek.EtaskitError, match="one earthquake"):
        compare(mainshock="b", before=10)
