"""The further options of the space-time model: each is a true density, sees no future, and is recovered."""

import dataclasses
import functools

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import etaskit as ek
from etaskit.catalog.internal import Period
from etaskit.etas.internal import process_of
from etaskit.etas.spacetime.fitting._extended import ExtendedLikelihood
from etaskit.etas.spacetime.fitting._search import coordinates
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._ruptures import Trace
from etaskit.magnitudes.internal import Threshold
from tests.storable import assert_same

pytestmark = pytest.mark.filterwarnings("ignore:.*stopped on its:etaskit.EtaskitWarning")

REGION = ek.Rectangle(west=179.2, east=-179.3, south=-18, north=-16.6)
BASE = {
    "mu": 0.7,
    "A": 0.016,
    "alpha": 1.6,
    "c": 0.005,
    "p": 1.15,
    "D": 0.5,
    "gamma": 0.7,
    "q": 1.9,
    "mc": 3,
}
DAYS, LARGEST = 2000, 6.8
STEPS = {0: 3.4, 600: 3, 1500: 3.3}
TRUTHS = {
    "learning": ({"even_share": 0.3}, {"background": "learning"}),
    "scaling": (
        {"size_exponent": 0.5, "spacing_exponent": -0.15, "age_exponent": -0.05},
        {"local_scaling": True},
    ),
    "ruptures": ({"rupture_width": 0.08}, {"ruptures": True}),
    "sequences": ({"sequence_spread": 0.8}, {"sequence_productivity": True}),
    "blind time": (
        {"blind_time": 0.002, "b_value": 1, "A": 0.0045, "alpha": 2.3, "c": 0.01},
        {"incompleteness": True},
    ),
    "changing mc": (
        {"completeness": ek.Curve(t=list(STEPS), values=list(STEPS.values())), "b_value": 1},
        {"mc": STEPS},
    ),
}


def merged(*names):
    return tuple(
        {key: value for name in names for key, value in TRUTHS[name][side].items()}
        for side in (0, 1)
    )


SPATIAL = ("learning", "scaling", "ruptures", "sequences")
TRUTHS["all, corrected"] = merged(*SPATIAL, "changing mc")
TRUTHS["all, corrected"][1]["rate_correction"] = True
TRUTHS["all, blind"] = merged(*SPATIAL, "blind time")
COMBINED = ["all, corrected", "all, blind"]


def truth(name, **changes):
    return ek.SpaceTimeETAS(**BASE | {"region": REGION} | TRUTHS[name][0] | changes)


@functools.cache
def world(name):
    return truth(name).simulate(DAYS, max_magnitude=LARGEST, rng=4)


@functools.cache
def fit_of(name):
    return ek.fit_spacetime_etas(world(name), region=REGION, **{"mc": 3} | TRUTHS[name][1])


@pytest.mark.parametrize("name", TRUTHS)
def test_simulate_and_recover(name):
    fit, wanted = fit_of(name), truth(name)
    if "size_exponent" in fit.params:  # a fit takes its own catalog's spacing and age as typical
        spacing, age = fit.model.typical_spacing, fit.model.typical_age
        wanted = truth(name, A=wanted.A * spacing**-0.15 * age**-0.05, D=wanted.D * spacing**0.5)
    errors = (fit.params - [getattr(wanted, each) for each in fit.params.index]) / fit.stderr
    # Two biases are known. A blind time's formula is an approximation, as in the temporal model, and a
    # learnt rupture's errors add to its width.
    for each, most in {
        "c": 2.5 * bool(wanted.blind_time),
        "blind_time": 2,
        "rupture_width": 3,
    }.items():
        if most and each in errors:
            assert 0.8 < fit.params[each] / getattr(wanted, each) < most
            del errors[each]
    assert fit.converged and errors.notna().all() and errors.abs().max() < 3.5
    assert fit.log_likelihood == pytest.approx(fit.model.log_likelihood(fit.catalog), abs=1e-3)
    if name not in COMBINED:  # the option is felt
        plain = (
            ek.fit_spacetime_etas(world(name), mc=3, region=REGION)
            if name != "changing mc"
            else None
        )
        assert plain is None or fit.aic < plain.aic


