import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from etaskit.sequences import find_clusters
from tests.spatial import on_the_globe, single_mode

QUADRANTS = {
    f"{x}{y}": ek.Box(x=x * 2500, y=y * 2500, width=5000) for x in (-1, 1) for y in (-1, 1)
}


@pytest.fixture(scope="module")
def catalog():
    return single_mode(20_000, size=10_000, mu=15)


@pytest.fixture(scope="module")
def clusters(catalog):
    return find_clusters(catalog, preset="california", mc=2)


@given(st.integers(0, 10**6))
def test_triggers_against_all_pairs(seed):
    rng = np.random.default_rng(seed)
    t, m = (
        np.sort(rng.uniform(0, 100, 200)),
        (5.6 + rng.exponential(0.43, 200)).round(1).clip(max=9.5),
    )
    x, y = rng.normal(0, 150, (2, 200))
    length = 2 * (7 * 10 ** (1.5 * m + 9.05) / (16 * 30e5)) ** (1 / 3) / 1000
    lag = t - t[:, None]
    boxed = (np.maximum(abs(x - x[:, None]), abs(y - y[:, None])) <= 2.5 * length[:, None]) & (
        lag > 0
    )
    eligible = ~(boxed & (lag <= 30) & (m[:, None] > m)).any(axis=0)
    claims = boxed & (lag <= 2) & eligible[:, None]
    table = find_clusters(ek.Catalog({"t": t, "magnitude": m, "x": x, "y": y})).table
    assert table["is_trigger"].tolist() == eligible.tolist()
    assert (
        table["trigger"].tolist()
        == np.where(claims.any(axis=0), (claims * m[:, None]).argmax(axis=0), -1).tolist()
    )


def test_the_classes_and_their_edges():
    catalog = ek.Catalog(
        {"t": np.arange(7) / 10, "magnitude": [6.8, 7.0, 6.6, 6.5, 6.0, 5.9, 5.5], "x": 0, "y": 0}
    )
    table = find_clusters(catalog).table
    flags = {
        kind: np.flatnonzero(table[f"is_{kind}"]).tolist()
        for kind in ("foreshock", "doublet", "aftershock")
    }
    assert flags == {"foreshock": [0], "doublet": [1, 2], "aftershock": [3, 4]}


def test_the_antimeridian_changes_nothing():
    small = single_mode(2000, size=20)
    here, there = (find_clusters(on_the_globe(small, at), preset="california") for at in (0, 180))
    assert here.table.equals(there.table)
    pd.testing.assert_frame_equal(
        here.nucleation_tests(split=3).table, there.nucleation_tests(split=3).table
    )


@pytest.mark.parametrize(("decimals", "ratios"), [(9, [0.28, 0.134]), (1, [0.293, 0.106])])
def test_predictions_1_and_2_hold(catalog, decimals, ratios):
    rounded = ek.Catalog(catalog.events.round({"magnitude": decimals}))
    result = find_clusters(rounded, preset="california", mc=2.1).regional_rates(regions=QUADRANTS)
    table = result.table
    assert table["ratio"].tolist() == pytest.approx(ratios, abs=0.003)
    # Offspring of offspring are claimed as well, which lifts all three rates a little unevenly.
    assert table["observed"].to_numpy() == pytest.approx(table["predicted"], rel=0.15)
    assert len(result.plot()[0].lines) == 5
    # At the size of the paper's catalog, about 6,000 triggers, that is too little to reject.
    paper_sized = find_clusters(rounded.select(end=500), preset="california", mc=2.1)
    assert (paper_sized.regional_rates(regions=QUADRANTS).table["chi_square_p_value"] > 0.01).all()


def test_predictions_3_and_4_hold(clusters):
    result = clusters.productivity(min_triggered=3)
    assert result.table["estimate"].tolist() == pytest.approx([1, 1, 1], abs=0.08)
    assert len(result.plot()) == 3


def test_baths_law_holds(clusters):
    result = clusters.bath_law(min_magnitude=4.5)
    assert abs(result.r) < 0.1 and result.table["gap"].max() <= 2.5
    assert result.plot().lines[-1].get_ydata()[0] == result.mean_gap


