"""What a user of pandas types first."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek

CATALOG = ek.datasets.example()
ENDS = st.none() | st.integers(-20_000, 20_000)


@given(ENDS, ENDS, st.sampled_from([None, 1, 3]))
def test_slices_are_pandas_s(start, stop, step):
    part = CATALOG[start:stop:step]
    pd.testing.assert_frame_equal(
        part.events, CATALOG.events[start:stop:step].reset_index(drop=True)
    )
    assert part["t"].between(part.start, part.end).all()


def test_masks_of_every_kind():
    mask = CATALOG["magnitude"] >= 4
    right = CATALOG.select(min_magnitude=4)
    shuffled = CATALOG.events.sort_values("depth")["magnitude"] >= 4
    for key in (mask, mask.to_numpy(), mask.tolist(), shuffled, mask.astype("boolean").where(mask)):
        assert CATALOG[key].events.equals(right.events)
        assert (CATALOG[key].start, CATALOG[key].end) == (CATALOG.start, CATALOG.end)


def test_a_mask_with_other_labels_never_picks_the_wrong_events():
    by_time = CATALOG.events.set_index("time")["magnitude"] >= 4
    assert CATALOG[by_time].events.equals(CATALOG.select(min_magnitude=4).events)
    names = [f"ci{row}" for row in range(len(CATALOG))]
    by_depth = CATALOG.events.set_index("depth")["magnitude"] >= 4
    for mask in (by_time.set_axis(names), by_time[::-1], by_depth, by_depth.sort_index()):
        with pytest.raises(ek.EtaskitError, match="to_numpy"):
            CATALOG[mask]


def test_time_that_is_cut_away_never_counts_as_quiet():
    early = CATALOG["time"] < "2005"
    rate = ek.fit_etas(CATALOG.select(end="2005"), mc=2).model.mu
    for part in (CATALOG[early], CATALOG[: early.sum()]):
        assert ek.fit_etas(part, mc=2).model.mu == pytest.approx(rate, rel=0.01)
    with pytest.warns(ek.EtaskitWarning, match="count as quiet"):
        CATALOG[early & (CATALOG["magnitude"] > 2)]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        (0, "events.iloc"),
        ([0, 1], "events.iloc"),
        ([True], "mask has 1 values"),
        (slice("2005", "2006"), "select"),
        (slice(None, None, -1), "time order"),
        ("mag", "needs a mag column"),
    ],
)
def test_other_keys_say_what_to_do(key, message):
    with pytest.raises(ek.EtaskitError, match=message):
        CATALOG[key]


def test_tables_and_pointers():
    assert CATALOG.head(3).equals(CATALOG.events.head(3))
    assert CATALOG.describe().loc["max", "magnitude"] == 7
    assert list(CATALOG[["depth", "t"]]) == ["depth", "t"]
    with pytest.raises(AttributeError, match=r"catalog\.events\.groupby"):
        CATALOG.groupby("depth")
    with pytest.raises(AttributeError, match=r"catalog\['depth'\]"):
        CATALOG.depth.max()
    with pytest.raises(ek.EtaskitError, match="never changes"):
        CATALOG["new"] = 1
    assert len(pickle.loads(pickle.dumps(copy.deepcopy(CATALOG[:5])))) == 5


def test_a_fit_s_intervals_and_shortcuts(simulated, tmp_path):
    fit = ek.fit_etas(simulated, mc=3, fixed={"alpha": 1.5})
    table, profile = fit.table, fit.profile()
    for name in profile.index:
        ends = table.loc[name, ["low", "high"]].tolist()
        assert ends == pytest.approx(
            profile.loc[name, ["low", "high"]].tolist(), abs=0.3 * table.stderr[name]
        )
    assert table.loc["alpha", "note"] == "fixed" and np.isnan(table.loc["alpha", "low"])
    assert fit.conf_int(level=0.6827).high["p"] == pytest.approx(
        fit.model.p + fit.stderr["p"], rel=1e-4
    )
    fit.save(tmp_path / "fit")
    one, other = ek.load(tmp_path / "fit").forecast(7, rng=0), ek.forecast(fit, 7, rng=0)
    assert (one.counts == other.counts).all()


SMALL = CATALOG.select(start="2012-06", end="2012-06-16 12:00")
REGION = ek.Box(longitude=-117, latitude=34.3, width=400)
QUICK = {"simulations": 40, "rng": 0}
DOORS = {
    "fit": lambda **mc: ek.fit_etas(SMALL, **mc).model.mc,
    "space-time": lambda **mc: ek.fit_spacetime_etas(SMALL[::4], region=REGION, **mc).model.mc,
    "grid": lambda **mc: ek.fit_etas_grid(SMALL, **mc).table.mc[0],
    "b": lambda **mc: ek.estimate_b(SMALL, **mc).mc,
    "omori": lambda **mc: ek.sequences.fit_omori(SMALL, **mc).mc,
    "aftershocks": lambda **mc: (
        ek.forecast_aftershocks(SMALL, mainshock="2012-06-15", duration=0.1, **QUICK, **mc).model.mc
    ),
}


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
@pytest.mark.parametrize("door", DOORS.values(), ids=DOORS)
def test_mc_is_an_estimate_or_a_method_and_is_asked_for(door):
    estimate = ek.estimate_mc(SMALL, correction=1)
    assert door(mc=estimate) == pytest.approx(estimate.value)
    assert door(mc="maxc") == pytest.approx(1.85, abs=0.051)  # detection fades below 1.9
    with pytest.raises(ek.EtaskitError, match=r"give mc=.*at least 1\.[89]"):
        door()
    with pytest.raises(ek.EtaskitError, match="maxc"):
        door(mc="best")


def test_where_mc_is_optional_it_takes_an_estimate_too():
    mc = ek.estimate_mc(CATALOG, correction=0.5)
    assert (
        ek.scan_foreshocks(CATALOG, mc=mc, mainshocks="2012-06-15", step=200).table.mc.item()
        == mc.value
    )
    assert (
        ek.sequences.find_clusters(CATALOG, preset="california", mc=mc).settings["mc"] == mc.value
    )
    assert ek.sequences.stack([CATALOG], mc="maxc").mc == 1.8
    assert len(CATALOG.select(min_magnitude=mc)) == len(CATALOG.select(min_magnitude=2.3))


def test_a_method_sees_only_the_period_that_is_fitted():
    worse = CATALOG[(CATALOG["time"] > "2006") | (CATALOG["magnitude"] >= 2.5)]
    assert ek.fit_etas(worse, mc="maxc", end="2006").model.mc == 2.5


@pytest.mark.filterwarnings("ignore:left out:etaskit.EtaskitWarning")
def test_an_mc_in_the_slow_fade_of_a_real_catalog_is_doubted(data):
    catalog = ek.read_catalog([next(data.glob(f"scedc/{year}.*")) for year in range(1985, 1991)])
    for call in (ek.estimate_b, ek.fit_etas):
        for mc, message in ((1.0, "commonest"), (1.5, "b-value rises")):
            with pytest.warns(ek.EtaskitWarning, match=message):
                call(catalog, mc=mc)
    assert ek.fit_etas(catalog, mc=2.5).cautions == ()


def test_swapped_longitudes_are_doubted():
    with pytest.warns(ek.EtaskitWarning, match="swapped"):
        ek.Rectangle(west=-116, east=-118, south=33, north=35)
