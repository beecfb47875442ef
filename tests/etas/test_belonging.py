"""Unobserved time is not quiet time, and things from different data are not mixed unnoticed."""

import dataclasses
import warnings

import numpy as np
import pytest

import etaskit as ek

QUICK = {"simulations": 200, "max_magnitude": 7, "rng": 0}


@pytest.fixture(scope="module")
def fit(simulated):
    return ek.fit_etas(simulated, mc=3, end=1500)


@pytest.fixture(scope="module")
def other(model):
    return model.simulate(2000, max_magnitude=7, rng=99)


def test_a_fit_leaves_out_time_that_was_not_observed(simulated):
    with pytest.warns(ek.EtaskitWarning, match="window"):
        wide = ek.fit_etas(simulated, mc=3, start=-500, end=3000)
    assert wide.params.to_numpy() == pytest.approx(ek.fit_etas(simulated, mc=3).params.to_numpy())


def test_a_held_out_score_stops_where_the_catalog_does(fit):
    def gain(end):
        table = ek.compare_fits({"etas": fit}, baselines=["poisson"], held_out=(1500, end)).table
        return table.loc["poisson", "gain"]

    with pytest.warns(ek.EtaskitWarning, match="window"):
        assert gain(9000) == pytest.approx(gain(2000))


def test_a_number_test_needs_the_start_of_its_period(fit, simulated):
    forecast = ek.forecast(fit, 30, start=1500, **QUICK)
    with pytest.raises(ek.EtaskitError, match="begins 20 days after"):
        forecast.number_test(simulated.select(start=1520))


def test_a_late_forecast_simulates_the_gap(fit, simulated):
    past, options = simulated.select(end=1500), QUICK | {"simulations": 2000}
    with pytest.warns(ek.EtaskitWarning, match="simulated too"):
        late = ek.forecast(fit, 7, catalog=past, start=1523, **options)
    whole, gap = (
        ek.forecast(fit, days, catalog=past, **options).counts[:, -1] for days in (30, 23)
    )
    assert late.counts[:, -1].mean() == pytest.approx(whole.mean() - gap.mean(), rel=0.15)


def test_a_catalog_cut_above_mc(simulated, fit):
    cut = simulated.select(min_magnitude=3.5)
    with pytest.warns(ek.EtaskitWarning, match="cut above"):
        ek.fit_etas(cut, mc=2)
    with pytest.warns(ek.EtaskitWarning, match="cut above"):
        ek.forecast(fit, 30, start=1500, **QUICK).number_test(cut)


def test_a_day_that_looks_like_a_year(simulated):
    dated = ek.Catalog(simulated.events, origin="1990-01-01")
    with pytest.warns(ek.EtaskitWarning, match="write '1992' for the year"):
        assert len(dated.select(start=1992)) == len(dated.select(start=1992.0))


def test_a_forecast_of_what_the_fit_has_seen(fit):
    with pytest.warns(ek.EtaskitWarning, match="has seen the period"):
        assert ek.forecast(fit, 30, start=1000, **QUICK).cautions


def test_a_fit_with_another_catalog(fit, other):
    with pytest.warns(ek.EtaskitWarning, match="other data"):
        ek.forecast(fit, 30, catalog=other, **QUICK)
    with pytest.warns(ek.EtaskitWarning, match="other data"):
        ek.decluster(other, method="stochastic", fit=fit, rng=0)
    assert not ek.forecast(fit.model, 30, catalog=other, **QUICK).cautions


def test_a_fit_with_anothers_samples(fit, simulated, other):
    higher = ek.fit_etas(simulated, mc=3.3).bootstrap(simulations=5, rng=0)
    with pytest.raises(ek.EtaskitError, match=r"mc=3\.3"):
        ek.forecast(fit, uncertainty=higher, **QUICK)
    with pytest.warns(ek.EtaskitWarning, match="another fit"):
        ek.forecast(
            fit, uncertainty=ek.fit_etas(other, mc=3).bootstrap(simulations=5, rng=0), **QUICK
        )


def test_a_continuous_model_on_rounded_magnitudes(model):
    rounded = dataclasses.replace(model, bin_width=0.1).simulate(500, max_magnitude=6, rng=0)
    with pytest.warns(ek.EtaskitWarning, match=r"bin_width=0\.1"):
        ek.forecast(model, 30, catalog=rounded, **QUICK)


