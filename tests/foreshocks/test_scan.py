import dataclasses
import math
from fractions import Fraction

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import etaskit as ek
from etaskit.foreshocks.testing._windows import log_poisson_tail
from tests import oracles

EQUATION_4 = {
    "10489253",
    "10701405",
    "14598228",
    "14600292",
    "14898996",
    "15199593",
    "15199681",
    "37299263",
}


def flagged(scan, column):
    return set(scan.table.index[scan.table[column]])


def test_the_published_count(moutote):
    scan = ek.scan_foreshocks(moutote, tail="exclusive")
    assert flagged(scan, "anomalous") == EQUATION_4 | {"11001205", "15343145"}
    assert flagged(scan, "specific") == {"10489253", "14598228", "14600292", "37299263"}
    assert scan.roc().gain(0.01) == pytest.approx(5.7, abs=0.1)
    assert scan.roc(exclude=flagged(scan, "anomalous")).gain(0.01) == 0


def test_equation_4_and_better_fits_than_the_authors(moutote):
    scan = ek.scan_foreshocks(moutote)
    assert flagged(scan, "anomalous") == EQUATION_4
    assert len(scan.fits) == 106 and scan.fits["converged"].all()
    theirs = [local.model.log_likelihood(local.catalog) for local in moutote]
    assert (scan.fits.loc[scan.fits["fixed_alpha"].isna(), "log_likelihood"] >= theirs).all()


def test_the_authors_fits_give_their_declustering_result(moutote):
    assert flagged(ek.scan_foreshocks(moutote, refit=False), "background_specific") == {
        "14598228",
        "14600292",
    }


def test_planted_transients_are_found(regional, scan):
    assert len(scan.table) == 16
    assert flagged(scan, "anomalous") == set(regional[1])


@pytest.mark.parametrize("tail", ["inclusive", "exclusive"])
def test_every_window_agrees_with_direct_sums(model, tail):
    catalog = model.simulate(200, max_magnitude=6, rng=3)
    t = catalog.events["t"].to_numpy()
    local = ek.LocalCatalog(catalog, mainshock_id="m", mainshock_t=t[150], model=model)
    scan = ek.scan_foreshocks(local, refit=False, window=3, step=0.7, tail=tail)
    windows, ends = scan.windows, t[150] + scan.windows["end"].to_numpy()
    assert 3 <= ends[0] < 3.7 and 199.3 < ends[-1] <= 200 and np.allclose(np.diff(ends), 0.7)
    inside = (t >= ends[:, None] - 3) & (t < ends[:, None])
    observed = inside.sum(axis=1)
    expected = [oracles.expected_count(model, catalog, end - 3, end) for end in ends]
    p = np.where(observed, stats.poisson.sf(observed - (tail == "inclusive"), expected), 1)
    background = inside @ (model.mu / oracles.intensity(model, catalog, t))
    assert windows["observed"].tolist() == observed.tolist()
    assert windows["expected"].to_numpy() == pytest.approx(expected, rel=1e-7)
    assert 10 ** windows["log10_p"].to_numpy() == pytest.approx(p, rel=1e-6)
    assert windows["background"].to_numpy() == pytest.approx(background, rel=1e-7)

    last, fit = int(np.flatnonzero(ends == t[150])[0]), scan.fits.iloc[0]
    past = background[: last + 1]
    assert fit["observed"] == observed[last] and fit["p_hat"] == np.mean(p <= p[last])
    assert fit["background_p"] == pytest.approx(stats.poisson.sf(past[-1], past.mean()), rel=1e-6)
    assert fit["background_p_hat"] == np.mean(past > past[-1])


@pytest.mark.parametrize(("count", "mean"), [(3, 2), (150, 1), (400, 10), (3000, 1000)])
def test_tiny_p_values_against_exact_arithmetic(count, mean):
    tail = sum(Fraction(mean**n, math.factorial(n)) for n in range(count, count + 60))
    exact = math.log(tail.numerator) - math.log(tail.denominator) - mean
    assert log_poisson_tail(np.array([count]), np.array([float(mean)]))[0] == pytest.approx(
        exact, rel=1e-12
    )


