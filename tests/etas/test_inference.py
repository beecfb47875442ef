import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import linalg

import etaskit as ek
from etaskit.cli import main


@pytest.fixture(scope="module")
def fit(simulated):
    return ek.fit_etas(simulated, mc=3, start=100)


def test_profile_ends_lose_the_right_likelihood(fit, simulated):
    table = fit.profile()
    for name in ("mu", "c"):
        for end in table.loc[name, ["low", "high"]]:
            held = ek.fit_etas(simulated, mc=3, start=100, fixed={name: end})
            assert fit.log_likelihood - held.log_likelihood == pytest.approx(1.92, abs=0.02)
    assert (table["high"] - table["low"]).to_numpy() == pytest.approx(
        2 * 1.96 * fit.stderr, rel=0.1
    )


def test_the_bootstrap_agrees_with_the_information(fit):
    draws = fit.bootstrap(simulations=120, rng=0)
    assert draws.table["stderr"].to_numpy() == pytest.approx(fit.stderr, rel=0.25)
    assert draws.samples.head(4).equals(fit.bootstrap(simulations=4, rng=0, n_jobs=1).samples)
    assert len(draws.plot()) == 25


def test_the_posterior_of_a_poisson_rate_is_gamma():
    from scipy import stats

    catalog = ek.Catalog({"t": np.linspace(1, 99, 60), "magnitude": 3.0}, start=0, end=100)
    fit = ek.fit_etas(catalog, mc=3, fixed={"A": 0})
    for prior, shape, rate in ((None, 60, 100), (lambda p: -50 * p["mu"], 60, 150)):
        draws = fit.posterior(log_prior=prior, rng=0).samples["mu"]
        assert draws.quantile([0.1, 0.5, 0.9]).tolist() == pytest.approx(
            stats.gamma(shape, scale=1 / rate).ppf([0.1, 0.5, 0.9]), rel=0.025
        )


def test_the_posterior_agrees_with_the_information(fit):
    draws = fit.posterior(effective_size=300, rng=0)
    assert draws.effective_size >= 300
    assert draws.table["stderr"].to_numpy() == pytest.approx(fit.stderr, rel=0.2)


def test_each_test_has_its_nominal_size(model):
    rng = np.random.default_rng(0)
    p = pd.DataFrame(
        [
            model.diagnose(model.simulate(600, max_magnitude=6.5, rng=rng)).table["p_value"]
            for _ in range(600)
        ]
    )
    assert (p < 0.05).mean().tolist() == pytest.approx([0.05] * 5, abs=0.028)


def test_after_a_fit_simulations_restore_the_size(model):
    rng = np.random.default_rng(0)
    fit = ek.fit_etas(model.simulate(1000, max_magnitude=6.5, rng=rng), mc=3)
    theory, simulated = fit.diagnose().table, fit.diagnose(simulations=60, rng=0).table
    assert (
        simulated.loc["exponential gaps (KS)", "p_value"]
        < theory.loc["exponential gaps (KS)", "p_value"]
    )
    assert simulated["statistic"].equals(theory["statistic"])


def test_a_wrong_model_fails_every_test(simulated):
    poisson = ek.fit_etas(simulated, mc=3, fixed={"A": 0})
    assert (poisson.diagnose().table["p_value"] < 0.01).all()


@pytest.mark.parametrize("factor", [4, 0.25])
def test_a_change_is_found(model, factor):
    changed = dataclasses.replace(model, background=ek.Curve(t=[0, 1400], values=[1, factor]))
    result = model.diagnose(changed.simulate(2000, max_magnitude=6, rng=0))
    assert result.table.loc["change point", "p_value"] < 1e-4
    assert result.change_t == pytest.approx(1400, abs=120) and (result.change_ratio > 1) == (
        factor > 1
    )
    assert len(result.plot()) == 2


