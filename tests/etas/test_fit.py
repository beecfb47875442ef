import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import etaskit as ek
from tests import oracles

both_methods = pytest.mark.parametrize("method", ["mle", "em"])


@pytest.fixture(scope="module")
def fit(simulated):
    return ek.fit_etas(simulated, mc=3)


# Exact fits by SAPP 1.0.9 (Ogata), as mu, A, alpha, c, p and log-likelihood.
SAPP = {
    10_000: ([0.473069, 0.0203324, 1.46959, 0.00883827, 1.177096], -2085.33838),
    100_000: ([0.500582, 0.0196533, 1.503236, 0.0100648, 1.20367], 5775.448),
}


@both_methods
@pytest.mark.parametrize("size", SAPP)
def test_matches_sapp_on_simulated_files(data, size, method):
    fit = ek.fit_etas(
        ek.read_catalog(data / f"simulated/sim{size}.csv"), mc=3, start=0, method=method
    )
    assert fit.converged
    assert fit.params.to_numpy() == pytest.approx(SAPP[size][0], rel=2e-4)
    assert fit.log_likelihood == pytest.approx(SAPP[size][1], abs=1e-3)


@both_methods
@pytest.mark.parametrize(
    ("fixed", "sapp", "log_likelihood"),
    [
        (None, [1.18032, 68.4162, 2.81960, 0.0490276, 1.051735], 1806.308801),
        ({"mu": 0}, [0, 69.8454, 2.82634, 0.0407613, 1.002435], 1806.160707),
    ],
)
def test_matches_sapp_on_miyagi(data, method, fixed, sapp, log_likelihood):
    table = pd.read_csv(data / "miyagi2003/main2003JUL26.csv")
    catalog = ek.Catalog({"t": table["time"], "magnitude": table["magnitude"]})
    fit = ek.fit_etas(catalog, mc=2.5, start=0.01, end=18.68, fixed=fixed, method=method)
    params = fit.params.to_numpy() * [1, np.exp(fit.model.alpha * (6.2 - 2.5)), 1, 1, 1]
    assert params == pytest.approx(sapp, rel=2e-3)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-5)


def test_a_plain_optimiser_on_the_direct_sum_finds_nothing_better(model):
    catalog = model.simulate(150, max_magnitude=6.5, rng=4)
    fit = ek.fit_etas(catalog, mc=3, start=20)

    def loss(x):
        trial = ek.ETAS(**dict(zip(fit.params.index, np.exp(x), strict=True)), mc=3)
        return -oracles.log_likelihood(trial, catalog, 20, 150)

    rival = optimize.minimize(loss, np.log([0.5, 0.02, 1.5, 0.01, 1.2]), method="BFGS")
    assert fit.log_likelihood == pytest.approx(-rival.fun, abs=1e-5)
    assert fit.n_events == (catalog.events["t"] >= 20).sum()


@pytest.mark.parametrize("fixed", [None, {"alpha": 2}, {"p": 1, "c": 0.01}, {"A": 0.02, "mu": 0.4}])
def test_em_reaches_the_same_maximum(simulated, fixed):
    mle, em = (
        ek.fit_etas(simulated, mc=3, start=100, fixed=fixed, method=m) for m in ("mle", "em")
    )
    assert em.log_likelihood == pytest.approx(mle.log_likelihood, abs=1e-5)
    assert em.stderr.to_numpy() == pytest.approx(mle.stderr, rel=1e-2, nan_ok=True)
    assert all(mle.params[name] == value for name, value in (fixed or {}).items())
    assert mle.aic == 2 * (5 - len(fixed or {})) - 2 * mle.log_likelihood


def test_intervals_cover_the_truth(model):
    truth, rng = [model.mu, model.A, model.alpha, model.c, model.p], np.random.default_rng(0)
    fits = [ek.fit_etas(model.simulate(3000, max_magnitude=7, rng=rng), mc=3) for _ in range(400)]
    coverage = np.mean([abs(fit.params - truth) < 1.96 * fit.stderr for fit in fits], axis=0)
    assert coverage == pytest.approx([0.95] * 5, abs=3 * np.sqrt(0.95 * 0.05 / 400))


