"""Aftershock forecasts, their priors and their baseline, and replays of them."""

import csv
import json

import numpy as np
import pytest
from scipy import integrate, stats

import etaskit as ek
from etaskit._numerics.internal import temper
from etaskit.cli._app import main
from etaskit.etas.core._priors import Generic, checked_regime
from etaskit.forecasting._replay import log_score
from etaskit.forecasting.aftershocks._baseline import Baseline
from etaskit.forecasting.aftershocks._likelihood import SequenceLikelihood
from etaskit.forecasting.aftershocks._prior import Prior
from etaskit.forecasting.aftershocks._sequence import Known
from tests.aftershock_cases import ranks, sequence
from tests.storable import assert_same

LN10 = np.log(10)
QUICK = {"mainshock": 0.0, "mc": 3, "regime": "california", "simulations": 500, "rng": 0}


def alone(magnitude):
    return ek.Catalog({"t": [0.0], "magnitude": [magnitude]})


def known_of(catalog, regime="CALIFORNIA"):
    return Known.of(catalog, int(np.searchsorted(catalog["t"], 0)), 3, None, 8, regime)


@pytest.fixture(scope="module")
def catalog():
    events = sequence(
        [-2.4, -2.3, 1.1, 1, 0, 1.6, 0, -2.1], 6.8, 15, np.random.default_rng(1)
    ).events
    x = np.append(0, np.random.default_rng(0).uniform(0, 30, len(events) - 1))
    events = events.assign(
        x=x, y=0.5 * np.sin(x), event_id=[f"e{row}" for row in range(len(events))]
    )
    return ek.Catalog(events, start=0, end=15, origin="2020-01-01")


def test_the_baseline_gives_the_published_ridgecrest_chances():
    lag = (50 * 60 + 7) / 86400
    baseline = Baseline.of(known_of(alone(7.1)), "CAL-HYDROTHERMAL")
    published = [0.9924, 0.6115, 0.1086]
    assert [baseline.probability(m, lag, lag + 7) for m in (5, 6, 7)] == pytest.approx(
        published, abs=1e-4
    )
    with pytest.warns(ek.EtaskitWarning, match="simulated too"):
        forecast = ek.forecast_aftershocks(
            alone(7.1),
            **QUICK | {"regime": "CAL-HYDROTHERMAL", "simulations": 5000},
            start=lag,
            method="reasenberg-jones",
            max_magnitude=10,
        )
    week = forecast.by_magnitude.loc[7]
    assert week["probability"][[5, 6, 7]].tolist() == pytest.approx(published, abs=0.015)
    assert week.loc[3, ["low", "high"]].tolist() == pytest.approx([256, 3523], rel=0.03)


def test_the_tables_are_the_usgs_s(data):
    with (data / "aftershocks/vdEGenericETASParams_080919.csv").open() as file:
        for row in csv.DictReader(file):
            generic = Generic.of(checked_regime(row["regionName"]), float(row["mref"]))
            assert generic.mean == pytest.approx([float(row[name]) for name in ("a", "logc", "p")])
            assert generic.covariance[0, 0] == pytest.approx(float(row["asig"]) ** 2)
    for row in json.loads((data / "aftershocks/GenericRJ_ParametersFetch.json").read_text())[
        "regimes"
    ]:
        baseline, theirs = (
            Baseline.of(known_of(alone(7)), checked_regime(row["regime"])),
            row["params"],
        )
        assert (baseline.c.item(), baseline.p.item()) == (theirs["cValue"], theirs["pValue"])
        assert -4.5 + 0.01 * baseline.chance.argmax() == pytest.approx(theirs["aValue_mean"])


def test_tempering_finds_a_normal_posterior():
    rng, precision = np.random.default_rng(0), np.array([[400, 350], [350, 400.0]])
    found = temper(
        rng.standard_normal((2000, 2)),
        lambda x: -np.sum(x**2, axis=1) / 2,
        lambda x: -np.sum((x - [1, 2]) @ precision * (x - [1, 2]), axis=1) / 2,
        rng,
    )
    covariance = np.linalg.inv(precision + np.eye(2))
    assert found.mean(axis=0) == pytest.approx(covariance @ precision @ [1, 2], abs=0.015)
    assert np.cov(found.T) == pytest.approx(covariance, rel=0.12)