def test_stopped_runs_keep_their_early_counts(model, simulated):
    wild = dataclasses.replace(model, A=0.06)
    options = {
        "catalog": simulated,
        "b_value": 1,
        "max_magnitude": 5,
        "simulations": 1000,
        "rng": 0,
    }
    with warnings.catch_warnings(action="ignore"):
        day = ek.forecast(wild, 1, **options)
    with pytest.warns(ek.EtaskitWarning, match="passed max_events"):
        year = ek.forecast(wild, 365, max_events=2000, **options)
    assert year.stopped > 900
    first, wanted = year.counts[:, year.lags == 1], day.counts[:, -1]
    assert first.mean() == pytest.approx(wanted.mean(), abs=4 * wanted.std() * np.sqrt(2 / 1000))
    chances = [each.probabilities(magnitudes=[4]).iloc[0, 0] for each in (year, day)]
    assert chances[0] == pytest.approx(chances[1], abs=0.07)


@pytest.mark.parametrize(
    "options", [{"b_value": 1.3}, {"bin_width": 0.5}, {"bin_width": 0.1, "mc": 2.95}]
)
def test_the_branching_ratio_is_that_of_the_simulations(model, options):
    model = dataclasses.replace(model, **options)
    events = dataclasses.replace(model, A=0, mu=1000).simulate(200, max_magnitude=5, rng=0).events
    offspring = (
        model.A * np.exp(model.alpha * (events["magnitude"] - model.mc)) * model.c**-0.2 / 0.2
    )
    assert model.branching_ratio(max_magnitude=5) == pytest.approx(offspring.mean(), rel=0.01)


def test_a_fits_branching_ratio_stays_within_its_period(simulated):
    fit = ek.fit_etas(simulated, mc=3, fixed={"p": 1.001})
    A, alpha, c = fit.params[["A", "alpha", "c"]]
    wanted = (
        A
        * np.exp(alpha * (simulated["magnitude"] - 3)).mean()
        * (c**-0.001 - (2000 + c) ** -0.001)
        / 0.001
    )
    assert fit.branching_ratio == pytest.approx(wanted) and "within 2000 days" in repr(fit)
    assert "explode" in repr(
        ek.fit_etas(simulated, mc=3, fixed={"A": 0.1, "alpha": 1.5, "c": 0.01, "p": 1.2})
    )


def test_the_chance_of_a_magnitude_in_a_rounded_catalog():
    model = ek.ETAS(mu=10, A=0, alpha=1, c=0.01, p=1.2, mc=3, bin_width=0.2)
    forecast = ek.forecast(
        model, 10, catalog=model.simulate(10, rng=0), b_value=1, max_magnitude=9, rng=0
    )
    for rounded, least in ((False, 5), (True, 4.9)):
        chance = forecast.probabilities(magnitudes=[5], rounded=rounded).iloc[-1, 0]
        assert chance == pytest.approx(1 - np.exp(-100 * 10 ** (2.9 - least)), abs=0.015)


def test_b_with_a_changing_mc():
    model = ek.ETAS(mu=20, A=0, alpha=1, c=0.01, p=1.2, mc=2, bin_width=0.1)
    catalog = ek.Catalog(
        model.simulate(1000, b_value=1.2, rng=0).events.query("t > 900 or magnitude > 2.45")
    )
    found = ek.estimate_b(catalog, mc={0: 2.5, 900: 2})
    assert found.value == pytest.approx(1.2, abs=3 * found.stderr) and found.stderr < 0.02


def test_a_catalog_cut_above_one_step_of_mc(simulated):
    cut, mc = simulated.select(min_magnitude=3.4), {0: 3.4, 1000: 3}
    for call in (ek.fit_etas, ek.estimate_b):
        with pytest.warns(ek.EtaskitWarning, match="while mc is 3, no event is within"):
            call(cut, mc=mc)


def test_a_number_test_on_other_data(fit, other):
    with pytest.warns(ek.EtaskitWarning, match="history is of other data"):
        ek.forecast(fit, 30, start=1500, **QUICK).number_test(other)


def test_a_history_that_lacks_the_mainshock(simulated):
    day = simulated["t"][simulated["magnitude"].idxmax()]
    fit = ek.fit_etas(simulated, mc=3, end=day + 1)
    with pytest.warns(ek.EtaskitWarning, match="begins earlier"):
        ek.forecast(
            fit, 7, catalog=simulated.select(start=day + 0.5, end=day + 1), b_value=1, **QUICK
        )


def test_a_hole_in_the_catalog(simulated):
    with pytest.warns(ek.EtaskitWarning, match="longer than any other gap"):
        ek.fit_etas(ek.Catalog(simulated.events.query("not 500 < t < 900")), mc=3)


def test_a_window_that_looks_like_a_year():
    with pytest.warns(ek.EtaskitWarning, match="for the year"):
        ek.Catalog({"time": ["1986-01-01", "1988-06-01"], "magnitude": 3}, end=1989)