def test_recovers_slow_decay():
    truth = ek.ETAS(mu=0.3, A=0.008, alpha=1.6, c=0.001, p=0.85, mc=1)
    fit = ek.fit_etas(truth.simulate(10_000, max_magnitude=6, rng=3), mc=1)
    assert (abs(fit.params - [0.3, 0.008, 1.6, 0.001, 0.85]) < 3.5 * fit.stderr).all()
    ratio = truth.branching_ratio(max_magnitude=6, horizon=10_000)
    assert fit.branching_ratio == pytest.approx(ratio, rel=0.1)
    assert "within 10000 days" in repr(fit)


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.iloc[::-1],
        lambda table: table.sample(frac=1, random_state=0),
        lambda table: table.set_axis(table.index[::-1]),
        lambda table: table.set_axis(np.zeros(len(table), int)),
        lambda table: table.assign(t=table["t"] + 1000),
    ],
    ids=["newest first", "shuffled", "reversed index", "repeated index", "moved origin"],
)
def test_order_index_and_origin_do_not_matter(simulated, change):
    plain, changed = (
        ek.fit_etas(ek.Catalog(t), mc=3) for t in (simulated.events, change(simulated.events))
    )
    assert changed.params.to_numpy() == pytest.approx(plain.params, rel=1e-6)
    assert changed.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-6)


def test_rounded_times_warn_and_c_does_not_collapse(simulated):
    rounded = simulated.events.round({"t": 2})
    with pytest.warns(ek.EtaskitWarning, match=f"^{rounded['t'].duplicated().sum()} events tie"):
        fit = ek.fit_etas(ek.Catalog(rounded), mc=3)
    assert 0.005 < fit.model.c < 0.1


@both_methods
@pytest.mark.parametrize(
    "initial", [{"mu": 0}, {"p": 1}, {"A": 0}, {"mu": 500, "A": 50, "alpha": 9, "c": 100, "p": 4}]
)
def test_starting_values_do_not_matter(simulated, fit, initial, method):
    other = ek.fit_etas(simulated, mc=3, initial=initial, method=method)
    assert other.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-5)


@both_methods
def test_a_bound_is_reported(simulated, method):
    with pytest.warns(ek.EtaskitWarning, match="alpha stopped on its lower bound, 2"):
        fit = ek.fit_etas(simulated, mc=3, bounds={"alpha": (2, None)}, method=method)
    held = ek.fit_etas(simulated, mc=3, fixed={"alpha": 2})
    assert fit.converged and fit.on_bounds == ("alpha",) and np.isnan(fit.stderr["alpha"])
    assert fit.log_likelihood == pytest.approx(held.log_likelihood, abs=1e-5)


def test_mu_can_reach_zero(model):
    history = ek.Catalog({"t": [0.0], "magnitude": [8.5]})
    after = dataclasses.replace(model, mu=0).simulate(100, history=history, max_magnitude=5, rng=0)
    catalog = ek.Catalog(pd.concat([history.events, after.events]), end=1e5)
    with pytest.warns(ek.EtaskitWarning, match="mu stopped on its lower bound, 0"):
        assert ek.fit_etas(catalog, mc=3, start=1e-4).model.mu == 0


@both_methods
def test_stopping_early_is_reported(simulated, method):
    with pytest.warns(ek.EtaskitWarning, match="did not converge"):
        assert not ek.fit_etas(simulated, mc=3, max_iterations=1, method=method).converged


def test_a_catalog_without_clustering_is_flagged():
    regular = ek.Catalog({"t": np.arange(200.0), "magnitude": 3 + np.arange(200) % 7 / 5})
    with pytest.warns(ek.EtaskitWarning):
        fit = ek.fit_etas(regular, mc=3)
    assert fit.cautions and np.isfinite(fit.params).all()


@pytest.mark.parametrize("size", [0, 1, 5])
def test_tiny_catalogs_are_refused(simulated, size):
    with pytest.raises(ek.EtaskitError, match=f"at least 10 events, and there are {size} "):
        ek.fit_etas(ek.Catalog(simulated.events.head(size)), mc=3)


def test_a_period_beyond_the_catalog_is_flagged(simulated):
    with pytest.warns(ek.EtaskitWarning, match="500 days of the period lie outside"):
        ek.fit_etas(simulated, mc=3, end=2500)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "bayes"}, "method must be one of"),
        ({"fixed": {"K": 1}}, "a name in fixed"),
        ({"fixed": {"c": -1}}, r"fixed\['c'\] must be greater"),
        ({"fixed": {"mu": 0}}, "set start= after it"),
        ({"bounds": {"p": (2, 1)}}, "the lower first"),
        ({"bounds": {"p": 2}}, "must be a pair"),
        ({"bounds": {"p": (1, 2)}, "fixed": {"p": 3}}, "outside its bounds"),
        ({"start": 10, "end": 5}, "end must not be before start"),
        ({"start": "2020-01-01"}, "has no dates"),
    ],
)
def test_bad_arguments(simulated, options, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.fit_etas(simulated, mc=3, **options)


def test_a_dataframe_is_refused_with_the_remedy(simulated):
    with pytest.raises(ek.EtaskitError, match=r"ek.Catalog\(table\)"):
        ek.fit_etas(simulated.events, mc=3)
