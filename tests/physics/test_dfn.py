import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

import etaskit as ek
from etaskit.physics import Friction, Medium, dfn
from etaskit.physics.dfn._elasticity import geometry, stiffness
from etaskit.physics.theory import Nucleation

DAY, YEAR = 86400, 365.25
FOUR = {
    "x": [6e3, 2e3, 10e3, 8e3],
    "y": [6e3, 5e3, 2e3, 10e3],
    "length": [5e3, 1e3, 1e3, 1e3],
    "strike": 30,
}


def lone(length, **options):
    return dfn.FaultNetwork({"x": [0], "y": 0, "length": length, "strike": 0}, **options)


def four_faults(**options):
    network = dfn.FaultNetwork(FOUR, element_length=None)
    return dfn.simulate(network, 1400 / DAY, initial_speed=[1e-7, 1e-10, 1e-10, 1e-10], **options)


def test_stress_from_the_main_fault():
    change = dfn.FaultNetwork(FOUR, element_length=None).stress_change(
        [1, 0, 0, 0], FOUR["x"], FOUR["y"]
    )
    assert change["shear"].tolist() == pytest.approx([-3183099, -460855, 231428, 1347300], abs=1)
    assert change["normal"].tolist() == pytest.approx([0, 1449563, -506087, 239517], abs=1)


