import dataclasses
import re

import numpy as np
import pytest
from scipy import stats

import etaskit as ek
from etaskit.foreshocks.testing._rivals import rival_tests
from etaskit.foreshocks.validation._candidates import Candidacy, running_chances
from etaskit.magnitudes._law import MagnitudeLaw

MODEL = ek.ETAS(mu=0.3, A=0.02, alpha=1.6, c=0.01, p=1.15, mc=2)
RULE = {"box_size": None, "lookback": 100, "start": 20}


def simulated(seed, model=MODEL):
    return model.simulate(1000, max_magnitude=6, rng=seed)


@pytest.fixture(scope="module")
def fresh():
    """Mainshocks of pure ETAS, selected by the real rule and tested with the true parameters."""
    found = [
        dataclasses.replace(local, mainshock_id=f"{seed}/{local.mainshock_id}", model=MODEL)
        for seed in range(150)
        for local in ek.select_mainshocks(simulated(seed), **RULE)
    ]
    return ek.scan_foreshocks(found, refit=False, step=100)


@pytest.fixture(scope="module")
def calibration(scan):
    return scan.calibrate(simulations=40, rng=0)


def test_weights_count_the_mainshocks_of_the_real_rule():
    rule, law = Candidacy(4.0, 30, 100.0, 20.0), MagnitudeLaw.checked(1, 2, 6)
    weights = counts = 0
    for catalog in map(simulated, range(300)):
        rarity = rule.rarities(law, catalog["magnitude"].to_numpy())
        weights += running_chances(
            catalog["t"].to_numpy().copy(), np.arange(len(catalog)), rarity, rule
        )[-1]
        counts += len(ek.select_mainshocks(catalog, **RULE, min_events=30))
    assert counts == pytest.approx(weights, abs=3 * np.sqrt(weights))


def test_calibrated_p_values_are_uniform(fresh):
    scan = dataclasses.replace(fresh, settings=fresh.settings | {"lookback": 100})
    result = scan.calibrate(simulations=15, rng=0)
    for level in (0.05, 0.2, 0.5):
        assert (
            stats.binomtest(
                int((result.table.calibrated_p < level).sum()), len(result.table), level
            ).pvalue
            > 0.01
        )
    assert result.p_value > 0.01


def test_planted_transients_are_discovered(regional, calibration):
    table = calibration.table
    assert set(table.index[table.discovery]) >= set(regional[1])
    assert table.q_value.to_numpy() == pytest.approx(
        stats.false_discovery_control(table.calibrated_p)
    )
    assert 0 < calibration.expected_by_chance < 1
    assert (calibration.roc.low <= calibration.roc.high).all()
    assert len(calibration.plot()) == 2


def test_an_ensemble_as_the_null(fresh):
    scan = ek.scan_foreshocks(list(fresh.local_catalogs[:3]), refit=False, step=100)
    table = scan.calibrate(null=fresh).table
    ranks = [
        ((fresh.table.log10_p <= level).sum() + 1) / (len(fresh.table) + 1)
        for level in scan.table.log10_p
    ]
    assert table.calibrated_p.to_numpy() == pytest.approx(ranks)
    own = ek.scan_foreshocks(simulated(0), mc=2, **RULE)
    assert (
        own.calibrate(null=[simulated(1), simulated(2)])
        .table.cautions.str.contains("has only")
        .all()
    )
    with pytest.raises(ek.EtaskitError, match="another fixed_alpha"):
        own.calibrate(null=fresh)


@pytest.mark.parametrize(
    ("change", "caution"), [({"A": 0.2}, "explosive"), ({"mu": 0.005}, "seldom")]
)
def test_hard_fits_are_flagged(fresh, change, caution):
    local = dataclasses.replace(fresh.local_catalogs[0], model=dataclasses.replace(MODEL, **change))
    scan = ek.scan_foreshocks([local], refit=False)
    scan = dataclasses.replace(scan, settings=scan.settings | {"min_events": 20})
    row = scan.calibrate(simulations=200, rng=0).table.iloc[0]
    assert caution in row.cautions
    assert 0 < row.calibrated_p <= 1


@pytest.mark.parametrize("options", [{"incompleteness": True}, {"background": "spline"}])
def test_extended_models_calibrate_like_the_plain_one(options):
    plain, extended = (
        ek.scan_foreshocks(simulated(0), mc=2, fixed_alpha=[None], **RULE, **more).calibrate(
            simulations=60, rng=0
        )
        for more in ({}, options)
    )
    shifts = [
        (each.table.calibrated_p - each.table.p_value).to_numpy() for each in (plain, extended)
    ]
    assert shifts[0] == pytest.approx(shifts[1], abs=0.1)


def test_gamma_null_against_drawn_gaps():
    rng = np.random.default_rng(0)
    t = np.cumsum(rng.gamma(0.5, 4, 50_000))
    found = rival_tests(
        np.append(t, t[-1] + np.linspace(2, 19, 18)), t[-1] + 20.001, 20, 1e6, "inclusive"
    )
    counts = (rng.gamma(0.5, 4, (50_000, 60)).cumsum(axis=1) < 20).sum(axis=1)
    assert found["gamma_p"] == pytest.approx((counts >= 18).mean(), rel=0.1)
    assert np.log(found["poisson_p"]) == pytest.approx(stats.poisson.logsf(17, 5), rel=0.05)


def test_sensitivity_equals_fresh_scans(regional, scan):
    result = scan.sensitivity(
        windows=[10], mc_shifts=[0.5], box_sizes=[40], catalog=regional[0], draws=10, rng=0
    )
    found = result.table.set_index(["setting", "mainshock_id"]).p_value
    shifted = (scan.table.mc + 0.5).to_dict()
    for name, options in {
        "window": {"window": 10},
        "mc_shift": {"mc": shifted},
        "box_size": {"box_size": 40, "mc": scan.table.mc},
    }.items():
        wanted = ek.scan_foreshocks(regional[0], **options).table.p_value
        assert found[name].to_numpy() == pytest.approx(wanted, rel=1e-5)
    assert (result.robustness[regional[1]] > 0.5).all()
    assert result.plot().images
    with pytest.raises(ek.EtaskitError, match="pass the regional catalog"):
        scan.sensitivity(box_sizes=[40])


def test_power_without_triggering_is_poisson_s(fresh):
    model = dataclasses.replace(MODEL, A=0, mu=2)
    scan = ek.scan_foreshocks(
        [dataclasses.replace(fresh.local_catalogs[0], model=model)], refit=False
    )
    needed = scan.power(simulations=3000, rng=0).events.item()
    assert stats.poisson.sf(stats.poisson.isf(0.01, 40), 40 + needed) == pytest.approx(
        0.8, abs=0.06
    )


def test_report_is_self_contained_and_keeps_text_as_text(scan, calibration, tmp_path):
    hostile = "<script>$x</script>"
    small = ek.scan_foreshocks([dataclasses.replace(scan.local_catalogs[0], mainshock_id=hostile)])
    small.write_report(tmp_path / "r.html", calibration=small.calibrate(simulations=10, rng=0))
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert hostile not in page
    assert "&lt;script&gt;$x" in page
    assert [source[:5] for source in re.findall(r'src="([^"]*)', page)] == ["data:"] * 5
    with pytest.raises(ek.EtaskitError, match="not of this scan"):
        small.write_report(tmp_path / "r.html", calibration=calibration)