def test_roc_against_mann_whitney(scan):
    p = scan.windows.groupby(["mainshock_id", "end"])["log10_p"].max()
    before = p.index.get_level_values("end") == 0
    roc = scan.roc()
    assert roc.area == pytest.approx(
        stats.mannwhitneyu(p[~before], p[before]).statistic / 16 / (~before).sum()
    )
    assert roc.gain(0.01) == pytest.approx((p[before] < -2).mean() / (p[~before] < -2).mean())
    assert scan.roc(exclude=scan.table.index[:3]).n_mainshocks == 13


def test_a_failure_is_a_row_with_its_reason(scan):
    good, other = scan.local_catalogs[:2]
    early = dataclasses.replace(
        other, mainshock_id="early", mainshock_t=other.catalog.events["t"][0]
    )
    with pytest.warns(ek.EtaskitWarning, match="2 of 3 mainshocks"):
        result = ek.scan_foreshocks([dataclasses.replace(other, mc=8), good, early])
    first, second, third = result.table["reason"]
    assert "at least 10 events" in first and not second and "too soon" in third
    assert result.table["log10_p"].iloc[1] == scan.table["log10_p"].iloc[0]
    assert len(result.plot()) == 2 and "2 could not be analysed" in repr(result)
    with pytest.raises(ek.EtaskitError, match="was not analysed"):
        result.plot("early")


def test_a_scan_in_which_everything_fails(scan):
    with pytest.warns(ek.EtaskitWarning, match="2 of 2"):
        result = ek.scan_foreshocks(scan.local_catalogs[:2], mc=9)
    assert not result.table["anomalous"].any() and result.fits.empty and "0 of 0" in repr(result)


@pytest.mark.parametrize("backend", ["threading", "loky", "sequential"])
def test_the_same_result_on_any_backend(scan, backend):
    with joblib.parallel_config(backend=backend):
        again = ek.scan_foreshocks(scan.local_catalogs[:3], n_jobs=2)
    pd.testing.assert_frame_equal(again.fits, scan.fits.head(6), check_exact=True)


def test_mc_is_accepted_or_estimated(scan):
    two = [dataclasses.replace(local, mc=None) for local in scan.local_catalogs[:2]]
    assert ek.scan_foreshocks(two, mc={int(two[0].mainshock_id): 1.0}).table["mc"].tolist() == [
        1,
        0.5,
    ]
    assert ek.scan_foreshocks(two, mc=0.8).table["mc"].tolist() == [0.8, 0.8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tail": "both"}, "tail must be one of"),
        ({"window": 0}, "window must be greater"),
        ({"step": 1e-6}, "lengthen the step"),
        ({"fixed_alpha": [2, 2]}, "different values"),
        ({"box_size": 10}, "box_size= selects mainshocks"),
        ({"mc": {"nobody": 1}}, "'nobody'"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_settings(scan, options, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.scan_foreshocks(scan.local_catalogs, **options)


def test_no_mainshocks(regional):
    with pytest.raises(ek.EtaskitError, match="no mainshock was found: 0 of"):
        ek.scan_foreshocks(regional[0], min_magnitude=8)


def test_figures_show_the_tables(scan):
    name = scan.table.index[1]
    free = scan.windows[(scan.windows["mainshock_id"] == name) & scan.windows["fixed_alpha"].isna()]
    assert (scan.plot(int(name))[0].lines[0].get_ydata() == free["log10_p"]).all()
    assert (
        scan.plot_background(name)[0].lines[0].get_ydata()[-1] == scan.table.loc[name, "observed"]
    )
    assert len(scan.plot()[1].get_yticks()) == scan.table["anomalous"].sum()
    assert len(scan.plot_background()[0].lines[0].get_ydata()) == 16


@pytest.mark.parametrize("method", ["gft", "b-stability", "ks"])
def test_any_mc_method(scan, method):
    local = scan.local_catalogs[0]
    assert (
        ek.scan_foreshocks(local, mc=method).table["mc"].iloc[0]
        == ek.estimate_mc(local.catalog, method=method).value
    )