@given(st.integers(0, 10**6))
def test_any_strike_against_a_long_fault_in_three_dimensions(seed):
    fullspace = pytest.importorskip("cutde.fullspace")

    rng = np.random.default_rng(seed)
    strike, sense = rng.uniform(0, 360, 2), rng.choice([-1, 1], 2)
    table = pd.DataFrame(
        {"x": [0, rng.uniform(600, 2000)], "y": [0, rng.uniform(-2000, 2000)], "length": 1000.0}
    )
    elements = geometry(table.assign(strike=strike, sense=sense))
    along = np.array([np.sin(np.radians(strike)), np.cos(np.radians(strike)), [0, 0]]).T
    left, up = np.cross([0, 0, 1], along), np.array([0, 0, 2e6])
    a, b, c, d = (500 * along[0] * i + up * j for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
    point = np.array([[table["x"][1], table["y"][1], 0.0]] * 2)
    strain = fullspace.strain(
        point, np.array([[a, b, c], [a, c, d]]), np.array([[1.0, 0, 0]] * 2) * sense[0], 0.2
    )
    xx, yy, _, xy, _, _ = -fullspace.strain_to_stress(strain, 20e9, 0.2).sum(axis=0)
    tensor = np.array([[xx, xy, 0], [xy, yy, 0], [0, 0, 0]])
    wanted = [sense[1] * along[1] @ tensor @ left[1], left[1] @ tensor @ left[1]]
    assert stiffness(elements, elements, Medium())[0, :, 1] == pytest.approx(
        wanted, rel=1e-4, abs=20
    )


def test_the_four_fault_case():
    run = four_faults()
    events = run.catalog.events
    assert events["fault"].tolist() == [0, 3, 2]
    assert events["t"][0] * DAY == pytest.approx(501.8, rel=0.001)
    assert events["t"][2] * DAY == pytest.approx(680, rel=0.01)
    assert run.slip == pytest.approx([0.670, 0, 0.134, 0.165], rel=0.01, abs=1e-5)
    assert four_faults(medium=Medium(density=0)).slip[0] == pytest.approx(0.611, rel=0.03)
    assert four_faults(friction=Friction(law="slip")).catalog.events["t"][0] * DAY == pytest.approx(
        30, abs=0.5
    )


@pytest.mark.parametrize(("length", "magnitude"), [(50, 2.43), (1000, 4.17), (5000, 5.10)])
def test_a_fault_alone(length, magnitude):
    catalog = dfn.simulate(lone(length, element_length=None), 1, initial_speed=1e-7).catalog
    assert catalog.events["magnitude"].tolist() == pytest.approx([magnitude], abs=0.005)


def stiff_solve(network, speed, seconds, law):
    """Eq. 19 for all elements at once, with the parallel-fault kernel written out afresh."""
    elements = network.elements
    x, y = (elements[n].to_numpy()[:, None] - elements[n].to_numpy() for n in "yx")
    half, y = elements["length"].to_numpy() / 2, -y

    def kernel(lever):
        ends = [lever(X) * (X**2 - y**2) / (X**2 + y**2) ** 2 for X in (x - half, x + half)]
        return 20e9 / (2 * np.pi * 0.8) * (ends[0] - ends[1])

    shear, normal = kernel(lambda X: X), kernel(lambda X: y)
    mass = 2400 * network.faults["length"].to_numpy()[elements["fault"]] / (0.8 * np.pi**2)
    start = np.log(speed[elements["fault"]])

    def slopes(_, z):
        slip, log_speed, log_state = z.reshape(3, -1)
        V, omega = np.exp(log_speed), np.exp(log_speed + log_state) / 1e-4
        friction = 8.66 / 15 + 0.003 * (log_speed - start) + 0.006 * (log_state - np.log(1e10))
        force = 8.66e6 + shear @ slip - friction * (15e6 + normal @ slip) - 20e9 / 6000 * V
        ageing = (1 - omega if law == "ageing" else -omega * np.log(omega)) / np.exp(log_state)
        # Below 1e-6 m/s inertia is far too quick to matter, so it is slowed to spare the solver.
        return np.concatenate([V, force / (mass * (V + 1e-6)), ageing])

    z, t, size = np.concatenate([0 * start, start, 0 * start + np.log(1e10)]), 0.0, len(start)
    onsets = np.full(size, np.inf)
    while t < seconds:  # restart the clock, as steps get shorter than its precision
        with np.errstate(all="ignore"):
            done = integrate.solve_ivp(slopes, (0, seconds - t), z, "LSODA", rtol=1e-8, atol=1e-9)
        fast = done.y[size : 2 * size] > np.log(0.01)
        onsets = np.minimum(onsets, np.where(fast, t + done.t, np.inf).min(axis=1))
        z, t = done.y[:, -1], seconds if done.success else t + done.t[-1]
    return pd.Series(onsets).groupby(elements["fault"]).min().to_numpy(), z[:size]


@pytest.mark.parametrize("law", ["ageing", "slip"])
def test_agrees_with_a_stiff_solver_and_converges(law):
    table = {
        "x": [0, 150, -700, 900],
        "y": [0, 1900, 2300, -300],
        "length": [2000, 400, 300, 200],
        "strike": 0,
    }
    network, speed = dfn.FaultNetwork(table), np.array([1e-7, 1e-12, 1e-11, 3e-7])
    onsets, slip = stiff_solve(network, speed, 3000, law)
    assert np.isfinite(onsets).sum() >= 3
    errors = []
    for tolerance in (0.05, 0.005):
        options = {"initial_speed": speed, "friction": Friction(law=law), "tolerance": tolerance}
        run = dfn.simulate(network, 3000 / DAY, **options)
        ours = run.catalog.events.groupby("fault")["t"].min() * DAY
        assert ours.index.tolist() == np.flatnonzero(np.isfinite(onsets)).tolist()
        errors.append(
            max(
                np.abs(ours / onsets[ours.index] - 1).max(),
                np.abs(run.slip - slip).max() / slip.max(),
            )
        )
    assert errors[0] < 0.02 and errors[1] < min(0.002, errors[0] / 3)


def test_loading_follows_the_closed_form_and_repeats():
    rate = 1e5 / (YEAR * DAY)
    run = dfn.simulate(
        lone(1000), 200 * YEAR, initial_speed=1e-12, initial_state=1e13, stressing_rate=rate
    )
    source = Nucleation(stiffness=2 * 20e9 / (np.pi * 0.8 * 1000))
    t = run.catalog.events["t"].to_numpy()
    assert t[0] * DAY == pytest.approx(
        source.time_to_instability(1e-12, stressing_rate=rate), rel=1e-3
    )
    slip = run.catalog.events["moment"].iloc[-1] / (30e9 * 500 * 1000)
    assert len(t) > 5 and slip * source.stiffness == pytest.approx(
        rate * (t[-1] - t[-2]) * DAY, rel=1e-3
    )


@pytest.mark.parametrize("stressing_rate", [0, 1e4 / (YEAR * DAY)])
def test_distant_faults_fail_at_a_steady_rate(stressing_rate):
    network = dfn.FaultNetwork.random(zone_faults=1, domain=1e8, rng=0)
    t = dfn.simulate(
        network, 20 * YEAR, stressing_rate=stressing_rate, initial_state=1e20, rng=0
    ).catalog.events["t"]
    assert np.histogram(t, [0, 10 * YEAR, 20 * YEAR])[0] == pytest.approx([144, 144], rel=0.25)


def test_a_subdivided_faults_rupture_is_one_event_with_all_its_moment():
    run = dfn.simulate(lone(5000), 1, initial_speed=1e-7, record=[0])
    assert len(run.network.elements) == 5 == run.histories["element"].nunique()
    assert run.catalog.events["moment"].tolist() == pytest.approx(
        [30e9 * 500 * 1000 * run.slip.sum()], rel=1e-4
    )


def test_the_too_close_rule_drops_the_shorter_fault():
    with pytest.warns(ek.EtaskitWarning, match="1 elements were removed"):
        network = dfn.FaultNetwork(
            {"x": [20, 0, 3000], "y": 0, "length": [800, 900, 100], "strike": 0}
        )
    assert network.removed[["fault", "reason"]].to_numpy().tolist() == [[0, "too close"]]


UNSTABLE = {"x": 0, "y": [0, 600, 1200], "length": [1000, 999, 998], "strike": 0}


def test_an_unstable_network_is_repaired_or_refused():
    with pytest.raises(ek.EtaskitError, match="unstable"):
        dfn.FaultNetwork(UNSTABLE, too_close=100, unstable="refuse")
    with pytest.warns(ek.EtaskitWarning):
        network = dfn.FaultNetwork(UNSTABLE, too_close=100)
    assert network.removed[["fault", "reason"]].to_numpy().tolist() == [[1, "unstable"]]
    assert dfn.simulate(network, 1, initial_speed=1e-7).slip.max() < 1


def test_a_runaway_that_slips_through_is_an_error(monkeypatch):
    monkeypatch.setattr(dfn._screening, "STABILITY_MARGIN", -np.inf)
    with pytest.raises(ek.EtaskitError, match="does not stop"):
        dfn.simulate(dfn.FaultNetwork(UNSTABLE, too_close=100), 1, initial_speed=1e-7)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["ageing", "slip"]))
