"""Every variant of the model, through everything that takes a model or a fit.

The truth is `oracles.cascade`, which shares no code with the package.
"""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import etaskit as ek
from tests import oracles
from tests.storable import assert_same

DAYS, LARGEST = 2000, 6.0
BOX = ek.Box(x=0, y=0, width=400)
BASE = {"mu": 0.5, "A": 0.02, "alpha": 1.5, "c": 0.01, "p": 1.2, "mc": 3}
HELD = {"c": 0.01, "D": 1, "gamma": 0.5, "q": 2.5}  # in space-time fits, to keep them quick
SPACE = BASE | HELD | {"mu": 0.15, "region": BOX}
SHAPE = {"t": [0, 700, 1300, DAYS], "values": [0.6, 1.6, 1, 1]}
STEPS = {0: 3.4, 500: 3, 1600: 3.3}
CHANGING = {"completeness": ek.Curve(t=list(STEPS), values=list(STEPS.values())), "b_value": 1}


class Variant(NamedTuple):
    truth: object
    options: dict  # of the fit
    scan: dict | str  # the scan's options, or the words with which it refuses


VARIANTS = {
    "plain": Variant(ek.ETAS(**BASE), {}, {}),
    "rounded": Variant(ek.ETAS(**BASE, bin_width=0.2), {}, {}),
    "steps": Variant(
        ek.ETAS(**BASE, background=ek.Curve(**SHAPE)),
        {"background": "steps", "knots": SHAPE["t"][:-1]},
        {"background": "steps"},
    ),
    "spline": Variant(
        ek.ETAS(**BASE, background=ek.Curve(**SHAPE, kind="linear")),
        {"background": "spline", "knots": SHAPE["t"]},
        {"background": "spline"},
    ),
    "blind time": Variant(
        ek.ETAS(**BASE, blind_time=0.003, b_value=1),
        {"incompleteness": True},
        {"incompleteness": True},
    ),
    "rounded blind time": Variant(
        ek.ETAS(**BASE, blind_time=0.003, b_value=1, bin_width=0.1),
        {"incompleteness": True},
        {"incompleteness": True},
    ),
    "changing mc": Variant(ek.ETAS(**BASE, **CHANGING), {"mc": STEPS}, "changes with time"),
    "rounded changing mc": Variant(
        ek.ETAS(**BASE, **CHANGING, bin_width=0.1), {"mc": STEPS}, "changes with time"
    ),
    "space-time": Variant(ek.SpaceTimeETAS(**SPACE), {}, {"spacetime": "uniform"}),
    "rounded space-time": Variant(
        ek.SpaceTimeETAS(**SPACE, bin_width=0.2), {}, {"spacetime": "uniform"}
    ),
    "tapered": Variant(
        ek.SpaceTimeETAS(**SPACE, tau=20), {"taper": True}, {"spacetime": "uniform"}
    ),
    "space-time changing mc": Variant(
        ek.SpaceTimeETAS(**SPACE, **CHANGING), {"mc": STEPS}, "changes with time"
    ),
    "space-time blind time": Variant(
        ek.SpaceTimeETAS(**SPACE, blind_time=0.003, b_value=1),
        {"incompleteness": True, "fixed": {"blind_time": 0.003}},
        {"spacetime": "uniform"},
    ),
    "adaptive": Variant(
        ek.SpaceTimeETAS(**SPACE), {"background": "adaptive"}, {"spacetime": "adaptive"}
    ),
}
pytestmark = pytest.mark.parametrize("name", VARIANTS)


def observed(events, start=0, end=DAYS):
    return ek.Catalog(events[events["recorded"]], start=start, end=end)


@functools.cache
def world(name):
    return oracles.cascade(VARIANTS[name].truth, 0, DAYS, np.random.default_rng(1))


def fitted(name, catalog, **fixed):
    truth, options, _ = VARIANTS[name]
    if truth.region:
        return ek.fit_spacetime_etas(
            catalog,
            region=BOX,
            **{"mc": 3} | options | {"fixed": HELD | options.get("fixed", {}) | fixed},
        )
    return ek.fit_etas(catalog, fixed=fixed, **{"mc": 3} | options)


@functools.cache
def fit_of(name):
    return fitted(name, observed(world(name)))


def assert_same_mean(ours, theirs):
    error = np.sqrt(np.var(ours) / len(ours) + np.var(theirs) / len(theirs))
    assert error < 0.025 * np.mean(theirs)  # or the next line would prove little
    assert np.mean(ours) == pytest.approx(np.mean(theirs), abs=3.5 * error)


