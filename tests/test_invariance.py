"""Results do not depend on where day 0 is, nor on where in its bin mc is."""

import functools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etaskit as ek

ORIGIN = pd.Timestamp("2000-01-01")
FITS = {
    "plain": {"mc": 3},
    "spline": {"mc": 3, "background": "spline", "knots": 5},
    "changing mc": {"mc": {"2000-01-01": 3.3, "2000-09-01": 3}},
    "blind time": {"mc": 3, "incompleteness": True},
}


@functools.cache
def dated(days_earlier=0.0):
    model = ek.ETAS(
        mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3, bin_width=0.1, blind_time=0.01, b_value=1
    )
    events = model.simulate(600, max_magnitude=6, transient=(200, 300, 2), rng=0).events
    time = (ORIGIN + pd.to_timedelta(events["t"], unit="D")).dt.round("ms")
    return ek.Catalog(
        {"time": time, "magnitude": events["magnitude"]},
        origin=ORIGIN - pd.Timedelta(seconds=round(days_earlier * 86400)),
        start="2000-01-01",
        end="2001-08-23",
    )


@functools.cache
def fit_of(name):
    return ek.fit_etas(dated(), end="2001-06-01", **FITS[name])


def results(fit, catalog):
    forecast = ek.forecast(
        fit, 30, catalog=catalog, start="2001-06-01", simulations=50, max_magnitude=6, rng=0
    )
    background = ek.decluster(
        catalog.select(start="2000-09-01", end="2001-06-01"),
        method="stochastic",
        fit=fit.model,
        rng=0,
    )
    return [
        fit.model.expected_count(catalog, "2000-06-01", "2001-01-01"),
        fit.model.log_likelihood(catalog),
        fit.model.branching_ratio(horizon=100),
        len(fit.model.simulate(100, history=catalog, max_magnitude=6, rng=0)),
        background.table["probability"].sum(),
        *forecast.table["mean"],
        *forecast.probabilities(magnitudes=[3, 4.5]).to_numpy().ravel(),
        *forecast.number_test(catalog)["observed"],
    ]


@pytest.mark.parametrize("name", FITS)
@settings(max_examples=6)
@given(st.floats(-20_000, 20_000))
def test_another_origin_changes_nothing(name, days):
    fit, moved = fit_of(name), dated(days)
    assert results(fit, moved) == pytest.approx(results(fit, dated()), rel=1e-6)
    again = ek.fit_etas(moved, end="2001-06-01", **FITS[name])
    assert again.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-3)


@pytest.mark.parametrize("name", ["plain", "blind time", "spline"])
@settings(max_examples=6)
@given(st.floats(2.901, 3))
def test_mc_within_its_bin_changes_nothing(name, mc):
    fit = ek.fit_etas(dated(), end="2001-06-01", **FITS[name] | {"mc": mc})
    assert results(fit, dated()) == pytest.approx(results(fit_of(name), dated()), rel=1e-3)
    assert fit.branching_ratio == pytest.approx(fit_of(name).branching_ratio, rel=1e-3)


@settings(max_examples=3)
@given(st.floats(2.901, 3))
def test_nor_does_it_change_a_calibration(mc):
    def calibrated(mc):
        scan = ek.scan_foreshocks(
            dated(), mc=mc, box_size=None, min_magnitude=4.8, fixed_alpha=[None]
        )
        return scan.calibrate(simulations=20, rng=0).table["calibrated_p"].to_numpy()

    assert calibrated(mc) == pytest.approx(calibrated(3), abs=0.02)


@settings(max_examples=5)
@given(st.floats(-20_000, 20_000))
def test_a_series_of_mc_keeps_its_dates(days):
    catalog = dated()
    thinned = ek.Catalog(catalog.events.query("t > 300 or magnitude >= 3.5"))
    series = ek.estimate_mc_through_time(thinned, window=100)
    assert len(np.unique(series.table["mc"])) > 1
    assert ek.estimate_b(dated(days), mc=series).value == pytest.approx(
        ek.estimate_b(catalog, mc=series).value
    )
