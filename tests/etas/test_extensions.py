import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import etaskit as ek
from etaskit.catalog.internal import Period
from etaskit.etas.core._detection import outside_blind_times
from etaskit.etas.core._observations import Observations
from etaskit.etas.internal import magnitude_law
from etaskit.etas.temporal._changing_mc import ChangingMcLikelihood
from etaskit.etas.temporal._extended import ExtendedLikelihood
from etaskit.magnitudes.internal import Threshold
from tests import oracles

LN10 = np.log(10)
SHAPE = ek.Curve(t=[0, 30, 31, 70], values=[1, 0.2, 5, 1], kind="linear")
STEPS = ek.Curve(t=[0, 20, 55], values=[3.5, 3, 3.2])
VARIANTS = {
    "spline": {"background": SHAPE},
    "steps": {"background": dataclasses.replace(SHAPE, kind="steps")},
    "blind": {"blind_time": 0.02, "b_value": 1.1},
    "blind and spline": {"blind_time": 0.02, "b_value": 1.1, "background": SHAPE},
    "changing mc": {"completeness": STEPS, "b_value": 1.1},
    "changing mc and spline": {"completeness": STEPS, "b_value": 1.1, "background": SHAPE},
}


def plain_rate(model, events, s):
    """The recorded rate, written out from the definitions."""
    t, m = events
    size = np.exp(model.alpha * (m - 3))
    rate = model.mu * (model.background(s) if model.background else 1)
    rate += model.A * np.sum(size[t < s] * (s - t[t < s] + model.c) ** -model.p)
    return -np.expm1(-model.blind_time * rate) / model.blind_time if model.blind_time else rate


@pytest.mark.parametrize("name", [name for name in VARIANTS if "mc" not in name])
def test_rates_and_counts_against_quadrature(model, name):
    model = dataclasses.replace(model, **VARIANTS[name])
    catalog = model.simulate(80, max_magnitude=6.5, rng=4)
    t, _ = events = catalog.events[["t", "magnitude"]].to_numpy().T
    assert model.intensity(catalog, t) == pytest.approx(
        [plain_rate(model, events, s) for s in t], rel=1e-7
    )
    edges = np.unique(np.clip([*t, 20, 30, 31, 55, 70, 10, 75], 10, 75))
    pieces = [
        integrate.quad(lambda s: plain_rate(model, events, s), *edges[i : i + 2])[0]
        for i in range(len(edges) - 1)
    ]
    assert model.expected_count(catalog, 10, 75) == pytest.approx(sum(pieces), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("changing mc", 1e-3), ("changing mc and spline", 0.02)]
)
def test_missed_events_trigger_as_their_integral_equation_says(model, name, tolerance):
    model = dataclasses.replace(model, **VARIANTS[name])
    catalog = model.simulate(80, max_magnitude=6.5, rng=4)
    edges, counts = oracles.counts_with_missed_events(model, catalog)
    cuts = np.searchsorted(edges, catalog["t"][::8])
    assert model.expected_count(catalog, 0, edges[cuts]) == pytest.approx(
        np.append(0, counts.cumsum())[cuts], rel=tolerance
    )
    rates = model.intensity(catalog, (edges[1:] + edges[:-1]) / 2)
    assert np.median(abs(rates * np.diff(edges) / counts - 1)) < 2 * tolerance + 0.002


@pytest.mark.parametrize("name", VARIANTS)
def test_the_searched_likelihood_and_its_derivatives(model, name):
    model = dataclasses.replace(model, **VARIANTS[name])
    catalog = model.simulate(100, max_magnitude=6.5, rng=4)
    basis, blind = model.background or ek.Curve(t=[0], values=[1]), bool(model.blind_time)
    data = Observations.of(catalog, Threshold(3, model.completeness), Period(10, 90))
    if model.completeness:
        likelihood = ChangingMcLikelihood(data, basis, magnitude_law(model))
    else:
        likelihood = ExtendedLikelihood(data, basis, 0.005 if blind else None)
    params = np.array(
        [*(0.5 * np.array(basis.values)), 0.02, 1.5, 0.01, 1.2, *[0.02, 1.1 * LN10] * blind]
    )
    point = likelihood(params)
    assert point.value == pytest.approx(
        model.log_likelihood(catalog, start=10, end=90), abs=0.05 if blind else 1e-6
    )
    for index, step in enumerate(np.diag(params * 1e-5)):
        up, down, width = likelihood(params + step), likelihood(params - step), 2 * step[index]
        assert point.gradient[index] == pytest.approx(
            (up.value - down.value) / width, rel=1e-4, abs=1e-5
        )
        assert point.hessian[index] == pytest.approx(
            (up.gradient - down.gradient) / width, rel=1e-3, abs=1e-4
        )


