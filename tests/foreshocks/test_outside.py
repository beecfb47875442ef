"""Triggering from outside a box, and detection that changes with time."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import etaskit as ek
from etaskit.catalog.internal import Period
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._extended import ExtendedLikelihood
from etaskit.etas.temporal._outside import Outside
from etaskit.foreshocks._result import findings_of
from etaskit.foreshocks.selection._geometry import Area, kernel_radius
from etaskit.foreshocks.selection._survey import Survey
from etaskit.foreshocks.testing._detection import steadiness
from etaskit.magnitudes.internal import Threshold

MODEL = ek.SpaceTimeETAS(
    mu=1,
    A=0.006,
    alpha=2,
    c=0.005,
    p=1.15,
    D=0.1,
    gamma=1.2,
    q=1.6,
    mc=1.5,
    region=ek.Box(x=0, y=0, width=80),
)


@pytest.fixture(scope="module")
def neighboured():
    """An M6.8 at 16 km from an M4.9 that follows it by five days, and no precursor."""
    before = MODEL.simulate(1000, max_magnitude=4.5, rng=0).events
    large = pd.DataFrame({"t": [1000.0], "magnitude": 6.8, "x": 16.0, "y": 0.0})
    history = ek.Catalog(pd.concat([before, large]), start=0)
    after = MODEL.simulate(600, history=history, max_magnitude=4.5, rng=1).events
    target = large.assign(t=1005.0, magnitude=4.9, x=0.0)
    events = pd.concat(
        [before, large.assign(event_id="large"), after, target.assign(event_id="target")]
    )
    return ek.Catalog(events[["t", "magnitude", "x", "y", "event_id"]], start=0, end=1600)


@pytest.fixture(scope="module")
def scans(neighboured):
    return [
        ek.scan_foreshocks(neighboured, mainshocks="target", mc=1.5, outside_triggers=each)
        for each in (True, False)
    ]


def test_a_neighbours_aftershocks_are_no_anomaly(neighboured, scans):
    aware, alone = (scan.table.iloc[0] for scan in scans)
    truth = dataclasses.replace(MODEL, mu=1 / 16, region=ek.Box(x=0, y=0, width=20))
    assert aware["expected"] == pytest.approx(truth.expected_count(neighboured, 985, 1005), rel=0.2)
    assert alone["anomalous"] and not aware["anomalous"]
    for row in (aware, alone):
        assert (row["neighbour_id"], row["neighbour_days"]) == ("large", 5)
        assert row["neighbour_km"] == pytest.approx(16) and "could reach" in row["cautions"]


def test_the_box_alone_is_the_test_of_a_ready_local_catalog(neighboured, scans):
    [local] = ek.select_mainshocks(neighboured, mainshocks="target")
    assert (
        local.region.contains(local.catalog).all()
        and not local.region.contains(local.outside).any()
    )
    found = [
        ek.scan_foreshocks(each, mc=1.5).table["log10_p"].item()
        for each in (local, dataclasses.replace(local, outside=None))
    ]
    assert found == [scan.table["log10_p"].item() for scan in scans]


@pytest.mark.parametrize(
    "options",
    [
        {"incompleteness": True},
        {"background": "spline"},
        {"method": "em"},
        {"spacetime": "uniform"},
    ],
)
def test_every_null_sees_outside(neighboured, scans, options):
    row = ek.scan_foreshocks(
        neighboured, mainshocks="target", mc=1.5, step=200, **options
    ).table.iloc[0]
    assert row["observed"] == scans[0].table["observed"].item()
    assert row["expected"] == pytest.approx(scans[0].table["expected"].item(), rel=0.25)


def test_validation_sees_outside(scans, tmp_path):
    ek.save(scans[0], tmp_path / "scan")
    scan = ek.load(tmp_path / "scan")
    row = scan.calibrate(simulations=50, rng=0).table.iloc[0]
    assert row["size_ratio"] == pytest.approx(1, abs=0.1) and row["calibrated_p"] > 0.01
    assert not scan.sensitivity(draws=5, rng=0).table["anomalous"].any()
    power = scan.power(rng=0).iloc[0]
    assert power["false_alarms"] < 0.05 and power["events"] > 2 * np.sqrt(
        scan.table["expected"].item()
    )


def test_the_fit_reports_the_likelihood_of_a_direct_sum(scans):
    fit = findings_of(scans[0]).fits_of("target")[0]
    model, t = fit.model, fit.catalog["t"].to_numpy()
    times = np.append(t, model.outside_t)
    sizes = np.append(
        model.A * model.retained * np.exp(model.alpha * (fit.catalog["magnitude"] - 1.5)),
        model.B * model.outside_weight,
    )
    rates = [model.mu + sizes[times < s] @ (s - times[times < s] + model.c) ** -model.p for s in t]
    count = model.mu * 1600 + sizes @ (
        model.c ** (1 - model.p) - (1600 - times + model.c) ** (1 - model.p)
    ) / (model.p - 1)
    assert fit.log_likelihood == pytest.approx(np.log(rates).sum() - count, abs=1e-4)
    assert count == pytest.approx(len(t), rel=1e-3)


@pytest.mark.parametrize("blind", [False, True])
def test_derivatives_with_outside_sources(simulated, blind):
    rng, data = np.random.default_rng(0), Observations.of(simulated, Threshold(3), Period(20, 100))
    outside = Outside(
        np.sort(rng.uniform(0, 120, 40)), rng.exponential(5, 40), rng.uniform(0.5, 1, len(data.t))
    )
    likelihood = ExtendedLikelihood(
        data, ek.Curve(t=[0, 50], values=[1, 1]), 0.005 if blind else None, outside
    )
    params = np.array([0.5, 0.4, 0.02, 1.5, 0.01, 1.2, 0.01, *[0.02, 2.3] * blind])
    point = likelihood(params)
    for index, step in enumerate(np.diag(params * 1e-5)):
        up, down, width = likelihood(params + step), likelihood(params - step), 2 * step[index]
        assert point.gradient[index] == pytest.approx((up.value - down.value) / width, rel=1e-4)
        assert point.hessian[index] == pytest.approx(
            (up.gradient - down.gradient) / width, rel=1e-3, abs=1e-4
        )


@pytest.mark.parametrize(("x", "y", "magnitude"), [(0, 0, 6), (10.1, 3, 2), (40, -25, 7)])
def test_a_kernels_share_against_quadrature(x, y, magnitude):
    size = kernel_radius(magnitude) ** 2
    wanted, _ = integrate.dblquad(
        lambda v, u: (1 + ((u - x) ** 2 + (v - y) ** 2) / size) ** -1.5 / (2 * np.pi * size),
        -10,
        10,
        -10,
        10,
    )
    found = Area(ek.Box(x=0, y=0, width=20)).weights(
        np.array([x]), np.array([y]), np.array([magnitude]), magnitude
    )
    assert found == pytest.approx(wanted, rel=1e-5)


@given(st.sampled_from([-179.9, 0, 180, 359.9]), st.floats(-89.5, 89.5), st.floats(5, 300))
def test_the_survey_misses_no_event(longitude, latitude, width):
    rng = np.random.default_rng(0)
    east = (longitude + rng.normal(0, 1, 500) / np.cos(np.radians(latitude)) + 180) % 360 - 180
    north = np.clip(latitude + rng.normal(0, 1, 500), -90, 90)
    catalog = ek.Catalog(
        {"t": range(500), "magnitude": rng.uniform(1, 6, 500), "longitude": east, "latitude": north}
    )
    box = ek.Box(longitude=longitude, latitude=latitude, width=width)
    assert (
        Survey(catalog).inside(Area(box)).tolist() == np.flatnonzero(box.contains(catalog)).tolist()
    )


def test_a_change_in_detection_raises_mc(simulated):
    improved = ek.Catalog(simulated.events.query("t > 1000 or magnitude >= 3.5"))
    options = {"box_size": None, "min_magnitude": 5.5, "step": 100}
    adapted, given = (
        ek.scan_foreshocks(improved, mc=mc, **options).table.iloc[0] for mc in (None, 3)
    )
    assert adapted["mc"] == given["steady_mc"] == pytest.approx(3.5) and given["mc"] == 3
    assert (
        "raised from 3 to 3.5" in adapted["cautions"] and "steady from Mc 3.5" in given["cautions"]
    )
    assert steadiness(improved, 3).change == pytest.approx(1000, abs=10)


def test_steady_detection_seldom_raises_mc(model):
    catalogs = (model.simulate(300, max_magnitude=6, rng=seed) for seed in range(200))
    assert sum(steadiness(each, 3).change is not None for each in catalogs) <= 3


def test_an_anomaly_of_small_events_fails_at_a_higher_mc(model):
    catalog = model.simulate(1500, max_magnitude=6, transient=(980, 1000, 6), rng=0)
    day, events = catalog.select(start=1000)["t"][0], catalog.events
    small = ek.Catalog(
        events[~events["t"].between(980, day, "neither") | (events["magnitude"] < 3.5)]
    )
    rows = [
        ek.scan_foreshocks(each, mainshocks=day, box_size=None, mc=3).table.iloc[0]
        for each in (catalog, small)
    ]
    assert [(row["anomalous"], row["survives_higher_mc"]) for row in rows] == [
        (True, True),
        (True, False),
    ]


@pytest.mark.filterwarnings("ignore:left out|.*exactly 0:etaskit.EtaskitWarning")
def test_landers_northridge_and_el_mayor(data):
    catalog = ek.read_catalog([next(data.glob(f"scedc/{year}.*")) for year in range(1981, 2001)])
    table = ek.scan_foreshocks(catalog, mainshocks=["1992-06-28", "3144585"], step=100).table
    assert table["magnitude"].tolist() == [7.3, 6.7] and table["anomalous"].tolist() == [
        True,
        False,
    ]
    assert table["before_p"].iloc[0] > 0.05 and "finds no anomaly" in table["cautions"].iloc[0]
    catalog = ek.read_catalog([next(data.glob(f"scedc/{year}.*")) for year in range(2008, 2018)])
    row = ek.scan_foreshocks(catalog, mainshocks=10589037, step=100).table.iloc[0]
    assert (
        row["neighbour_id"] == "14607652"
        and "could reach" in row["cautions"]
        and not row["specific"]
    )
