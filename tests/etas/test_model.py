import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import etaskit as ek
from etaskit._numerics._elementary import halve
from etaskit._numerics._exponentials import expand
from etaskit.catalog.internal import Period
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._likelihood import run_pass
from etaskit.magnitudes.internal import Threshold
from tests import oracles

models = st.builds(
    ek.ETAS,
    mu=st.floats(1e-4, 5),
    A=st.floats(1e-4, 1),
    alpha=st.floats(0, 3),
    c=st.floats(-7, 1).map(lambda x: 10**x),
    p=st.one_of(st.floats(0.05, 4), st.sampled_from([1.0, 1 - 1e-9, 1 + 1e-12])),
    mc=st.just(3.0),
)


@st.composite
def catalogs(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size = draw(st.integers(1, 80))
    gaps = 10 ** rng.uniform(-7, draw(st.integers(-2, 5)), size) * (rng.random(size) > 0.1)
    return ek.Catalog({"t": gaps.cumsum(), "magnitude": 2.8 + rng.exponential(0.5, size)})


@pytest.mark.parametrize("p", [0.01, 0.3, 1, 1.2, 3, 10])
@pytest.mark.parametrize(("c", "span"), [(1e-8, 3653), (1e-3, 4e7), (100.0, 1.0)])
def test_exponentials_match_the_power_law(c, p, span):
    rates, weights = expand(c, p, span)
    lag = np.append(0, np.geomspace(1e-10, span, 1500))
    assert np.exp(-np.outer(lag, rates)) @ weights[0] == pytest.approx(
        (lag + c) ** -p, rel=1e-8, abs=0
    )


def test_the_compiled_exponential():
    for x in np.geomspace(1e-30, 400, 400):
        assert halve(x) == pytest.approx((2**-x, -np.expm1(-x * np.log(2))), rel=1e-10, abs=0)


@given(models, catalogs(), st.floats(0, 0.9))
def test_equal_to_direct_sums(model, catalog, share):
    start, end = catalog.start + share * (catalog.end - catalog.start), catalog.end
    times = np.concatenate([catalog.events["t"], [end + 3, start, -1.0]])[::-1]
    direct = oracles.intensity(model, catalog, times)
    assert model.intensity(catalog, times) == pytest.approx(direct, rel=1e-7, abs=0)
    count = oracles.expected_count(model, catalog, start, end)
    assert model.expected_count(catalog, start, end) == pytest.approx(count, rel=1e-7, abs=0)
    assert model.log_likelihood(catalog, start=start) == pytest.approx(
        oracles.log_likelihood(model, catalog, start, end), rel=1e-7, abs=1e-7
    )


def test_short_windows_keep_their_precision(model, simulated):
    model = dataclasses.replace(model, mu=0)
    starts = np.linspace(10, 1990, 30)
    direct = [oracles.expected_count(model, simulated, s, s + 1e-6) for s in starts]
    assert model.expected_count(simulated, starts, starts + 1e-6) == pytest.approx(
        direct, rel=1e-7, abs=0
    )


def test_blocks_join_without_a_seam(model):
    catalog = model.simulate(200_000, max_magnitude=7, rng=2)
    assert len(catalog) > 2**18
    times = catalog.events["t"].to_numpy()[[8191, 8192, 2**18 - 1, 2**18, -1]]
    assert model.intensity(catalog, times) == pytest.approx(
        oracles.intensity(model, catalog, times), rel=1e-7
    )
    sums = run_pass(
        Observations.of(catalog, Threshold(3), Period(9000, catalog.end)),
        np.array([0.5, 0.02, 1.5, 0.01, 1.2]),
    )
    assert sums.point().value == pytest.approx(model.log_likelihood(catalog, start=9000), rel=1e-9)


@pytest.mark.parametrize("p", [0.7, 1.0, 1.6])
def test_derivatives_match_finite_differences(simulated, p):
    data = Observations.of(simulated, Threshold(3), Period(300, 1500))
    params = np.array([0.4, 0.03, 1.2, 0.02, p])
    point = run_pass(data, params).point()
    for index, step in enumerate(np.diag(params * 1e-5)):
        up, down = run_pass(data, params + step).point(), run_pass(data, params - step).point()
        width = 2 * step[index]
        assert point.gradient[index] == pytest.approx((up.value - down.value) / width, rel=1e-5)
        assert point.hessian[index] == pytest.approx(
            (up.gradient - down.gradient) / width, rel=1e-5
        )


def test_tied_events_do_not_trigger_each_other(model):
    catalog = ek.Catalog({"t": [1.0, 1.0, 1.0], "magnitude": [7, 6, 5]}, start=0, end=1)
    assert model.log_likelihood(catalog) == pytest.approx(3 * np.log(0.5) - 0.5)


def test_an_empty_catalog_is_background(model):
    catalog = ek.Catalog({"t": [], "magnitude": []}, start=0, end=10)
    assert model.intensity(catalog, 5) == 0.5
    assert model.log_likelihood(catalog) == -5
    assert model.intensity(catalog, []).shape == (0,)


def test_an_impossible_event_has_no_likelihood(model):
    catalog = ek.Catalog({"t": [1.0], "magnitude": [4]}, start=0, end=2)
    assert dataclasses.replace(model, mu=0).log_likelihood(catalog) == -np.inf


def test_dates_serve_as_instants(model, simulated):
    dated = ek.Catalog(simulated.events, origin="2000-01-01")
    assert model.expected_count(dated, "2000-01-11", pd.Timestamp("2000-02-01")) == pytest.approx(
        model.expected_count(simulated, 10, 31)
    )
    assert model.intensity(dated, pd.date_range("2000-01-05", periods=2)) == pytest.approx(
        model.intensity(simulated, [4, 5])
    )


@pytest.mark.parametrize(("p", "horizon"), [(1.2, None), (1.0, 1000), (0.8, 1000)])
@pytest.mark.parametrize("alpha", [1.5, np.log(10)])
def test_branching_ratio_by_quadrature(model, alpha, p, horizon):
    model, beta = dataclasses.replace(model, p=p, alpha=alpha), np.log(10)
    size = integrate.quad(lambda m: beta * np.exp((alpha - beta) * m), 0, 5)[0] / (1 - 1e-5)
    top = np.log(horizon + 0.01) if horizon else 200
    time = integrate.quad(lambda u: np.exp((1 - p) * u), np.log(0.01), top)[0]
    assert model.branching_ratio(max_magnitude=8, horizon=horizon) == pytest.approx(
        0.02 * size * time
    )


def test_slow_decay_needs_a_horizon(model):
    with pytest.raises(ek.EtaskitError, match="horizon="):
        dataclasses.replace(model, p=0.9).branching_ratio()


@pytest.mark.parametrize("bad", [{"mu": -1}, {"c": 0}, {"p": 0}, {"A": np.nan}, {"alpha": "2"}])
def test_bad_parameters_are_named(model, bad):
    with pytest.raises(ek.EtaskitError, match=f"^{next(iter(bad))} must"):
        dataclasses.replace(model, **bad)


def test_the_authors_parameters_give_the_reference_values(data, moutote):
    reference = pd.read_csv(data / "moutote2021/reference.csv", dtype={"mainshock_id": str})
    scan = ek.scan_foreshocks(moutote, refit=False)
    ours = scan.fits.set_index("mainshock_id").loc[reference["mainshock_id"]]
    assert len(ours) == 53
    assert ours["observed"].tolist() == reference["observed"].tolist()
    assert ours["events"].tolist() == reference["events"].tolist()
    assert ours["expected"].to_numpy() == pytest.approx(reference["expected"], rel=0, abs=1e-6)
    assert ours["log_likelihood"].to_numpy() == pytest.approx(reference["log_likelihood"], abs=6e-4)