@given(st.integers(0, 10**6))
def test_the_blind_time_rule_against_all_pairs(seed):
    rng = np.random.default_rng(seed)
    t, m = np.sort(rng.uniform(0, 10, 60)), rng.integers(0, 6, 60).astype(float)
    lag = t[:, None] - t
    assert (
        outside_blind_times(t, m, 0.5).tolist()
        == (~((lag > 0) & (lag < 0.5) & (m > m[:, None])).any(axis=1)).tolist()
    )


@pytest.mark.parametrize("decimals", [9, 1])
def test_the_blind_time_corrects_alpha_and_b(decimals):
    truth = ek.ETAS(
        mu=1,
        A=0.004,
        alpha=2,
        c=0.001,
        p=1.15,
        mc=2 - 0.05 * (decimals == 1),
        blind_time=100 / 86400,
        b_value=1,
    )
    catalogs = [
        ek.Catalog(
            truth.simulate(3000, max_magnitude=7, rng=s).events.round({"magnitude": decimals})
        )
        for s in range(12)
    ]
    plain = [ek.fit_etas(catalog, mc=2) for catalog in catalogs]
    assert np.mean([(fit.model.alpha - 2) / fit.stderr["alpha"] for fit in plain]) < -4
    fits = [ek.fit_etas(catalog, mc=2, incompleteness=True) for catalog in catalogs]
    scores = np.array([fit.params[["alpha", "b_value"]] for fit in fits])
    errors = np.array([fit.stderr[["alpha", "b_value"]] for fit in fits])
    assert (np.mean(abs(scores - [2, 1]) < 2 * errors, axis=0) >= 0.75).all()
    assert scores.mean(axis=0) == pytest.approx([2, 1], abs=0.04)


def test_a_complete_catalog_needs_no_blind_time(simulated):
    held = ek.fit_etas(simulated, mc=3, incompleteness=True, fixed={"blind_time": 0})
    assert held.log_likelihood == pytest.approx(
        ek.fit_etas(simulated, mc=3).log_likelihood, abs=1e-5
    )
    assert held.model.b_value == pytest.approx(ek.estimate_b(simulated, mc=3).value, rel=1e-4)


def test_a_changing_mc_recovers_the_parameters(model):
    catalog = model.simulate(10_000, max_magnitude=7, rng=0)
    seen = ek.Catalog(catalog.events.query("t > 5000 or magnitude >= 3.8"))
    fit = ek.fit_etas(seen, mc={0: 3.8, 5000: 3})
    assert (abs(fit.params - [0.5, 0.02, 1.5, 0.01, 1.2]) < 3.5 * fit.stderr).all()
    assert ek.fit_etas(catalog, mc={0: 3.8, 5000: 3}).n_events == len(seen)
    series = ek.estimate_mc_through_time(seen, window=1000, step=1000)
    assert ek.fit_etas(seen, mc=series).model.completeness.values[0] == pytest.approx(3.8, abs=0.11)


def test_a_changing_mc_does_not_bias_the_fit(model):
    scores = []
    for seed in range(12):
        events = model.simulate(8000, max_magnitude=7, rng=seed).events
        seen = ek.Catalog(events.query("t > 6000 or magnitude >= 4"), start=0, end=8000)
        fit = ek.fit_etas(seen, mc={0: 4, 6000: 3})
        scores.append((fit.params - [0.5, 0.02, 1.5, 0.01, 1.2]) / fit.stderr)
    assert (abs(np.mean(scores, axis=0)) < 1).all()
    assert np.mean(np.abs(scores) < 1.96) > 0.85


