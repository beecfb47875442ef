import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import etaskit as ek
from etaskit.physics import fault_system as fs
from etaskit.physics.fault_system import _simulate

YEAR = 365.25 * 86400
ONE = {"x": [0.0], "y": 0.0, "z": -5e4, "length": 1e3, "width": 1e3, "strike": 0.0, "dip": 90.0}
ONE |= {"rake": 180.0, "slip_rate": 0.035 / YEAR}


@pytest.fixture(scope="module")
def run():
    return fs.simulate(fs.example(), n_events=6000, spin_up=500, rng=0)


@pytest.fixture(scope="module")
def off(run):
    box = ek.Box(x=0, y=0, width=120)
    return fs.off_fault_seismicity(run, region=box, cells=24, end=200 * 365.25, rng=0)


def test_one_element_cycle():
    run = fs.simulate(fs.FaultSystem(pd.DataFrame(ONE)), n_events=5, spin_up=3, rng=0)
    assert np.diff(run.catalog.events.t) / 365.25 == pytest.approx(18.27, abs=0.005)
    assert run.slips.slip.to_numpy() == pytest.approx(0.639, abs=0.001)


def test_slip_keeps_up_with_loading():
    run = fs.simulate(fs.example(), n_events=40_000, rng=0)  # many cycles of the slowest fault
    elements = run.system.elements
    slip = run.slips.groupby("element").slip.sum().reindex(elements.index, fill_value=0)
    loading = elements.slip_rate * run.catalog.end * 86400
    ratio = slip.groupby(elements.section).sum() / loading.groupby(elements.section).sum()
    assert ratio.to_numpy() == pytest.approx(1, abs=0.03)


def test_moment_is_the_sum_over_elements(run):
    event = run.catalog.events.nlargest(1, "magnitude").iloc[0]
    model = run.slip_model(event.event_number).elements
    assert len(model) > 50
    assert event.magnitude == pytest.approx((np.log10(3e10 * model.area @ model.slip) - 9.1) / 1.5)
    assert 0 == model.onset.min() < model.onset.max() < event.duration


def test_without_the_tip_factor_ruptures_are_smaller(run):
    plain = fs.simulate(fs.example(), n_events=1000, spin_up=500, tip_factor=1, rng=0)
    assert plain.catalog.events.area.mean() < run.catalog.events.area.mean() / 2


def test_resuming_gives_the_identical_catalog(tmp_path):
    path, system = tmp_path / "state.etaskit", fs.example()
    fs.simulate(system, n_events=130, checkpoint=path, rng=1)
    resumed = fs.simulate(system, n_events=400, checkpoint=path, rng=1)
    whole = fs.simulate(system, n_events=400, rng=1)
    pd.testing.assert_frame_equal(resumed.catalog.events, whole.catalog.events, check_exact=True)
    pd.testing.assert_frame_equal(resumed.slips, whole.slips, check_exact=True)
    with pytest.raises(ek.EtaskitError, match="no checkpoint of this system"):
        fs.simulate(system, n_events=400, checkpoint=path, overshoot=0.2, rng=1)


def test_a_model_too_large_is_refused_with_the_figure(monkeypatch):
    monkeypatch.setattr(_simulate, "available_memory", lambda: 4e9)
    system = fs.FaultSystem(pd.DataFrame(ONE | {"x": np.arange(50_000) * 1e3}))
    with pytest.raises(ek.EtaskitError, match=r"need 20\.1 GB"):
        fs.simulate(system, n_events=1)


def test_overlapping_elements_are_severed_and_reported():
    run = fs.simulate(fs.FaultSystem(pd.DataFrame(ONE | {"x": [0, 1.0]})), n_events=6, rng=0)
    assert run.guards["severed interactions"] == len(run.severed) == 2


def test_friction_by_element():
    table = pd.DataFrame(ONE | {"x": [0, 1e6], "b": [np.nan, 0.02]})
    slip = (
        fs.simulate(fs.FaultSystem(table), n_events=12, spin_up=6, rng=0)
        .slips.groupby("element")
        .slip
    )
    assert slip.mean()[1] / slip.mean()[0] == pytest.approx(2, rel=0.05)  # the drop goes as b - a


