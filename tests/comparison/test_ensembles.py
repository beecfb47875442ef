import numpy as np
import pytest

import etaskit as ek
from etaskit.comparison import compare_ensembles, fit_etas_to_ensemble
from etaskit.physics import dfn

TRUTH = ek.ETAS(mu=0.04, A=0.006, alpha=np.log(10), c=0.003, p=1.2, mc=2.5)


@pytest.fixture(scope="module")
def catalogs():
    rng = np.random.default_rng(0)
    return [TRUTH.simulate(3652.5, max_magnitude=5.5, rng=rng) for _ in range(500)]


def test_the_pooled_likelihood_recovers_the_truth(catalogs):
    fit = fit_etas_to_ensemble(catalogs, mc=2.5, rng=0)
    assert (abs(fit.params - [0.04, 0.006, np.log(10), 0.003, 1.2]) < 3.5 * fit.stderr).all()
    assert fit.productivity.loc["after", "A"] == pytest.approx(0.006, rel=0.03)
    # The quick stack of simulated runs agrees with stacking them one catalog at a time.
    gap = fit.simulated.table - fit.observed.table
    assert (gap["count"].abs() < 3.5 * fit.observed.table["count_stderr"]).all()
    assert len(fit.plot()) == 3


def test_matching_the_curves_recovers_the_truth_from_a_poor_start(catalogs):
    from etaskit.comparison._matching import Experiment, match
    from etaskit.magnitudes._law import MagnitudeLaw

    experiment = Experiment(
        ek.sequences.stack(catalogs, mc=2.5),
        MagnitudeLaw(np.log(10), 2.5, 5.5),
        3652.5,
        4,
        1000,
    )
    poor = ek.ETAS(mu=0.1, A=0.001, alpha=np.log(10), c=0.05, p=1.0, mc=2.5)
    sides, rng = ["foreshocks", "aftershocks"], np.random.default_rng(0)
    model, _ = match(experiment, sides, poor, {"alpha": np.log(10)}, rng, lambda: None)
    assert (model.mu, model.A, model.p) == pytest.approx((0.04, 0.006, 1.2), rel=0.2)


@pytest.fixture(scope="module")
def networks():
    return {
        zone: dfn.simulate_ensemble(30, 30 * 365.25, zone_faults=zone, tolerance=0.1, rng=0)
        for zone in (1, 200)
    }


def test_a_dense_zone_makes_foreshocks(networks):
    result = compare_ensembles(networks, scan=True, mc=2.5)
    table = result.table
    assert (
        table.loc[1, "foreshock_exponent"] < 0.25
        and 0.4 < table.loc[200, "foreshock_exponent"] < 0.8
    )
    assert 0.65 < table.loc[200, "aftershock_exponent"] < 0.95
    assert table.loc[200, "aftershock_b_value"] == pytest.approx(1, abs=0.2)
    assert table.loc[200, "anomalous"] == result.scans[200].table["anomalous"].sum()
    assert (table["scanned"] == table["sequences"]).all()
    assert len(result.plot()[0].lines) == 2


@pytest.mark.filterwarnings("ignore:c stopped on")
def test_foreshocks_need_more_productivity_than_aftershocks(networks):
    before, after = (
        fit_etas_to_ensemble(networks[200], mc=2.5, target=side, simulations=500, rng=0)
        for side in ("foreshocks", "aftershocks")
    )
    assert before.branching_ratio > after.branching_ratio
    assert before.misfit["foreshocks"] < after.misfit["foreshocks"]
    assert after.misfit["aftershocks"] < before.misfit["aftershocks"]


def test_unlike_stacks_are_refused(catalogs):
    with pytest.raises(ek.EtaskitError, match="cannot be compared"):
        compare_ensembles({"a": ek.sequences.stack(catalogs[:20], before=100), "b": catalogs[:20]})