@pytest.mark.parametrize("kind", ["spline", "steps"])
def test_a_planted_transient_is_recovered(model, kind):
    catalog = model.simulate(2000, max_magnitude=7, transient=(900, 930, 4), rng=0)
    fit = ek.fit_etas(catalog, mc=3, background=kind)
    rate = fit.model.mu * fit.model.background(np.arange(2000))
    assert 900 <= rate.argmax() <= 930 and rate[905:925].mean() == pytest.approx(4.5, rel=0.35)
    assert np.median(rate) == pytest.approx(0.5, rel=0.35)
    assert fit.aic < ek.fit_etas(catalog, mc=3).aic - 20
    assert fit.plot()[2].lines[0].get_ydata().max() == fit.background["rate"].max()


def test_a_steady_background_is_smoothed_flat(simulated):
    fit = ek.fit_etas(simulated, mc=3, background="spline")
    assert np.ptp(fit.model.background.values) < 0.5 and fit.n_params < 10


@pytest.mark.parametrize("kind", ["linear", "steps"])
def test_simulation_follows_the_background(model, kind):
    shape = dataclasses.replace(SHAPE, kind=kind)
    t = dataclasses.replace(model, mu=100, A=0, background=shape).simulate(90, rng=0).events["t"]
    grid = np.linspace(0, 90, 90_001)
    total = np.cumsum(np.interp(grid, shape.t, shape.values) if kind == "linear" else shape(grid))
    assert stats.kstest(t, lambda s: np.interp(s, grid, total / total[-1])).pvalue > 0.01
    assert len(t) == pytest.approx(total[-1] / 10, rel=0.03)


@pytest.mark.parametrize("options", [{"incompleteness": True}, {"background": "spline"}])
def test_the_scan_takes_both(model, options):
    catalog = model.simulate(1500, max_magnitude=6, transient=(980, 1000, 3), rng=0)
    local = ek.LocalCatalog(
        catalog, mainshock_id="m", mainshock_t=catalog.select(start=1000).events["t"][0], mc=3
    )
    scan = ek.scan_foreshocks(local, fixed_alpha=[None], **options)
    assert (
        scan.table["anomalous"].all()
        and scan.fits["log_likelihood"][0] >= ek.fit_etas(catalog, mc=3).log_likelihood - 0.01
    )


@pytest.mark.parametrize("convention", ["sapp", "ptprocess", "r-etas", "bayesianetas", "base10"])
def test_other_packages_formulas_give_our_rate(model, convention):
    theirs = model.to_convention(convention, **{"reference": 6.2} if convention == "sapp" else {})
    mu, K, alpha, c, p = theirs.values()
    rate = {
        "sapp": K * np.exp(alpha * (5 - 6.2)) / (0.3 + c) ** p,
        "ptprocess": K * np.exp(alpha * 2) * (1 + 0.3 / c) ** -p,
        "r-etas": K * np.exp(alpha * 2) * (p - 1) / c * (1 + 0.3 / c) ** -p,
        "bayesianetas": K * np.exp(alpha * 2) * (p - 1) * c ** (p - 1) / (0.3 + c) ** p,
        "base10": K * 10 ** (alpha * 2) / (0.3 + c) ** p,
    }[convention]
    assert mu + rate == pytest.approx(
        oracles.intensity(model, ek.Catalog({"t": [0], "magnitude": 5}), [0.3])[0]
    )
    assert pytest.approx(0.02) == ek.ETAS.from_convention(convention, theirs, mc=3, reference=6.2).A


def test_lmizrahis_kernel_integrates_to_our_rate(model):
    theirs = model.to_convention("lmizrahi", log10_d=-0.3, gamma=1.1, rho=0.6, area=1e4)
    reach = 10**-0.3 * np.exp(1.1 * 2.05)
    space = integrate.quad(lambda r: 2 * np.pi * r * (r * r + reach) ** -1.6, 0, np.inf)[0]
    rate = (
        10 ** theirs["log10_k0"]
        * np.exp(theirs["a"] * 2.05)
        * space
        / 0.31 ** (1 + theirs["omega"])
    )
    assert 1e4 * 10 ** theirs["log10_mu"] + rate == pytest.approx(
        model.intensity(ek.Catalog({"t": [0], "magnitude": 5}), 0.3)
    )
    assert pytest.approx(0.02) == ek.ETAS.from_convention("lmizrahi", theirs, mc=3, area=1e4).A