def test_two_triangles_cycle_like_their_rectangle():
    pytest.importorskip("cutde")
    a, b, c, d = (0, -500, -49500), (0, 500, -49500), (0, 500, -50500), (0, -500, -50500)
    names = [f"{axis}{corner}" for corner in "123" for axis in "xyz"]
    table = pd.DataFrame([a + b + c, a + c + d], columns=names).assign(
        rake=180, slip_rate=0.035 / YEAR
    )
    run = fs.simulate(fs.FaultSystem(table), n_events=60, spin_up=10, rng=0)
    assert run.slips.slip.sum() / 2 / (run.catalog.end / 365.25) == pytest.approx(0.035, rel=0.05)


@pytest.mark.parametrize("form", ["<", ">", "text"])
def test_rsqsim_files_round_trip(run, tmp_path, form):
    fs.write_rsqsim(run, tmp_path)
    for suffix, kind in {"eList": "i4", "pList": "i4", "dList": "f8", "tList": "f8"}.items():
        values = np.fromfile(path := tmp_path / f"run.{suffix}", "<" + kind)
        assert suffix != "eList" or values.min() == 1
        values.tofile(path, sep="\n") if form == "text" else values.astype(form + kind).tofile(path)
    again = fs.read_rsqsim(tmp_path / "eqs.run.out", fs.read_faults(tmp_path / "run.flt"))
    pd.testing.assert_frame_equal(again.slips, run.slips, atol=1e-3, check_dtype=False)
    columns = ["t", "magnitude", "x", "y", "depth", "area", "sections"]
    pd.testing.assert_frame_equal(again.catalog.events[columns], run.catalog.events[columns])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty|no elements"),
        ("0 0 -5e3 1e3 1e3 0 90 180", "line 1: expected 9 numbers"),
        ("# mm a year\n0 0 -5e3 1e3 1e3 0 90 180 35", "line 2: slip_rate"),
        ('{"features": 3}', "not a GeoJSON"),
    ],
)
def test_bad_fault_files(tmp_path, text, message):
    (tmp_path / "f").write_text(text)
    with pytest.raises(ek.EtaskitError, match=message):
        fs.read_faults(tmp_path / "f")


def test_a_trace_is_meshed_to_its_area_and_side(tmp_path):
    properties = {"DipDeg": 30, "DipDir": "W", "Rake": 90, "LowDepth": 10, "SlipRate": 2}
    line = {"type": "LineString", "coordinates": [[179.99, 0], [179.99, 0.5]]}
    (tmp_path / "f").write_text(
        json.dumps({"features": [{"properties": properties, "geometry": line}]})
    )
    elements = fs.read_faults(tmp_path / "f").elements
    assert elements.area.sum() == pytest.approx(55.5e3 * 20e3, rel=0.01)
    assert elements.x.mean() == pytest.approx(-5e3 / np.tan(np.pi / 6), rel=0.01)
    assert elements.strike.to_numpy() == pytest.approx(180)


def test_published_models(data):
    folder = data / "faults"
    allcal = fs.read_faults(folder / "ALLCAL_Ward_Geometry.dat")
    assert len(allcal.elements) == 12_502
    assert np.sqrt(allcal.elements.area.median()) == pytest.approx(3e3, rel=0.05)
    nshm = fs.read_faults(
        folder / "NSHM23_FSD_v3.geojson",
        slip_rates=folder / "NSHM23_GeologicDeformationModel.geojson",
    )
    parkfield = ek.Box(longitude=-120.4, latitude=35.9, width=20)
    lines = (folder / "ALLCAL_Ward_Geometry.dat").read_text().splitlines()
    rates = [float(line.split()[7]) for line in lines if line.startswith("204 ")]
    assert allcal.elements.slip_rate.to_numpy() == pytest.approx(rates, rel=1e-9, abs=0)
    for system in (allcal, nshm):
        near = system.select(region=parkfield).elements
        assert 0.02 < near.slip_rate.max() * YEAR < 0.05
        assert near.strike[near.slip_rate.idxmax()] % 180 == pytest.approx(139, abs=10)
    for name in ("test_fault_bruce.in", "test_fault_keith.flt"):
        assert len(fs.read_faults(folder / name).elements) == len(
            (folder / name).read_text().splitlines()
        )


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