def test_the_doublet_test_passes_single_mode_and_sees_planted_pairs(catalog, clusters):
    honest = clusters.doublet_test(min_magnitude=4, rng=0)
    assert honest.p_value > 0.01 and honest.simulated.mean() == pytest.approx(
        honest.observed, rel=0.15
    )
    twins = catalog.events.query("magnitude > 4").iloc[::20]
    planted = ek.Catalog(
        pd.concat(
            [catalog.events, twins.assign(t=twins["t"] + 0.5, magnitude=twins["magnitude"] - 0.1)]
        )
    )
    assert (
        find_clusters(planted, preset="california", mc=2)
        .doublet_test(min_magnitude=4, rng=0)
        .p_value
        < 0.001
    )
    assert honest.plot().lines[0].get_xdata()[0] == honest.observed


def test_a_planted_nucleation_phase_is_detected(catalog, clusters):
    honest = clusters.nucleation_tests()
    assert (honest.table["p_value"][:3] > 0.01).all() and len(honest.plot()) == 6
    rng, large = np.random.default_rng(0), catalog.events.query("magnitude > 4.5 and t > 2")
    extra = large.loc[large.index.repeat(rng.poisson(3 * (large["magnitude"] - 4)))]
    east, north = rng.normal(size=(2, len(extra))) * (extra["magnitude"].to_numpy() - 4.3)
    size = extra["magnitude"] - rng.uniform(1, 2.5, len(extra))
    extra = extra.assign(
        t=extra["t"] - rng.uniform(0, 2, len(extra)),
        x=extra["x"] + east,
        y=extra["y"] + north,
        magnitude=size,
    )
    table = (
        find_clusters(ek.Catalog(pd.concat([catalog.events, extra])), preset="california", mc=2)
        .nucleation_tests()
        .table
    )
    assert (table["p_value"][:3] < 0.01).all() and np.sign(table["r"][:3]).tolist() == [-1, 1, 1]


def test_the_smallest_circle():
    t, x, y = np.array([[0, 0.1, 0.2, 0.3, 1], [3, -3, 0, 0, 0], [0, 0, 9, 1, 0]])
    three = pd.concat(
        pd.DataFrame({"t": t + 100 * k, "magnitude": [3, 3, 3, 3, 5], "x": x, "y": y})
        for k in range(3)
    )
    tests = find_clusters(ek.Catalog(three), preset="california").nucleation_tests()
    assert tests.mainshocks["radius"].tolist() == pytest.approx([5, 5, 5])


def test_the_global_cmt_catalog(data):
    catalog = ek.read_catalog(data / "global/gcmt_1976_2019_M5_shallow.csv").select(end="2002")
    rates = find_clusters(catalog).regional_rates().regions.loc["all"]
    assert rates[["doublet_rate", "foreshock_rate", "aftershock_rate"]].tolist() == pytest.approx(
        [0.071, 0.026, 0.15], rel=0.02
    )


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
def test_southern_california(data):
    catalog = ek.read_catalog([next(data.glob(f"scedc/{year}.*")) for year in range(1975, 2002)])
    table = (
        find_clusters(catalog.select(drop_blasts=True), preset="california").productivity().table
    )
    assert table["estimate"][:2].tolist() == pytest.approx([1, 1], abs=0.06)


def test_density_is_events_for_each_square_that_holds_any():
    x = np.r_[np.repeat([10, 60, 110], 4), 1010, 1020]
    events = {"t": np.arange(14) / 10, "magnitude": [7, *[6.2] * 13], "x": x, "y": 10}
    regions = {"west": ek.Box(x=0, y=0, width=500), "east": ek.Box(x=1000, y=0, width=500)}
    rates = find_clusters(ek.Catalog(events)).regional_rates(regions=regions)
    assert rates.regions["density"].to_dict() == {"west": 4, "east": 2, "all": 3.5}


def test_the_area_tests_without_lone_foreshocks(clusters):
    tests = clusters.nucleation_tests(split=3)
    several = tests.mainshocks.query("nearby > 1")
    assert (tests.mainshocks.query("nearby == 1")["radius"] == 0).all()
    row = tests.table.loc["area on largest foreshock, two or more"]
    assert row["n"] == len(several) < tests.table["n"]["area on largest foreshock"]
    assert row["r"] == pytest.approx(several["radius"].corr(several["nearby_largest"]))


def test_small_events_in_the_far_north_do_not_trigger():
    events = {"t": [0, 100, 200], "magnitude": [2.4, 2.4, 2.6], "latitude": [35, 41, 41]}
    catalog = ek.Catalog(events | {"longitude": -122})
    for options, expected in (({}, [True, False, True]), ({"sparse_region": None}, [True] * 3)):
        clusters = find_clusters(catalog, preset="california", **options)
        assert clusters.table["is_trigger"].tolist() == expected
