import numpy as np
import pandas as pd
import pytest

import etaskit as ek
from etaskit.physics import fault_system as fs
from etaskit.physics.fault_system import _arrays, _lines, _setup, _simulate, _states

YEAR = 365.25 * 86400
ONE = {"x": [0.0], "y": 0.0, "z": -5e4, "length": 1e3, "width": 1e3, "strike": 0.0, "dip": 90.0}
ONE |= {"rake": 180.0, "slip_rate": 0.035 / YEAR}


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


def test_an_element_on_the_edge_of_another_is_severed_and_reported():
    run = fs.simulate(
        fs.FaultSystem(pd.DataFrame(ONE | {"y": [0, 520.0], "x": 0})), n_events=6, rng=0
    )
    assert run.guards["severed interactions"] == len(run.severed) == 2


def test_thrusts_that_would_unclamp_themselves_keep_their_normal_stress(data, monkeypatch):
    table = fs.read_faults(data / "faults/ALLCAL_Ward_Geometry.dat").elements
    system = fs.FaultSystem(table[table.section.str.contains("Pitas|Ventura|Red_M")])
    guarded = fs.simulate(system, n_events=8000, rng=0)
    assert guarded.guards["elements at constant normal stress"] > 0
    assert guarded.guards["floored ruptures"] == 0
    monkeypatch.setattr(_setup, "stabilise", lambda *_: (np.zeros(0), guarded.severed))
    with pytest.warns(ek.EtaskitWarning):
        assert fs.simulate(system, n_events=100, rng=0).guards["barred ruptures"] > 0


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


def crossing(angle):
    along, z = (
        v.ravel() for v in np.meshgrid(np.arange(-10.5e3, 11e3, 3e3), [-1.5e3, -4.5e3, -7.5e3])
    )
    shape = {"z": z, "length": 3e3, "width": 3e3, "dip": 90, "rake": 180, "slip_rate": 1e-9}
    faults = [
        pd.DataFrame(
            shape | {"x": along * np.sin(s), "y": along * np.cos(s), "strike": np.degrees(s)}
        )
        for s in np.radians([0, angle])
    ]
    return fs.FaultSystem(pd.concat([faults[0].assign(section="A"), faults[1].assign(section="B")]))


def test_the_budget_of_faults_that_lock_each_other(run):
    with pytest.warns(ek.EtaskitWarning, match=r"sections do not release.*[AB] \d+%"):
        locked = fs.simulate(crossing(1), n_events=20_000, spin_up=500, rng=0)
    imposed = 3e10 * locked.system.elements.area.sum() * 1e-9 * locked.catalog.end * 86400
    assert locked.budget.ratio.mean() == pytest.approx(locked.catalog["moment"].sum() / imposed)
    assert not run.budget.unbalanced.any()


def test_faults_that_cross_at_a_small_angle_are_kept_from_locking():
    run = fs.simulate(crossing(5), n_events=20_000, spin_up=500, rng=0)
    assert run.slips.slip.max() < 10  # m; each fault alone slips about 4
    assert run.budget.ratio.to_numpy() == pytest.approx(1, abs=0.03)


def test_slip_that_reaches_the_limit_is_named_by_section():
    system = fs.FaultSystem(pd.DataFrame(ONE | {"section": "Lone"}))
    with pytest.warns(ek.EtaskitWarning, match="locked at max_slip=0.3 m .* on Lone"):
        run = fs.simulate(system, n_events=5, max_slip=0.3, rng=0)
    assert run.slips.slip.max() == pytest.approx(0.3)


def test_the_catalog_is_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(_setup, "_LEAST_BLOCK", 100)
    system, runs = fs.example(element_size=1500), []
    assert len(system.elements) > 512
    for threads in (1, 2, 3):
        monkeypatch.setattr(_simulate, "thread_count", lambda threads=threads: threads)
        runs.append(fs.simulate(system, n_events=500, rng=0))
    for other in runs[1:]:
        pd.testing.assert_frame_equal(other.slips, runs[0].slips, check_exact=True)
        assert other.catalog["t"].tolist() == runs[0].catalog["t"].tolist()


def test_putting_off_distant_chunks_changes_nothing(monkeypatch):
    system, true = fs.example(element_size=1000), _setup.reach_of

    def slips(scale):
        monkeypatch.setattr(_setup, "reach_of", lambda *given: scale * true(*given))
        return fs.simulate(system, n_events=1000, rng=0).slips

    never_put_off = slips(1e12)
    assert slips(1).equals(never_put_off)
    assert not slips(1e-3).equals(never_put_off)  # so the bound matters in this run


@pytest.mark.parametrize("change", [0, 1e-9, -3e-5, 9.9e-4, -9.9e-4, 0.2])
def test_a_locked_contact_follows_linker_and_dieterich(change):
    elements, laws = np.zeros(1, _states.ELEMENT), np.zeros(1, _states.LAWS)
    elements[["normal", "theta", "b"]], laws["alpha"] = (1e8, 5e9, 0.015), 0.25
    lines, normal = np.zeros((_arrays.LINE_ROWS, 1)), 1e8 * (1 + change)
    lines[[_arrays.NORMAL, _arrays.START, _arrays.SQUEEZE], 0] = normal, 1e8, -0.25 / 0.015
    _lines.set_factors(lines, 0, 1, 60.0)
    _lines.move(lines, 0, elements[0], laws[0], 60.0, 0.0, normal)
    expected = 5e9 * (1 + change) ** (-0.25 / 0.015) + 60
    assert elements["theta"][0] == pytest.approx(expected, rel=1e-13)