def test_forecast_means_solve_the_renewal_equation(model):
    history = ek.Catalog({"t": [0, 9.9], "magnitude": [5, 6.5]}, end=10)
    result = ek.forecast(
        model, 7, catalog=history, b_value=1, max_magnitude=6, simulations=20_000, rng=0
    )
    edges = np.append(0, np.geomspace(1e-4, 7, 1500))
    middle, growth = (
        (edges[1:] + edges[:-1]) / 2,
        model.branching_ratio(max_magnitude=6) * 0.2 * 0.01**0.2,
    )
    offspring = -np.diff(
        growth / 0.2 * (np.maximum(edges[:, None] - middle, 0) + 0.01) ** -0.2, axis=0
    )
    counts = linalg.solve_triangular(
        np.eye(1500) - offspring,
        model.expected_count(history, 10 + edges[:-1], 10 + edges[1:]),
        lower=True,
    )
    assert result.table["mean"].tolist() == pytest.approx(
        np.interp([1, 7], edges[1:], counts.cumsum()), rel=0.015
    )


def test_probabilities_and_the_number_test_of_a_poisson_process(model):
    from scipy import stats

    poisson = dataclasses.replace(model, A=0)
    catalog = ek.Catalog(
        {
            "time": ["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-04"],
            "magnitude": [3, 3, 3, 2],
        },
        end="2020-01-09",
    )
    result = ek.forecast(
        poisson, catalog=catalog, start="2020-01-01", b_value=1, rng=0, keep_events=True
    )
    chances = result.probabilities(magnitudes=[3, 4]).to_numpy()
    assert chances == pytest.approx(-np.expm1(-0.5 * np.outer([1, 7, 30], [1, 0.1])), abs=0.015)
    assert (
        len(result.counts) == 10_000
        and (result.counts[:, 0] == 0).any()
        and len(result.events) == result.counts[:, -1].sum()
    )
    test = result.number_test(
        ek.Catalog(catalog.events.drop(columns="t"), start="2019-01-01", end="2020-01-09")
    )
    assert test["observed"].tolist() == [1, 2]
    assert test["p_too_many"].tolist() == pytest.approx(
        stats.poisson.cdf([1, 2], [0.5, 3.5]), abs=0.015
    )
    assert result.plot(observed=catalog).lines[1].get_ydata()[-1] == 2


@pytest.mark.filterwarnings("ignore:.*cannot fix the parameters:etaskit.EtaskitWarning")
def test_parameter_uncertainty_widens_a_forecast():
    fit = ek.fit_etas(
        ek.Catalog({"t": np.arange(60.0), "magnitude": 3 + np.arange(60) % 5 / 9}),
        mc=3,
        fixed={"A": 0},
    )
    for uncertainty, variance in (
        (False, 300),
        (True, 1800),
        (fit.bootstrap(simulations=300, rng=0), 1800),
    ):
        assert ek.forecast(fit, 300, uncertainty=uncertainty, rng=0).counts[
            :, -1
        ].var() == pytest.approx(variance, rel=0.3)


def test_runs_that_explode_are_counted(model, simulated):
    with pytest.warns(ek.EtaskitWarning, match="runs passed max_events=500"):
        result = ek.forecast(
            dataclasses.replace(model, A=0.1),
            catalog=simulated,
            simulations=150,
            max_events=500,
            rng=0,
        )
    assert result.stopped == (result.counts[:, -1] > 500).sum() > 0


def test_the_forecast_command(simulated, tmp_path, capsys):
    ek.write_catalog(simulated, tmp_path / "a.csv")
    flags = [
        "--mc",
        "3",
        "--start",
        "1900",
        "--simulations",
        "200",
        "--max-magnitude",
        "7",
        "-o",
        str(tmp_path / "f"),
    ]
    assert main(["forecast", str(tmp_path / "a.csv"), *flags]) == 0
    assert "What happened" in capsys.readouterr().out and ek.load(tmp_path / "f").start == 1900