def test_any_tangle_of_faults_finishes(seed, law):
    rng = np.random.default_rng(seed)
    table = dict(zip(("x", "y", "length", "strike"), rng.uniform(50, 2500, (4, 40)), strict=True))
    with pytest.warns(ek.EtaskitWarning):
        network = dfn.FaultNetwork(table | {"sense": rng.choice([-1, 1], 40)})
    run = dfn.simulate(network, 30 * YEAR, friction=Friction(law=law), rng=seed)
    assert (run.slip >= 0).all() and run.catalog.events["magnitude"].between(0, 6.5).all()


def test_ensembles_do_not_depend_on_the_workers():
    one, two = (
        dfn.simulate_ensemble(3, 2000, total_faults=250, tolerance=0.1, rng=1, n_jobs=n)
        for n in (1, 2)
    )
    for first, second in zip(one, two, strict=True):
        pd.testing.assert_frame_equal(first.catalog.events, second.catalog.events, check_exact=True)
    assert not one[0].catalog.events.equals(one[1].catalog.events)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dfn.FaultNetwork({"x": [0]}), "the columns"),
        (lambda: lone(-1), "length -1.0 is not positive"),
        (lambda: lone(1e9), "the limit is 20,000"),
        (lambda: dfn.simulate(lone(100), 1, record=[5]), "record names fault 5"),
        (lambda: dfn.simulate(lone(100), 1, normal_stress=15), "normal_stress .Pa."),
        (lambda: dfn.simulate(lone(100), 1, initial_speed=[1e-9, 1e-9]), "one speed or 1"),
        (lambda: dfn.simulate(lone(100), 1e6, stressing_rate=1, max_events=5), "max_events"),
        (lambda: dfn.simulate_ensemble(2, 1, faults=3), "faults= is not a keyword"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ek.EtaskitError, match=message):
        call()