def test_a_correction_finds_a_daily_cycle_and_a_dead_time():
    rng = np.random.default_rng(0)
    t = np.sort(rng.uniform(0, 200, 8000))
    t, kept = t[rng.random(8000) < np.exp(0.4 * np.sin(2 * np.pi * t) - 0.4)], [-1.0]
    for each in t:
        kept += [each] * bool(each - kept[-1] > 80 / 86400)
    place = rng.uniform(-50, 50, (2, len(kept) - 1))
    catalog = ek.Catalog(
        {
            "t": kept[1:],
            "magnitude": 3 + rng.exponential(0.4, len(kept) - 1),
            "x": place[0],
            "y": place[1],
        }
    )
    held = {name: BASE[name] for name in ("alpha", "c", "p", "D", "gamma", "q")} | {"A": 1e-9}
    fit = ek.fit_spacetime_etas(
        catalog, mc=3, region=ek.Box(x=0, y=0, width=100), fixed=held, rate_correction=True
    )
    assert fit.model.correction.weights[1:3] == pytest.approx([0.4, 0], abs=0.06)
    dead, live = (
        fit.model.intensity(catalog, catalog["t"][100:200] + lag / 86400).mean() for lag in (50, 90)
    )
    assert dead < 0.15 * live
    assert len(fit.model.simulate(200, rng=0)) == pytest.approx(len(catalog), rel=0.05)


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
def test_the_recommended_model_stays_sane_after_ridgecrest(data):
    catalog = ek.read_catalog(data / "earthquakenpp/SCEDC_20.csv.gz").select(min_magnitude=3.5)
    region = ek.Rectangle(west=-122, east=-114, south=32, north=37)
    fit = ek.fit_spacetime_etas(catalog, mc=3.5, region=region, end="2014", preset="recommended")
    forecast = ek.forecast(fit, 30, start="2019-07-07T03:20", simulations=40, rng=0)
    assert 1 / 3 < forecast.table["median"][30] / forecast.number_test(catalog)["observed"][30] < 3
    assert "forecast_aftershocks" in forecast.cautions[0]


@pytest.mark.parametrize("name", ["learning", "scaling", "all, corrected"])
def test_simulated_times_are_what_the_likelihood_expects(name):
    t = world(name).select(region=REGION)["t"].to_numpy()
    gaps = truth(name).expected_count(world(name), t[:-1], t[1:])
    assert stats.kstest(gaps, "expon").pvalue > 0.003


@pytest.mark.parametrize("name", COMBINED)
def test_the_gradient_matches_finite_differences(name):
    fit, catalog = fit_of(name), world(name)
    events = Events(
        catalog, Threshold.of(fit.model.completeness or 3, catalog), REGION, Period(300, 900)
    )
    likelihood = ExtendedLikelihood(
        events, dataclasses.replace(fit.model, correction=None), fit._settings().search_space(600)
    )
    x = coordinates(likelihood, {}) + 0.02
    steps = 1e-4 * np.eye(len(x))
    wanted = [
        (likelihood.point(x + step).value - likelihood.point(x - step).value) / 2e-4
        for step in steps
    ]
    assert likelihood.point(x).gradient == pytest.approx(wanted, abs=2e-3)


@pytest.mark.parametrize("name", COMBINED)
def test_no_score_uses_its_own_event_or_a_later_one(name):
    model = truth(name, mu=3, correction=fit_of(name).model.correction)
    catalog = model.simulate(1500, max_magnitude=LARGEST, rng=1).select(region=REGION)
    events, rng = (
        catalog.events[["t", "magnitude", "longitude", "latitude"]],
        np.random.default_rng(0),
    )
    row = (
        events["magnitude"][5000:-500].idxmax() + 12
    )  # in the tree's range, and while a sequence is learnt
    later = events[row + 1 :].sample(frac=0.5, random_state=0)
    later = later.assign(
        magnitude=later["magnitude"] + 1, latitude=rng.permutation(later["latitude"])
    )
    altered = ek.Catalog(
        pd.concat([events[:row], events.loc[[row]].assign(magnitude=7.5), later]), start=0, end=1500
    )
    first, second = (process_of(model, each) for each in (catalog, altered))
    ours, theirs = (process.scored_rates(Period(0, 1500)) for process in (first, second))
    assert ours[: row + 1] == pytest.approx(theirs[: row + 1], rel=1e-7)
    assert abs(np.log(ours[row + 1] / theirs[row + 1])) > 0.01
    t = events["t"].to_numpy()[: row + 1]
    assert first.expected_count(0, t) == pytest.approx(second.expected_count(0, t), rel=1e-5)


@pytest.mark.parametrize("name", COMBINED)
def test_each_density_integrates_to_one(name):
    box = ek.Box(x=0, y=0, width=40)
    model = truth(
        name,
        region=box,
        D=1.5,
        size_exponent=0.1,
        rupture_width=0.2,
        correction=fit_of(name).model.correction,
    )
    catalog = model.simulate(300, max_magnitude=LARGEST, rng=3)
    mainshock = catalog.events.loc[catalog["magnitude"].idxmax()]
    assert mainshock["magnitude"] > 5
    x, y = np.meshgrid(*[np.arange(-19.95, 20, 0.1)] * 2)
    for t in mainshock["t"] + np.array([-1, 0.001, 5]):
        assert model.intensity(catalog, t, x=x, y=y).sum() * 0.01 == pytest.approx(
            model.intensity(catalog, t), rel=1e-3
        )

    # In time: the chance of the next event's coming in each instant, and of its not having come.
    past = catalog.select(end=mainshock["t"] + 0.01)
    last = past["t"].iloc[-1]
    past, lags = ek.Catalog(past.events, start=0, end=last + 30), np.geomspace(1e-9, 30, 20_000)
    survival = np.exp(-model.expected_count(past, last, last + lags))
    density = model.intensity(past, last + lags) * survival
    assert integrate.trapezoid(density, lags) + survival[-1] == pytest.approx(1, abs=1e-3)


