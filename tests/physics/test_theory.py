import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import etaskit as ek
from etaskit.physics.theory import MeanField, Nucleation

YEAR = 365.25 * 86400
SOURCE = Nucleation()


def failure_by_integration(speed, shear):
    """Well above steady state, d(1/V)/dt = -H/a - (stressing rate / a sigma) / V."""

    def slope(t, slowness):
        return -48 / 0.003 - (shear(t + 1) - shear(t - 1)) / 2 / 45e3 * slowness

    def fails(t, slowness):
        return slowness[0]

    fails.terminal = True
    return integrate.solve_ivp(slope, (0, 1e10), [1 / speed], events=fails, rtol=1e-9).t_events[0][
        0
    ]


@pytest.mark.parametrize("rate", [0, 1e4 / YEAR, -100 / YEAR])
def test_time_to_instability(rate):
    direct = failure_by_integration(1e-13, lambda t: rate * t)
    assert SOURCE.time_to_instability(1e-13, stressing_rate=rate) == pytest.approx(direct, rel=1e-6)


def test_unloading_can_prevent_failure():
    assert SOURCE.time_to_instability(1e-13, stressing_rate=-1) == np.inf


def test_a_small_step_acts_through_coulomb_stress():
    coulomb = 2e4 + 8.66 / 15 * 1e4
    exact = SOURCE.time_to_instability(1e-13, shear_step=2e4, normal_step=-1e4)
    assert exact == pytest.approx(0.003 / 48e-13 * np.exp(-coulomb / 45e3), rel=1e-3)


def test_any_history():
    def shear(t):
        return 5e4 * np.sin(t / 3e7)

    t = np.linspace(0, 1e9, 20_001)
    found = SOURCE.time_under_history([1e-13, 1e-20], t, shear(t))
    assert found == pytest.approx([failure_by_integration(1e-13, shear), np.inf], rel=1e-4)
    step = SOURCE.time_under_history(1e-13, [0, 0, 1e9], [0, 1e5, 1e5], [0, 3e4, 3e4])
    assert step == pytest.approx(SOURCE.time_to_instability(1e-13, shear_step=1e5, normal_step=3e4))


@given(st.floats(0, 1e-4), st.floats(1e-7, 1e-3))
def test_initial_speeds_give_a_steady_rate(loading, rate):
    loading = loading * (loading > 1e-12)
    speeds = SOURCE.initial_speeds(50, rate=rate, stressing_rate=loading)
    assert SOURCE.time_to_instability(speeds, stressing_rate=loading) * rate == pytest.approx(
        np.arange(1, 51)
    )


def test_the_mean_field_solves_its_equation():
    cascade = MeanField(rate=13 / YEAR, stress_step=2000)
    t = np.linspace(0, 0.99 * cascade.foreshock_time, 20)
    solved = integrate.solve_ivp(
        lambda _, n: 13 / YEAR * np.exp(n * 2000 / 45e3), t[[0, -1]], [0], t_eval=t, rtol=1e-10
    ).y[0]
    assert cascade.count(t) == pytest.approx(solved, rel=1e-4)
    assert cascade.event_rate(t) == pytest.approx(
        13 / YEAR * np.exp(solved * 2000 / 45e3), rel=1e-3
    )
    assert cascade.rate_before(t[-1] - t[:-1], events=solved[-1]) == pytest.approx(
        cascade.event_rate(t[:-1]), rel=1e-3
    )
    assert MeanField(rate=1, stress_step=100).dimensionless_time(5, mc=2) == pytest.approx(
        2.2, abs=0.03
    )


@pytest.mark.parametrize("speeds", [1e-13, SOURCE.initial_speeds(100_000, rate=1300 / YEAR)])
def test_heterogeneous_stress_gives_an_omori_decay(speeds):
    """Exponential stresses of mean S give p = 1 - a sigma / S (Helmstetter & Shaw 2006)."""
    change = np.random.default_rng(0).exponential(225e3, 100_000)
    catalog = SOURCE.aftershocks(change, speeds, rng=0)
    stack = ek.sequences.stack(catalog, mainshock_t=0, before=0, after=100)
    assert stack.table.loc["aftershocks", "exponent"] == pytest.approx(1 - 45 / 225, abs=0.01)


def test_the_plots_draw_the_closed_forms():
    cascade = MeanField(rate=13 / YEAR, stress_step=2000)
    share, rate = cascade.plot()[0].lines[0].get_data()
    assert rate == pytest.approx(1 / (1 - share))  # eq. 11
    x, y = (each.ravel() for each in np.meshgrid(np.arange(50.0), np.arange(50.0)))
    field = pd.DataFrame({"x": x, "y": y, "coulomb": 45e3 * np.linspace(0, 30, 2500)})
    days, rate = SOURCE.plot(field, rng=0)[2].lines[2].get_data()  # one speed
    assert (rate * days)[1:-1] == pytest.approx(2500 / 30, rel=0.05)