def test_the_likelihood_against_direct_integrals():
    t, m = np.array([0, 0.002, 0.03, 0.2, 0.21]), np.array([6.5, 4.4, 3.1, 3.6, 3.05])
    known, k = known_of(ek.Catalog({"t": t, "magnitude": m}, end=0.5)), np.array([0, 30, 2, 4, 1.0])
    draw = np.array([[-2.2, -2.5, 0.9, 1.1, 0.2, 1.5, 0, -2.4]])
    k_all = np.append(10 ** (-2.4 + 4 - 0.55), 10**-2.2 * k[1:])

    def density(size, day):
        rate = np.sum(k_all[t < day] * (day - t[t < day] + 10**-2.5) ** -0.9)
        chance = min(1, np.exp(np.exp(1.5) * (size - 2.2 + 0.75 * np.log10(day))))
        return rate * 1.1 * LN10 * 10 ** (-1.1 * (size - 3)) * chance

    expected = integrate.nquad(
        density, [(3, 12), (1e-9, 0.5)], opts=[{"epsrel": 1e-4}, {"points": t[1:], "epsrel": 1e-4}]
    )[0]
    wanted = sum(np.log(density(*each)) for each in zip(m[1:], t[1:], strict=True)) - expected
    likelihood = SequenceLikelihood(known, Prior.of(known, "CALIFORNIA", None), k)
    assert likelihood(draw).item() == pytest.approx(wanted, abs=0.005 * expected)


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
def test_the_ranks_of_outcomes_from_the_prior_are_uniform():
    found = ranks(60, np.random.default_rng(0))
    assert stats.kstest(found, "uniform").pvalue > 0.01 and np.mean(abs(found - 0.5) < 0.475) > 0.87


def test_nothing_after_the_start_is_used(catalog):
    whole = ek.forecast_aftershocks(catalog, **QUICK, start=1, n_jobs=1)
    later = catalog.events.assign(
        magnitude=lambda events: events["magnitude"] + 2 * (events["t"] > 1)
    )
    for other in (catalog.select(end=1), ek.Catalog(later, origin="2020-01-01")):
        assert np.array_equal(ek.forecast_aftershocks(other, **QUICK, start=1).counts, whole.counts)


def test_a_forecast_narrows_and_says_what_it_counts(catalog, tmp_path):
    early, late = (ek.forecast_aftershocks(catalog, **QUICK, start=start) for start in (0, 1))
    assert (late.table["high"] / late.table["low"])[7] < 0.2 * (
        early.table["high"] / early.table["low"]
    )[7]
    assert np.median(early.recorded[:, -1]) < 0.8 * early.table["median"][
        7
    ] and "of all events" in repr(early)
    assert late.number_test(catalog)["observed"][7] == len(
        catalog.select(start=1, end=8, region=late.region)
    )
    assert late.by_magnitude.loc[7, "probability"].tolist() == late.probabilities().loc[7].tolist()
    assert (
        late.probabilities(magnitudes=[6.8]).iloc[:, 0].tolist() == late.chance_of_larger.tolist()
    )
    assert "2020-01-02 00:00 UTC" in late.plot(observed=catalog).get_xlabel()
    ek.save(late, tmp_path / "forecast")
    assert_same(ek.load(tmp_path / "forecast"), late)


def test_events_are_placed_along_the_rupture(catalog):
    forecast = ek.forecast_aftershocks(catalog, **QUICK, start=1, keep_events=True)
    events = forecast.events
    assert events.groupby("run").size().tolist() == forecast.counts[:, -1].tolist()
    assert (
        forecast.region.contains(events).all()
        and (events["x"].between(-3, 33) & (events["y"].abs() < 6)).mean() > 0.55
    )
    mesh = forecast.plot_map(observed=catalog).collections[0]
    assert mesh.get_array().sum() * (forecast.region.radius / 100) ** 2 == pytest.approx(
        forecast.table["mean"][7], rel=0.1
    )


def test_an_earlier_fit_centres_the_prior():
    quiet, busy = (ek.ETAS(mu=0.1, A=A, alpha=2, c=0.01, p=1.1, mc=3) for A in (0.001, 0.01))
    low, high = (
        ek.forecast_aftershocks(alone(6), **QUICK, fit=each).table["median"][7]
        for each in (quiet, busy)
    )
    assert 7 < high / low < 25


def test_a_prior_steadies_a_short_fit(model, simulated):
    short = model.simulate(400, max_magnitude=6, rng=3)
    short = short.select(end=short["t"].iloc[60])
    fit = ek.fit_etas(short, mc=3, prior="global")
    assert fit.log_likelihood == pytest.approx(fit.model.log_likelihood(short))
    assert fit.stderr["p"] < 0.127 and fit.stderr["alpha"] < 0.3
    low, high = fit.profile().loc["p", ["low", "high"]]
    assert high - low == pytest.approx(2 * 1.96 * fit.stderr["p"], rel=0.1)
    free, held = (ek.fit_etas(simulated, mc=3, prior=each) for each in (None, "global"))
    assert np.abs((held.params - free.params) / free.stderr).max() < 1
    blind = ek.fit_etas(
        simulated, mc=3, prior="california", incompleteness=True, fixed={"blind_time": 1e-4}
    )
    assert blind.converged and blind.params["p"] == pytest.approx(free.params["p"], abs=0.03)