def test_a_given_trace_carries_the_first_aftershocks():
    rng, count = np.random.default_rng(0), 400
    sequence = {
        "t": 1000 + np.append(0, 10 ** rng.uniform(-3, 2, count)),
        "magnitude": np.append(7, 3 + rng.exponential(0.3, count)),
        "longitude": 179.8 + np.append(0, rng.normal(0, 0.01, count)),
        "latitude": np.append(-17.5, rng.uniform(-17.5, -17, count)),
        "event_id": ["big"] + [""] * count,
    }
    catalog = ek.Catalog(
        pd.concat([world("ruptures").events, pd.DataFrame(sequence)]), origin="2000-01-01"
    )
    fits = [
        ek.fit_spacetime_etas(catalog, mc=3, region=REGION, ruptures=each)
        for each in (False, True, {"big": [(179.8, -17.5), (179.8, -17.2), (179.8, -17)]})
    ]
    assert np.all(np.diff([fit.log_likelihood for fit in fits]) > 20)
    moved = ek.Catalog(catalog.events.drop(columns="t"), origin="1990-01-01")
    assert fits[2].model.log_likelihood(moved) == pytest.approx(fits[2].log_likelihood, abs=0.01)
    events = ek.forecast(
        fits[2].model, 0.01, catalog=catalog, start=1000, simulations=50, rng=0
    ).events
    assert (abs(events["longitude"] - 179.8) < 0.1).mean() > 0.7 and (
        events["latitude"] > -17.25
    ).mean() > 0.3
    with pytest.raises(ek.EtaskitError, match="from its epicentre"):
        ek.fit_spacetime_etas(
            catalog, mc=3, region=REGION, ruptures={"big": [(-17.5, 79.8), (-17, 79.8)]}
        )


def test_the_width_about_a_known_trace_is_recovered():
    corners = {"east": (179.8, 179.8, -179.9), "north": (-17.5, -17.2, -17.0)}
    model = truth(
        "ruptures", alpha=2, A=0.005, large_magnitude=9, traces=(Trace(t=0.0, **corners),)
    )
    first = ek.Catalog({"t": [0.0], "magnitude": 7.5, "longitude": 179.8, "latitude": -17.4})
    events = pd.concat(
        [first.events, model.simulate(1000, history=first, max_magnitude=6.5, rng=0).events]
    )
    fit = ek.fit_spacetime_etas(
        ek.Catalog(events),
        mc=3,
        region=REGION,
        ruptures={0.0: np.transpose(list(corners.values()))},
        large_magnitude=9,
    )
    assert fit.params["rupture_width"] == pytest.approx(0.08, abs=3 * fit.stderr["rupture_width"])
    assert fit.stderr["rupture_width"] < 0.01


def test_a_forecast_learns_a_sequence_s_productivity():
    model = truth(
        "sequences", mu=1e-3, A=0.004, region=ek.Box(x=0, y=0, width=2000), mc=3, alpha=2, gamma=0
    )
    expected = 0.004 * np.exp(8) * np.diff(-((np.array([0, 1, 3]) + 0.005) ** -0.15)) / 0.15
    t = np.append(0, np.geomspace(1e-3, 0.99, 600))
    history = ek.Catalog(
        {
            "t": t,
            "magnitude": np.append(7, 3 + np.geomspace(1e-3, 0.1, 600)),
            "x": 0.5 * np.cos(1e4 * t),
            "y": 0,
        },
        start=0,
        end=1,
    )
    runs = ek.forecast(
        model, 2, catalog=history, b_value=2, max_magnitude=4, simulations=300, rng=0
    ).counts[:, -1]
    assert runs.mean() == pytest.approx(600 / expected[0] * expected[1], rel=0.12)
    assert 3 * expected[0] < 600


@pytest.mark.parametrize("name", COMBINED)
def test_a_forecast_continues_as_a_simulation_would(name):
    """The state taken from a history is the one that the simulator itself would have reached."""
    model, rng, shares = truth(name), np.random.default_rng(0), []
    for _ in range(30):
        catalog = model.simulate(260, max_magnitude=6, rng=rng)
        forecast = ek.forecast(
            model, 60, catalog=catalog, start=200, max_magnitude=6, simulations=60, rng=rng
        )
        shares.append(forecast.number_test(catalog)["p_too_few"].iloc[-1])
    assert stats.kstest(shares, "uniform").pvalue > 0.003


