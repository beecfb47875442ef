import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from scipy import stats

import etaskit as ek
from etaskit.cli import main
from etaskit.etas.internal import process_of
from tests import oracles
from tests.spatial import on_the_globe, single_mode

SPATIAL = ["gardner-knopoff", "gruenthal", "uhrhammer", "reasenberg", "nearest-neighbour"]


@pytest.fixture(scope="module")
def catalog():
    return single_mode(3000)


@pytest.fixture(scope="module")
def real(data):
    return ek.read_catalog(data / "sanjacinto/SanJac_catalog.csv").select(min_magnitude=1.7)


def tangle(seed, size=150):
    rng = np.random.default_rng(seed)
    table = {
        "t": rng.uniform(0, 40, size).round(1),
        "magnitude": (1 + rng.exponential(0.7, size)).round(1).clip(max=6),
    }
    return ek.Catalog(table | {name: rng.normal(0, 4, size).round(1) for name in "xy"})


@pytest.mark.parametrize("fraction", [1, 0.2])
@pytest.mark.parametrize("name", ["GardnerKnopoff", "Gruenthal", "Uhrhammer"])
def test_windows_agree_with_seismostats(real, name, fraction):
    declustering = pytest.importorskip("seismostats.analysis.declustering")

    theirs = declustering.GardnerKnopoffType1(getattr(declustering, f"{name}Window")(), fraction)
    ours = ek.decluster(real, method=name.replace("rK", "r-K").lower(), foreshock_fraction=fraction)
    assert ours.is_background.tolist() == theirs(ek.io.to_seismostats(real)).tolist()


@pytest.mark.parametrize("method", SPATIAL[:3])
def test_negative_magnitudes_have_a_finite_window(method):
    catalog = ek.Catalog(
        {"t": [0, 1e-4, 1], "magnitude": [-0.5, -0.6, -0.6], "x": [0, 0.01, 0], "y": 0}
    )
    assert ek.decluster(catalog, method=method).is_background.tolist() == [True, False, True]


def test_your_own_window_and_the_table_of_clusters():
    catalog = ek.Catalog(
        {"t": [0, 1, 2, 3, 9], "magnitude": [3, 5, 5, 3, 4], "x": [0, 0, 1, 5, 0], "y": 0}
    )
    result = ek.decluster(catalog, window=lambda m: (2, m - 2.9))
    assert [role[0] for role in result.table["role"]] == list("fmamm")
    assert result.catalog.events["t"].tolist() == [1, 3, 9]
    assert result.clusters[
        ["mainshock", "events", "foreshocks", "aftershocks", "start", "end"]
    ].to_numpy().tolist() == [[1, 3, 1, 1, 0, 2]]


@given(st.integers(0, 10**6))
def test_reasenberg_against_sets(seed):
    catalog = tangle(seed)
    t, m, x, y = catalog.events[["t", "magnitude", "x", "y"]].to_numpy().T
    cluster = [{i} for i in range(len(t))]
    for i in range(len(t)):
        main = max(sorted(cluster[i]), key=m.__getitem__)
        wait = (
            -np.log(0.05) * (t[i] - t[main]) / 10 ** (2 / 3 * (max(0.5 * m[main] - m.min(), 0) - 1))
        )
        tau = np.clip(wait, 1, 10)
        near = np.hypot(x - x[i], y - y[i]) < 0.11 * 10 ** (0.4 * m[i])
        near |= (np.hypot(x - x[main], y - y[main]) < 0.011 * 10 ** (0.4 * m[main])) & (tau > 1)
        for j in np.flatnonzero(near & (np.arange(len(t)) > i) & (t - t[i] < tau)):
            joined = cluster[i] | cluster[j]
            cluster = [joined if k in joined else own for k, own in enumerate(cluster)]
    assert (
        ek.decluster(catalog, method="reasenberg").table["cluster"].tolist()
        == pd.factorize(np.array([min(c) for c in cluster]))[0].tolist()
    )