def test_the_plain_forecast_cautions_where_it_fails(catalog, simulated):
    fit = ek.fit_etas(catalog, mc=3, end=1, prior="california", fixed={"mu": 0.01})
    for start, words in ((1, "M6.8 came in the last 7 days"), (10, "cannot fix the parameters")):
        with pytest.warns(ek.EtaskitWarning, match=words):
            ek.forecast(fit, 7, start=start, simulations=10, max_magnitude=5, rng=0)
    with pytest.warns(ek.EtaskitWarning, match="cannot fix the parameters"):
        ek.forecast(
            ek.fit_etas(simulated, mc=3, end=80, fixed={"c": 0.01, "p": 1.2}),
            1,
            start=80,
            simulations=10,
            rng=0,
        )


def test_counts_by_magnitude_of_a_plain_forecast(model, simulated):
    forecast = ek.forecast(model, 30, catalog=simulated, simulations=200, keep_events=True, rng=0)
    events = forecast.events.query(f"magnitude >= 4 and t <= {simulated.end + 7}")
    wanted = np.quantile(np.bincount(events["run"], minlength=200), 0.975, method="inverted_cdf")
    assert forecast.by_magnitude.loc[(7, 4), "high"] == wanted


@pytest.mark.parametrize(("mean", "outcome"), [(0.3, 0), (2, 4), (300, 280)])
def test_the_log_score_of_poisson_runs(mean, outcome):
    runs = np.random.default_rng(0).poisson(mean, 20_000)
    assert log_score(runs, outcome) == pytest.approx(stats.poisson.logpmf(outcome, mean), abs=0.07)


def test_a_replay_is_the_forecasts_one_by_one(catalog, model, simulated):
    replay = ek.replay_forecasts(
        catalog, mc=3, regime="california", after=[0.1, 7, 9], simulations=500, rng=0
    )
    rows = replay.table.query("model == 'ETAS'")
    assert rows["mainshock"].tolist() == ["e0", "e0"] and replay.scores["forecasts"].tolist() == [
        2,
        2,
    ]
    assert rows["observed"].tolist() == [
        len(catalog.select(start=day, end=day + 7)) for day in (0.1, 7)
    ]
    assert rows["median"].iloc[1] == pytest.approx(
        ek.forecast_aftershocks(catalog, **QUICK, start=7).table["median"][7], rel=0.15
    )
    assert len(replay.plot()) == 2

    scores = ek.replay_forecasts(
        simulated, mc=3, fit=model, every=25, start=200, simulations=200, rng=0
    ).scores
    assert (
        scores["covered"]["ETAS"] > 0.9
        and scores["log_score"]["ETAS"] > scores["log_score"]["Poisson"]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mainshock": "e5", "start": 0}, "before the mainshock"),
        ({"mainshock": "nobody"}, "neither"),
        ({"regime": "mars"}, "california"),
        ({"mc": 7}, "below mc"),
        ({"region": ek.Box(x=500, y=0, width=10)}, "outside region"),
        ({"fit": "yes"}, "must be an ETAS fit"),
    ],
)
def test_bad_input(catalog, change, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.forecast_aftershocks(catalog, **QUICK | change)


def test_the_command(catalog, tmp_path, capsys):
    ek.write_catalog(catalog, path := tmp_path / "events.parquet")
    flags = "--mc 3 --mainshock e0 --start 2020-01-02 --duration 7 --regime california --simulations 500"
    assert main(["forecast", str(path), *flags.split()]) == 0
    printed = capsys.readouterr().out
    assert (
        repr(ek.forecast_aftershocks(catalog, **QUICK, start=1)) in printed
        and "What happened" in printed
    )


@pytest.mark.parametrize(
    ("year", "mainshock", "observed"),
    [(1992, "1992-06-28", 684), (1994, "1994-01-17", 263), (2010, "2010-04-04", 665)],
)
@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
def test_the_first_week_of_real_sequences(data, year, mainshock, observed):
    catalog = ek.read_catalog(next(data.glob(f"scedc/{year}.*")))
    row = ek.replay_forecasts(
        catalog,
        mc=3,
        mainshocks=[mainshock],
        after=[1 / 24],
        regime="california",
        simulations=500,
        rng=0,
    ).table.iloc[0]
    assert row["observed"] == observed and row["covered"] and row["high"] < 20 * row["low"]


def test_other_large_events_are_noticed():
    events = {"t": [0.1, 0.5, 0.6], "magnitude": [6, 8.4, 6.2], "x": [0, 10, 100], "y": 0}
    catalog, options = (
        ek.Catalog(events, origin="2020-01-01"),
        {"mc": 5, "simulations": 20, "rng": 0},
    )
    with pytest.warns(ek.EtaskitWarning, match="M8.4 has followed"):
        assert ek.forecast_aftershocks(catalog, mainshock=0.1, **options).max_magnitude == 8.9
    with pytest.warns(ek.EtaskitWarning, match="M8.4 came 0.1 days before"):
        ek.forecast_aftershocks(catalog, mainshock=0.6, **options)
    with pytest.warns(ek.EtaskitWarning, match="taken to be an M6,"):
        ek.forecast_aftershocks(catalog, mainshock="2020-01-01", start=0.3, **options)