@pytest.mark.parametrize("name", COMBINED)
def test_maps_declustering_refits_and_files(name, tmp_path):
    fit, catalog = fit_of(name), world(name)
    grid = fit.grid(cells=12)
    assert grid["expected"].sum() == pytest.approx(
        fit.model.expected_count(catalog, 0, DAYS), rel=0.02
    )
    assert 0.6 < grid["residual"][grid["expected"] > 5].std() < 1.4

    table = ek.decluster(catalog, method="stochastic", fit=fit, rng=0).table[
        REGION.contains(catalog)
    ]
    assert (table["parent"] < 0).sum() == pytest.approx((catalog["parent"] == -1).sum(), rel=0.1)
    assert table["probability"].sum() == pytest.approx((table["parent"] < 0).sum(), rel=0.06)

    assert (
        fit.bootstrap(simulations=2, rng=0).samples["q"] - fit.params["q"]
    ).abs().max() < 4 * fit.stderr["q"]
    ek.save(fit, tmp_path / "fit")
    assert_same(ek.load(tmp_path / "fit"), fit)
    assert ek.forecast(fit, 30, simulations=200, uncertainty=True, rng=0).counts[:, -1].mean() > 15


def test_a_map_is_the_integral_of_the_intensity():
    box = ek.Box(x=0, y=0, width=40)
    model = truth("ruptures", region=box, D=1.5, rupture_width=None)
    catalog = model.simulate(60, max_magnitude=6, rng=0)
    grid = ek.fit_spacetime_etas(
        catalog, mc=3, region=box, fixed={name: BASE[name] for name in list(BASE)[1:-1]}
    ).grid(cells=8)
    t, m, x0, y0 = catalog.events[["t", "magnitude", "x", "y"]].to_numpy().T
    weight = 0.016 * np.exp(1.6 * (m - 3)) * (0.005**-0.15 - (60.005 - t) ** -0.15) / 0.15
    size, (x, y) = (
        0.5 * np.exp(0.7 * (m - 3)),
        np.meshgrid(*[np.arange(-19.95, 20, 0.1)] * 2, indexing="ij"),
    )
    density = (1 + ((x[..., None] - x0) ** 2 + (y[..., None] - y0) ** 2) / size) ** -1.9 @ (
        weight * 0.9 / (np.pi * size)
    )
    wanted = 0.01 * density.reshape(8, 50, 8, 50).sum(axis=(1, 3)).ravel()
    assert (grid["expected"] - grid["background"]).to_numpy() == pytest.approx(wanted, rel=0.03)


def test_a_preset_gives_way_to_what_the_user_says():
    catalog = world("learning").select(end=600)
    with pytest.warns(ek.EtaskitWarning, match="no event reaches M9"):
        fit = ek.fit_spacetime_etas(
            catalog,
            mc=3,
            region=REGION,
            preset="recommended",
            background="uniform",
            taper=False,
            rate_correction=False,
            large_magnitude=9,
        )
    assert (
        fit.model.even_share is None
        and fit.model.correction is None
        and "size_exponent" in fit.params
        and "tau" not in fit.params
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preset": "best"}, "recommended"),
        ({"preset": "recommended", "incompleteness": True}, "rate_correction=False"),
        ({"local_scaling": True, "method": "em"}, "only the plain model"),
        ({"incompleteness": True, "mc": {0: 3, 100: 3.5}}, "not both"),
        ({"large_magnitude": 5}, "needs ruptures="),
        ({"ruptures": "yes"}, "maps events to traces"),
        ({"ruptures": {5.0e5: [(0, 0), (1, 1)]}}, "no event"),
        ({"preset": "recommended", "mc": 5}, "need at least"),
        ({"tolerance": -1}, "tolerance"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.fit_spacetime_etas(world("learning"), region=REGION, **{"mc": 3} | options)


def test_learnt_curvature_shrinks_with_the_information():
    """A positive parameter that runs to 0 is flat in its logarithm, whatever was learnt before."""
    from etaskit._numerics.internal import Point, Secant

    def at(x):  # of -exp(x), whose information is taken as a third of the truth
        return Point(
            np.array([x]), -np.exp(x), np.array([-np.exp(x)]), np.array([[-np.exp(x) / 3]])
        )

    secant = Secant()
    for x in np.arange(3, -9, -0.2):
        curvature = -secant.improved(at(x)).hessian[0, 0]
    assert curvature == pytest.approx(np.exp(x), rel=0.3)
