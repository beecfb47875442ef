import numpy as np
import pytest

import etaskit as ek
from tests import oracles


def test_the_table_baselines_and_held_out_gain(simulated):
    fits = {
        name: ek.fit_etas(simulated, mc=3, end=1500, fixed=fixed)
        for name, fixed in (("free", None), ("two", {"alpha": 2}))
    }
    result = ek.compare_fits(fits, baselines=["poisson", "omori"], held_out=(1500, None))
    table, size, later = result.table, fits["free"].n_events, len(simulated.select(start=1500))
    assert table["delta_aic"].sort_values().index.tolist() == ["free", "two", "omori", "poisson"]
    assert table["n_params"].tolist() == [5, 4, 1, 4] and set(table["events"]) == {size}
    assert table.loc["poisson", "bic"] == pytest.approx(
        np.log(size) - 2 * (size * np.log(size / 1500) - size)
    )
    assert result.tests[["simpler", "richer", "freedom"]].to_numpy().tolist() == [
        ["two", "free", 1]
    ]
    free, two = (oracles.log_likelihood(fit.model, simulated, 1500, 2000) for fit in fits.values())
    assert table.loc["two", "gain"] == pytest.approx((two - free) / later, abs=1e-7)
    assert table.loc["poisson", "gain_high"] < 0 and len(result.plot()) == 8


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
@pytest.mark.parametrize(
    ("simple", "rich"), [({"fixed": {"alpha": 1.5}}, {}), ({}, {"incompleteness": True})]
)
def test_likelihood_ratio_tests_have_their_size(model, simple, rich):
    rng, p = np.random.default_rng(0), []
    for _ in range(200):
        catalog = model.simulate(900, max_magnitude=6.5, rng=rng)
        p.append(
            ek.compare_fits(
                {k: ek.fit_etas(catalog, mc=3, **o) for k, o in enumerate((simple, rich))}
            ).tests["p_value"][0]
        )
    assert np.mean(np.array(p) < 0.1) == pytest.approx(0.1, abs=0.055)


@pytest.mark.parametrize(
    ("other", "cause"),
    [({"mc": 3.5}, "mc and events differ"), ({"mc": 3, "start": 50}, "start and events differ")],
)
def test_different_events_are_not_ranked(simulated, other, cause):
    with pytest.warns(ek.EtaskitWarning, match=cause):
        result = ek.compare_fits(
            {"a": ek.fit_etas(simulated, mc=3), "b": ek.fit_etas(simulated, **other)}
        )
    assert result.table["delta_aic"].isna().all() and result.tests.empty


def test_a_held_out_period_must_be_unseen(simulated):
    with pytest.raises(ek.EtaskitError, match="overlaps"):
        ek.compare_fits({"a": ek.fit_etas(simulated, mc=3)}, held_out=(1500, 2000))


def test_the_grid(simulated):
    variants = {"free": {}, "two": {"fixed": {"alpha": 2}}}
    with pytest.warns(ek.EtaskitWarning, match="4 of 12 fits failed"):
        grid = ek.fit_etas_grid(
            {"a": simulated}, mc=[3, 3.5, 9], periods=[(None, None), (100, 1900)], variants=variants
        )
    row = grid.table.query("mc == 3.5 and variant == 'two' and start == 100").iloc[0]
    assert (
        row["p"] == ek.fit_etas(simulated, mc=3.5, start=100, end=1900, fixed={"alpha": 2}).model.p
    )
    assert len(grid.plot()[0].containers) == 4