@given(st.integers(0, 10**6), st.floats(0.5, 2.5))
def test_nearest_neighbours_against_all_pairs(seed, dimension):
    catalog = tangle(seed, 300)
    t, m, x, y = catalog.events[["t", "magnitude", "x", "y"]].to_numpy().T
    lag, r = (t[:, None] - t) / 365.25, np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 0.05)
    proximity = np.where(lag > 0, lag * r**dimension * 10**-m, np.inf).min(axis=1)
    table = ek.decluster(
        catalog, method="nearest-neighbour", dimension=dimension, threshold=-4
    ).table
    assert 10 ** table["log10_proximity"].fillna(np.inf).to_numpy() == pytest.approx(
        proximity, rel=1e-9
    )


def test_nearest_neighbours_on_the_whole_globe():
    rng = np.random.default_rng(0)
    lon, lat, m = rng.uniform(-180, 180, 400), rng.uniform(-90, 90, 400), rng.uniform(4, 7, 400)
    catalog = ek.Catalog({"t": np.arange(400), "magnitude": m, "longitude": lon, "latitude": lat})
    lag = np.subtract.outer(np.arange(400), np.arange(400))
    proximity = np.where(
        lag > 0,
        lag * oracles.haversine(lon[:, None], lat[:, None], lon, lat) ** 1.6 * 10**-m,
        np.inf,
    )
    found = ek.decluster(catalog, method="nearest-neighbour", threshold=0).table["nearest"]
    assert found[1:].tolist() == proximity.argmin(axis=1)[1:].tolist()


def test_agrees_with_bruces(catalog):
    bruces = pytest.importorskip("bruces")

    events = catalog.events
    theirs = bruces.Catalog(
        origin_times=2000 + events["t"].to_numpy() / 365.25,
        **{
            name: events[ours].to_numpy()
            for name, ours in {
                "eastings": "x",
                "northings": "y",
                "depths": "depth",
                "magnitudes": "magnitude",
            }.items()
        },
    )
    theirs._years = events["t"].to_numpy() / 365.25  # it otherwise rounds them through the calendar
    ours = ek.decluster(catalog, method="nearest-neighbour", min_distance=1e-9).table
    times, distances = theirs.time_space_distances(d=1.6, w=1.0, return_logs=True, prune_nans=False)
    np.testing.assert_allclose(
        ours[["log10_time", "log10_distance"]].T, [times, distances], atol=1e-3
    )
    # When two clusters merge, bruces keeps the smaller mainshock. With one look-ahead time that
    # changes no link, so both find the same clusters.
    ours = ek.decluster(catalog, method="reasenberg", tau_max=1).table
    kept = theirs.decluster("reasenberg", return_indices=True, tau_max=1.0)
    assert sorted(ours["cluster"][kept]) == sorted(set(ours["cluster"]))


@pytest.mark.parametrize("method", SPATIAL)
def test_the_antimeridian_changes_nothing(catalog, method):
    here, there = (
        ek.decluster(on_the_globe(catalog, meridian), method=method) for meridian in (0, 180)
    )
    assert here.table["cluster"].equals(there.table["cluster"]) and len(here.clusters) > 20


@pytest.mark.parametrize("p", [0.6, 1.3, 3])
def test_parents_are_drawn_from_their_exact_law(p):
    model = ek.ETAS(mu=0.3, A=0.5, alpha=1, c=0.5, p=p, mc=2)
    t, m = np.array([0, 0.5, 0.5, 2, 2.9, 3, 3]), np.array([5, 2, 3, 3.5, 2, 2, 2])
    result = ek.decluster(
        ek.Catalog({"t": t, "magnitude": m}), method="stochastic", fit=model, rng=0
    )
    rng = np.random.default_rng(0)
    draws = np.array(
        [process_of(model, result.source).draw_parents(rng)[1][-2:] for _ in range(1500)]
    )
    weights = np.append(0.3, 0.5 * np.exp(m[:5] - 2) * (3.5 - t[:5]) ** -p)
    assert result.table["probability"][6] == pytest.approx(0.3 / weights.sum())
    assert (
        stats.chisquare(
            np.bincount(draws.ravel() + 1, minlength=6), 3000 * weights / weights.sum()
        ).pvalue
        > 0.01
    )
    assert abs(np.corrcoef(draws.T)[0, 1]) < 0.08


