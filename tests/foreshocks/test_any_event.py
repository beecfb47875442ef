"""Named mainshocks, placebos, descriptions of anomalies, and scans with no mainshock."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import etaskit as ek
from etaskit._numerics.internal import LagBins, running_sums, window_sums
from etaskit.cli._app import main
from etaskit.etas.core._quick_cascade import QuickCascade
from etaskit.etas.internal import magnitude_law
from etaskit.foreshocks.validation._migration import migration
from tests import oracles

FEW = ek.Catalog(
    {
        "time": [
            "2001-01-01 00:00:00",
            "2001-03-01 10:00:00.4",
            "2001-03-01 15:00:00",
            "2001-05-01",
        ],
        "magnitude": [3, 4, 5, 7],
        "event_id": ["10", "11", "12", "13"],
        "x": [0, 0, 30, 60],
        "y": 0,
    }
)


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("11", "11"),
        (11, "11"),
        ("2001-03-01", "12"),
        ("2001-03-01 10:00:00", "11"),
        ("2001-03-01T19:00:20+09:00", "11"),
        (pd.Timestamp("2001-05-01"), "13"),
        (120.0, "13"),
    ],
)
def test_naming_a_mainshock(name, found):
    assert [local.mainshock_id for local in ek.select_mainshocks(FEW, mainshocks=name)] == [found]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("99", "no event has the id"),
        ("2001-04-01", "nearest is at 2001-05-01"),
        ("Landers", "neither"),
        ([], "empty"),
    ],
)
def test_a_name_that_fits_no_event(name, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.select_mainshocks(FEW, mainshocks=name)


def test_boxes_grow_with_magnitude_and_the_error_says_so():
    found = ek.select_mainshocks(FEW, box_size="rupture", min_events=0)
    assert [local.region.width for local in found] == [20, 20, 98]
    with pytest.raises(ek.EtaskitError, match="a larger box, box_size=100, 1 would be"):
        ek.scan_foreshocks(FEW, min_magnitude=7, min_events=1)


@pytest.mark.parametrize(
    ("c", "p", "width"), [(0.01, 1.2, 0), (1e-4, 0.8, 0.1), (0.1, 1.0, 0), (0.5, 2.5, 0)]
)
def test_the_quick_cascade_against_the_general_one(c, p, width):
    model = ek.ETAS(mu=1, A=1, alpha=1.5, c=c, p=p, mc=3, bin_width=width)
    model = dataclasses.replace(
        model, A=0.7 / model.branching_ratio(max_magnitude=5.05, horizon=200)
    )
    empty, rng = ek.Catalog({"t": [], "magnitude": []}, start=0, end=200), np.random.default_rng(0)
    cascade = QuickCascade(model, magnitude_law(model, 1, 5.05), empty)
    quick = [(t, cascade.magnitudes[level]) for t, level in cascade.runs(200, 10**5, rng)]
    general = [
        model.simulate(200, max_magnitude=5.05, rng=rng).events[["t", "magnitude"]].to_numpy().T
        for _ in range(200)
    ]
    for measure in (lambda t, m: len(t), lambda t, m: m.mean(), lambda t, m: np.median(np.diff(t))):
        assert (
            stats.ttest_ind(*([measure(*run) for run in runs] for runs in (quick, general))).pvalue
            > 0.003
        )


def test_window_sums_against_the_direct_sum(model, simulated):
    t, ends = simulated["t"].to_numpy().copy(), np.append(simulated["t"][100::300], 2000)
    productivity = model.A * np.exp(model.alpha * (simulated["magnitude"].to_numpy()[:, None] - 3))
    found = window_sums(
        t,
        running_sums(t, np.arange(len(t)), productivity),
        LagBins.of([(0.01, 1.2)], 20, 2000),
        ends,
    )
    assert found[0] == pytest.approx(
        [oracles.expected_count(model, simulated, end - 20, end) - 10 for end in ends], rel=0.003
    )


def test_placebos_are_the_scan_of_smaller_mainshocks(simulated):
    options = {"box_size": None, "mc": 3, "lookback": 30, "step": 500, "start": 20}
    placebo = ek.scan_foreshocks(simulated, min_magnitude=5.5, **options).placebo()
    wanted = ek.scan_foreshocks(simulated, min_magnitude=4.5, **options).table.query(
        "magnitude < 5.5"
    )
    assert placebo.table["p_value"].to_numpy() == pytest.approx(wanted["p_value"], rel=1e-6)
    assert placebo.table["episode"].nunique() == wanted["episode"].nunique() < len(wanted)
    assert placebo.rate == wanted["anomalous"].mean() and placebo.plot().containers


def test_transients_before_large_events_stand_out_from_placebos(scan):
    placebo = scan.placebo(min_magnitude=2)
    assert placebo.p_value < 0.01 and placebo.expected < 1.5


def test_the_qtm_placebos(moutote):
    placebo = ek.scan_foreshocks(moutote, step=500).placebo()
    assert 0.05 < placebo.rate < 0.17 and placebo.p_value > 0.05
    assert placebo.mainshocks.query("anomalous")["episode"].nunique() == 6


def test_the_placebo_test_compares_like_with_like():
    def group(*classes):
        rows = [
            (before, index < flagged)
            for before, flagged, count in classes
            for index in range(count)
        ]
        return pd.DataFrame(rows, columns=["largest_before", "anomalous"]).assign(
            episode=range(len(rows))
        )

    plain = ek.Placebo(mainshocks=group((2, 6, 20)), table=group((2.5, 5, 80)), magnitudes=(3, 4))
    assert plain.p_value == pytest.approx(
        stats.fisher_exact([[6, 14], [5, 75]], alternative="greater").pvalue
    )
    confounded = ek.Placebo(
        mainshocks=group((2, 1, 20), (3.8, 30, 100), (4.5, 9, 9)),
        table=group((2, 20, 400), (3.9, 6, 20)),
        magnitudes=(3, 4),
    )
    assert confounded.expected < 10 and confounded.p_value > 0.4


def test_mainshocks_that_share_events_count_once(scan):
    local = scan.local_catalogs[scan.table["anomalous"].argmax()]
    once, twice = (
        ek.scan_foreshocks(
            [dataclasses.replace(local, mainshock_id=name) for name in names]
        ).calibrate(simulations=20, rng=0)
        for names in ("a", "ab")
    )
    assert twice.table["episode"].tolist() == ["a", "a"]
    assert (
        twice.p_value == pytest.approx(1 - (1 - twice.table["chance"]).prod())
        and once.p_value < 0.1
    )


def planted(model, t, magnitude, x):
    events = model.simulate(1500, max_magnitude=6, rng=0).events
    rng = np.random.default_rng(0)
    events = events.assign(x=rng.uniform(-10, 10, len(events)), y=rng.uniform(-10, 10, len(events)))
    extra = pd.DataFrame(
        {
            "t": [*t, 1000.0],
            "magnitude": [*magnitude, 6.5],
            "x": [*x, 0],
            "y": rng.normal(0, 0.5, len(t) + 1),
        }
    )
    scan = ek.scan_foreshocks(
        ek.Catalog(pd.concat([events, extra])), mainshocks=1000.0, box_size=None, mc=3, step=100
    )
    return scan.describe(mainshocks=scan.table.index, rng=0).iloc[0]


def test_a_description_finds_what_was_planted():
    model, rng = ek.ETAS(mu=0.5, A=0.003, alpha=1.5, c=0.01, p=1.2, mc=3), np.random.default_rng(1)
    t = np.sort(rng.uniform(988, 1000, 120))
    steady = planted(model, t, 3 + rng.exponential(1 / 2.3, 120), rng.normal(0, 2, 120))
    assert steady["onset_days"] == pytest.approx(12, abs=1.5)
    assert steady["excess_low"] < 120 * 0.8 < 1.2 * steady["excess_high"] < 150
    assert min(steady["migration_p"], steady["b_p"]) > 0.05

    t = np.sort(1000 - rng.exponential(0.5, 120))
    odd = planted(model, t, 3 + rng.exponential(1 / 4.6, 120), np.linspace(-8, 8, 120))
    assert odd[["acceleration_p", "migration_p", "b_p"]].max() < 0.05
    assert odd["migration_azimuth"] == pytest.approx(90, abs=10) and odd[
        "b_before"
    ] == pytest.approx(2, rel=0.35)


def test_cascades_seldom_seem_to_migrate():
    model = ek.SpaceTimeETAS(
        mu=0.5,
        A=0.03,
        alpha=1.3,
        c=0.01,
        p=1.2,
        D=0.5,
        gamma=1,
        q=1.8,
        mc=3,
        region=ek.Box(x=0, y=0, width=20),
    )
    rng, found = np.random.default_rng(0), []
    while len(found) < 100:
        t, magnitude, *place = (
            model.simulate(20, max_magnitude=5, rng=rng)
            .events[["t", "magnitude", "x", "y"]]
            .to_numpy()
            .T
        )
        if len(t) >= 15:
            found.append(migration(t, magnitude, np.transpose(place), model, 400, 99, rng)[2])
    assert np.mean(np.array(found) <= 0.05) < 0.11 and np.mean(found) == pytest.approx(
        0.5, abs=0.12
    )


def test_a_sliding_scan_finds_a_transient_and_when(model):
    catalog = model.simulate(1500, max_magnitude=6, transient=(700, 720, 5), rng=0)
    result = ek.scan_windows(catalog, mc=3)
    assert (
        result.episodes["onset"].tolist() == [pytest.approx(700, abs=5)]
        and not result.latest["anomalous"]
    )
    assert result.table["t"].tolist() == list(range(20, 1501))
    row = result.table.iloc[500]
    assert row["observed"] == len(catalog.select(start=row["t"] - 20, end=row["t"]))
    assert result.plot()[0].patches

    now = ek.scan_windows(catalog, mc=3, end=715, fixed_alpha=[None], simulations=20).latest
    past = ek.fit_etas(catalog, mc=3, end=695).model
    assert now["anomalous"] and now["expected"] == pytest.approx(
        oracles.expected_count(past, catalog, 695, 715), rel=1e-4
    )


def test_pure_etas_seldom_has_an_episode(model):
    results = [
        ek.scan_windows(
            model.simulate(1000, max_magnitude=6, rng=seed), mc=3, simulations=40, level=0.1
        )
        for seed in range(30)
    ]
    assert sum((each.table["p_value"] < 0.01).any() for each in results) > 12
    assert sum(len(each.episodes) > 0 for each in results) <= 6


def test_the_commands(regional, scan, tmp_path, capsys):
    catalog, name = regional[0], scan.table["log10_p"].idxmin()
    ek.write_catalog(catalog, path := tmp_path / "my <catalog>.parquet")
    assert main(["scan", str(path), "--mainshock", name, "-o", str(tmp_path)]) == 0
    text = re.sub("base64,[^>]*", "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    row = catalog.events.set_index("event_id").loc[name]
    for words in (
        "my &lt;catalog&gt;.parquet",
        f"{row['time']:%Y-%m-%d}",
        f"{row['latitude']:.3f}°N",
        "Mc",
        "The excess is",
    ):
        assert words in text

    east, north = row["longitude"], row["latitude"]
    region = f"{east - 0.1},{east + 0.1},{north - 0.1},{north + 0.1}"
    assert (
        main(["windows", str(path), "--region", region, "--simulations", "20", "-o", str(tmp_path)])
        == 0
    )
    episodes = ek.load(tmp_path / "window-scan.etaskit").episodes
    assert (
        (episodes["start"] < row["time"]) & (row["time"] < episodes["end"] + pd.Timedelta(days=2))
    ).any()
    assert "latest window" in capsys.readouterr().out


def test_names_that_could_mean_two_things():
    events = pd.DataFrame(
        {"t": [1.0, 2, 2, 9], "magnitude": [3, 4, 5, 6], "event_id": [*"abc", "700"]}
    )

    def size(events, name):
        found = ek.select_mainshocks(ek.Catalog(events), mainshocks=name, box_size=None)
        return found[0].mainshock["magnitude"]

    assert size(events, "b") == 4 and size(events, 2.0) == 5 and size(events, 700.0) == 6
    unnamed = events.drop(columns="event_id")
    assert size(unnamed, 1) == 3 and size(unnamed, "3") == 6


def test_a_large_event_without_a_place_is_named():
    events = FEW.events.drop(columns="t")
    catalog = ek.Catalog(events.assign(x=events["x"].mask(events["magnitude"] == 5)))
    with pytest.warns(ek.EtaskitWarning, match="up to M5"):
        ek.select_mainshocks(catalog)
    with pytest.warns(ek.EtaskitWarning), pytest.raises(ek.EtaskitError, match="the event 12"):
        ek.select_mainshocks(catalog, mainshocks="12")


def test_a_missing_stretch_is_noticed(simulated):
    holed = ek.Catalog(simulated.events.query("not 700 < t < 900"))
    with pytest.warns(ek.EtaskitWarning, match="no event from"):
        scan = ek.scan_foreshocks(holed, box_size=None, mc=3, min_magnitude=6, step=500)
    assert scan.table["cautions"].str.contains("no event from").all()
    with pytest.warns(ek.EtaskitWarning, match="no event from"):
        ek.scan_windows(holed, mc=3, simulations=20)


def test_swarms_with_independent_magnitudes_give_no_placebo_effect():
    """Swarms depart from ETAS, but say nothing of the next magnitude."""
    found = []
    for seed in range(2):
        rng, sites = np.random.default_rng(seed), []
        for site in range(12):
            swarms = rng.uniform(0, 3600, (6, 1)) + rng.uniform(0, 15, (6, 40))
            t = np.append(rng.uniform(0, 3650, 150), swarms)
            magnitude = 2.5 + rng.exponential(1 / np.log(10), len(t))
            sites.append(
                pd.DataFrame({"t": t, "magnitude": magnitude, "x": 500.0 * site, "y": 0.0})
            )
        scan = ek.scan_foreshocks(
            ek.Catalog(pd.concat(sites)),
            mc=2.5,
            min_magnitude=4.5,
            step=3000,
            start=50,
            fixed_alpha=[1],
            n_jobs=1,
        )
        found.append(scan.placebo().p_value)
    assert min(found) > 0.01 and np.mean(found) > 0.3


def test_the_placebo_test_says_whom_it_leaves_out():
    placebo = ek.scan_foreshocks(ek.datasets.example(), mc=2, step=50).placebo()
    out = placebo.mainshocks.query("largest_before >= 4")
    assert f"nothing of {len(out)} mainshocks, {out.anomalous.sum()} of them" in repr(placebo)