def test_plots():
    run = four_faults(record=[0, 2])
    assert len(run.plot().collections[0].get_offsets()) == 3
    assert run.plot(kind="speed").lines[0].get_ydata().max() > 0.1
    assert run.plot(kind="coulomb").collections[0].get_array().min() < -1
    assert len(run.plot(kind="map").lines) == 2 and len(run.network.plot().lines) == 1


@pytest.fixture(scope="module")
def dense():
    return dfn.simulate(dfn.FaultNetwork.random(rng=2), 10 * YEAR, rng=2)


@pytest.mark.parametrize(("seconds", "distance"), [(60, None), (60, np.inf), (5000, 300), (0, 0)])
def test_joining_against_all_pairs(dense, seconds, distance):
    events, faults = dense.catalog.events, dense.network.faults.loc[dense.catalog["fault"]]
    strike, length = np.radians(faults.strike.iloc[0]), faults.length.to_numpy()
    along, across = (
        (faults.x * np.sin(s) + faults.y * np.cos(s)).to_numpy()
        for s in (strike, strike + np.pi / 2)
    )
    apart = np.maximum(abs(along - along[:, None]) - (length + length[:, None]) / 2, 0)
    reach = np.maximum(length, length[:, None]) if distance is None else distance
    t = events.t.to_numpy() * DAY
    linked = (np.hypot(apart, across - across[:, None]) <= reach) & (abs(t - t[:, None]) <= seconds)
    first = np.arange(len(t))
    for _ in t:
        first = np.where(linked, first, len(t)).min(axis=1)
    joined = dense.joined(seconds=seconds, distance=distance).catalog.events
    assert joined.t.tolist() == events.t[np.unique(first)].tolist()
    assert joined.moment.tolist() == pytest.approx(events.moment.groupby(first).sum().tolist())
    assert (len(joined) < len(events)) == (seconds > 0)


def test_a_joined_run_is_stored_and_not_joined_again(dense, tmp_path):
    ek.save(dense.joined(), tmp_path / "run.etaskit")
    with pytest.raises(ek.EtaskitError, match="already joined"):
        ek.load(tmp_path / "run.etaskit").joined()
    quiet = dfn.simulate(lone(1e3), 1, initial_speed=1e-14)
    assert len(quiet.joined().catalog) == 0


def test_one_primed_segment_breaks_the_main_fault_first():
    network = dfn.FaultNetwork.random(zone_faults=1, total_faults=50, rng=0)
    run = dfn.simulate(network, 30, initial_speed=1e-13, primed_speed=1e-7)
    first = run.catalog.events.iloc[0]
    assert first.fault == 0
    assert first.t < 0.1
    assert not len(dfn.simulate(network, 30, initial_speed=1e-13).catalog)


def test_joining_leaves_the_map_of_ruptures_as_it_was(dense, tmp_path):
    ek.save(dense.joined(), tmp_path / "run")
    one, other = (
        run.plot(kind="map").lines[-1].get_xdata() for run in (dense, ek.load(tmp_path / "run"))
    )
    assert np.array_equal(one, other, equal_nan=True)