def test_the_comparison_scores_against_the_true_parents(catalog):
    comparison = ek.compare_declustering(catalog, rng=0)
    table, truth = comparison.table, catalog.events["parent"] < 0
    assert table.loc["nearest-neighbour", ["precision", "recall"]].min() > 0.95
    assert (
        table.loc["uhrhammer", "recall"]
        == comparison.results["uhrhammer"].is_background[truth].mean()
    )
    stochastic = comparison.results["stochastic"]
    assert stochastic.table["probability"].sum() == pytest.approx(truth.sum(), rel=0.05)
    assert stochastic.poisson_test()["p_value"].min() > 0.01
    assert stochastic.sample(rng=1).is_background.tolist() != stochastic.is_background.tolist()
    assert len(comparison.plot().lines) == 7
    nearest = comparison.results["nearest-neighbour"]
    assert nearest.plot(kind="proximity").collections[0].get_array().sum() == len(catalog) - 1
    ax, blue = nearest.plot(kind="map"), []
    for line in (line for line in ax.lines if line.get_marker() == "o"):
        red, _, shade = to_rgb(line.get_color())
        blue += list(line.get_xdata()) if shade > red else []
    for circles in ax.collections:
        red, _, shade, _ = circles.get_facecolors().T
        blue += list(circles.get_offsets()[shade > red, 0])
    assert sorted(blue) == sorted(catalog["x"][nearest.is_background])


def test_the_poisson_tests_have_their_size_and_see_clusters(catalog):
    from etaskit.declustering._poisson import poisson_tests

    rng = np.random.default_rng(0)
    p = np.array([poisson_tests(rng.random(300), 0, 1)["p_value"] for _ in range(400)])
    assert (p < 0.1).mean(axis=0) == pytest.approx([0.1, 0.1], abs=0.045)
    assert (
        poisson_tests(catalog.events["t"].to_numpy(), 0, 3000).loc["no clustering", "p_value"]
        < 1e-6
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "reasenberg", "window": None}, "has no option window="),
        ({"window": lambda m: (1, -m)}, "days must be greater"),
        (
            {"method": "stochastic", "fit": ek.ETAS(mu=1, A=1, alpha=1, c=1, p=1, mc=3)},
            "min_magnitude=3",
        ),
        ({"method": "reasenberg", "tau_max": 0.5}, "tau_max"),
    ],
)
def test_bad_options(catalog, options, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.decluster(catalog, **options)


def test_locations_are_needed(simulated):
    with pytest.raises(ek.EtaskitError, match="needs locations"):
        ek.decluster(simulated)


def test_the_command(catalog, tmp_path, capsys):
    source, kept, labels = (str(tmp_path / name) for name in ("in.csv", "out.csv", "labels.csv"))
    ek.write_catalog(catalog, source)
    assert (
        main(
            [
                "decluster",
                source,
                "--method",
                "reasenberg",
                "--set",
                "rfact=5",
                "-o",
                kept,
                "--labels",
                labels,
            ]
        )
        == 0
    )
    direct = ek.decluster(catalog, method="reasenberg", rfact=5)
    assert ek.read_catalog(kept).events.equals(direct.catalog.events)
    assert ek.read_catalog(labels).events["role"].tolist() == direct.table["role"].tolist()
    assert "Poisson" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("magnitude", "km", "kept"),
    [(5, 10, [1, 1]), (5, 11.08, [2, 1]), (5, 13, [2, 2]), (7, 29, [1, 1]), (7, 31, [1, 2])],
)
def test_reasenbergs_two_rules(magnitude, km, kept):
    """An M5's crack radius is 1.1 km, an M4.9's is 1.0, and an M7's is 6.9."""
    catalog = ek.Catalog(
        {"t": [0, 0.01, 0.1], "magnitude": [magnitude, magnitude - 0.1, 3], "x": [0, 0, km], "y": 0}
    )
    found = [
        len(ek.decluster(catalog, method="reasenberg", rule=rule).catalog)
        for rule in ("zmap", "original")
    ]
    assert found == kept


def test_nearest_neighbours_can_keep_the_largest():
    catalog = ek.Catalog(
        {"t": [0, 0.1, 0.2, 900], "magnitude": [4, 7, 3, 3], "x": [0, 1, 2, 900], "y": 0}
    )
    for keep, kept in (("first", [4, 3]), ("largest", [7, 3])):
        result = ek.decluster(catalog, method="nearest-neighbour", threshold=-5, keep=keep)
        assert result.catalog["magnitude"].tolist() == kept