def test_fit(name):
    fit, truth = fit_of(name), VARIANTS[name].truth
    for parameter in ("A", "alpha", "p"):
        assert abs(fit.params[parameter] - getattr(truth, parameter)) < 3.5 * fit.stderr[parameter]
    assert fit.model.bin_width == pytest.approx(truth.bin_width)


def test_simulate(name):
    truth, rng = VARIANTS[name].truth, np.random.default_rng(2)
    assert_same_mean(
        [len(truth.simulate(DAYS, max_magnitude=LARGEST, rng=rng)) for _ in range(80)],
        [oracles.cascade(truth, 0, DAYS, rng)["recorded"].sum() for _ in range(80)],
    )


@functools.cache
def futures(name):
    """A forecast from the true model, and what may truly follow."""
    truth, rng = VARIANTS[name].truth, np.random.default_rng(3)
    forecast = ek.forecast(
        truth,
        365,
        catalog=observed(world(name)),
        b_value=1,
        max_magnitude=LARGEST,
        simulations=1000,
        rng=0,
    )
    return forecast, [
        oracles.cascade(truth, DAYS, DAYS + 365, rng, before=world(name)) for _ in range(200)
    ]


def test_forecast(name):
    forecast, truths = futures(name)
    assert_same_mean(forecast.counts[:, -1], [events["inside"].sum() for events in truths])


def test_number_test(name):
    forecast, truths = futures(name)
    shares = [
        forecast.number_test(observed(events, DAYS, DAYS + 365))["p_too_few"].iloc[-1]
        for events in truths[:60]
    ]
    assert np.mean(shares) == pytest.approx(0.5, abs=3.5 / np.sqrt(12 * 60))


def test_bootstrap(name):
    fit = fit_of(name)
    samples = fit.bootstrap(simulations=12, rng=0).samples
    for parameter in ("A", "alpha"):
        error = fit.stderr[parameter]
        assert samples[parameter].mean() == pytest.approx(fit.params[parameter], abs=1.3 * error)
        assert 0.4 * error < samples[parameter].std() < 2 * error


def test_profile(name):
    truth = VARIANTS[name].truth
    fit = (
        fitted(name, observed(world(name)), A=truth.A, p=truth.p) if truth.region else fit_of(name)
    )
    low, high = fit.profile(level=0.999).loc["alpha", ["low", "high"]]
    assert low < 1.5 < high
    assert high - low == pytest.approx(2 * 3.29 * fit.stderr["alpha"], rel=0.2)


@pytest.mark.filterwarnings("ignore:.*stopped on its:etaskit.EtaskitWarning")  # for a wrong alpha
def test_compare(name):
    free, catalog = fit_of(name), observed(world(name))
    fits = {"free": free} | {str(alpha): fitted(name, catalog, alpha=alpha) for alpha in (1.5, 0.5)}
    comparison = ek.compare_fits(fits)
    assert comparison.table["aic"].idxmax() == "0.5"
    assert comparison.table.loc["1.5", "aic"] < comparison.table.loc["free", "aic"] + 10


def test_decluster(name):
    events = world(name).query("recorded and inside")
    result = ek.decluster(observed(events), method="stochastic", fit=VARIANTS[name].truth, rng=0)
    chance = result.table["probability"].to_numpy()
    error = np.sqrt(np.sum(chance * (1 - chance)))
    assert chance.sum() == pytest.approx(events["background"].sum(), abs=3.5 * error)


def test_scan(name):
    truth, options, how = VARIANTS[name]
    events = world(name).query("recorded and inside")
    if isinstance(how, str):
        with pytest.raises(ek.EtaskitError, match=how):
            ek.scan_foreshocks(observed(events), mc=options["mc"], box_size=None)
        return
    swarm = dataclasses.replace(truth, mu=5, **{"background": None} if truth.background else {})
    planted = oracles.cascade(swarm, 1480, 1500, np.random.default_rng(0))
    catalog = observed(pd.concat([events, planted]))
    locals_ = [
        ek.LocalCatalog(
            catalog,
            mainshock_id=label,
            mainshock_t=catalog.select(start=day)["t"][0],
            mc=3,
            region=truth.region,
        )
        for label, day in (("swarm", 1500), ("quiet", 1000))
    ]
    table = ek.scan_foreshocks(locals_, fixed_alpha=[None], **how).table
    assert table["anomalous"].to_dict() == {"swarm": True, "quiet": False}


def test_save(name, tmp_path):
    fit = fit_of(name)
    ek.save(fit, tmp_path / "fit")
    again = ek.load(tmp_path / "fit")
    assert_same(again, fit)
    first, second = (
        ek.forecast(each, 30, simulations=20, max_magnitude=LARGEST, rng=0) for each in (fit, again)
    )
    assert np.array_equal(first.counts, second.counts)
