import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import etaskit as ek
from etaskit.magnitudes._kernels import next_reaching
from etaskit.magnitudes._ks import ks_p_value

MC_METHODS = ["maxc", "gft", "b-stability", "ks"]
B_METHODS = ["mle", "positive", "more-positive"]


def of(magnitude):
    return ek.Catalog({"t": np.arange(len(magnitude)), "magnitude": magnitude})


def law(rng, size, smallest=0.0, b=1.0):
    return smallest + rng.exponential(1 / (b * np.log(10)), size)


def incomplete(rng, size=200_000):
    """Complete from M 1.5 on a grid of 0.1, with detection falling off fast below it."""
    magnitude = law(rng, size, -0.05).round(1)
    return magnitude[rng.random(size) < 10 ** (3 * (magnitude - 1.5))]


ROUNDINGS = {
    "continuous": (lambda m: m, 0),
    "hundredths": (lambda m: m.round(2), 0.01),
    "tenths": (lambda m: m.round(1), 0.1),
    "float32 tenths": (lambda m: m.round(1).astype(np.float32), 0.1),
    "halves": (lambda m: (2 * m).round() / 2, 0.5),
    "mixed": (lambda m: np.where(np.arange(len(m)) % 2, m, m.round(1)), 0.1),
    "mixed hundredths": (
        lambda m: np.where(np.arange(len(m)) < 0.7 * len(m), m.round(2), m.round(1)),
        0.1,
    ),
}


@pytest.mark.parametrize("method", B_METHODS)
@pytest.mark.parametrize("name", ROUNDINGS)
def test_b_and_mc_are_unbiased_however_magnitudes_were_rounded(name, method):
    rounding, width = ROUNDINGS[name]
    catalog = of(rounding(law(np.random.default_rng(1), 400_000, 1.5))).select(min_magnitude=2)
    b = ek.estimate_b(catalog, mc=2, method=method)
    assert b.bin_width == width
    assert abs(b.value - 1) < 3 * b.stderr < 0.025
    assert 10 ** (b.a_value - 2 * b.value) == pytest.approx(len(catalog))
    assert ek.estimate_mc(catalog).value == 2


def test_a_grid_of_bin_centres():
    b = ek.estimate_b(of(law(np.random.default_rng(0), 50_000, 2.95).round(1) + 0.05), mc=3)
    assert (b.bin_width, b.mc) == (0.1, 3.05) and b.value == pytest.approx(1, abs=0.015)


def test_a_magnitude_on_an_edge_is_in_the_bin_that_starts_there():
    catalog = of([2.5] + [2.8] * 10 + [2.9, 3.1])
    assert ek.estimate_mc(catalog).value == 2.8
    assert ek.estimate_b(catalog, mc=2.5 + 3 * 0.1).n_events == 12


@pytest.mark.parametrize("method", MC_METHODS)
def test_mc_of_an_incomplete_catalog(method):
    found = [
        ek.estimate_mc(of(incomplete(np.random.default_rng(s))), method=method).value
        for s in range(9)
    ]
    assert np.median(found) == pytest.approx(1.5, abs=0.11 if method == "gft" else 0.01)


@pytest.mark.parametrize("method", B_METHODS)
def test_errors_match_the_scatter(method):
    rng = np.random.default_rng(0)
    found = [
        ek.estimate_b(of(law(rng, 1500, -0.05).round(1)), mc=0, method=method) for _ in range(300)
    ]
    assert np.mean([b.stderr for b in found]) == pytest.approx(
        np.std([b.value for b in found]), rel=0.12
    )


def test_rises_resist_missed_aftershocks():
    rng = np.random.default_rng(0)
    magnitude = law(rng, 300_000)
    catalog = of(magnitude[magnitude > np.repeat(rng.uniform(0, 1, 100), 3000)])
    with pytest.warns(ek.EtaskitWarning, match="not complete down to it"):
        assert ek.estimate_b(catalog, mc=0).value < 0.7
    assert ek.estimate_b(catalog, mc=0, method="positive").value == pytest.approx(1, abs=0.02)
    assert ek.estimate_b(catalog, mc=0, method="more-positive").value == pytest.approx(1, abs=0.02)


@given(st.lists(st.integers(0, 9), max_size=40), st.integers(0, 3))
def test_next_larger_against_a_plain_search(values, gap):
    plain = [
        next((j for j in range(i + 1, len(values)) if values[j] >= v + gap), -1)
        for i, v in enumerate(values)
    ]
    assert next_reaching(np.array(values, float), np.array(values, float) + gap).tolist() == plain


@pytest.mark.parametrize(
    ("size", "distance"), [(20, 0.15), (500, 0.04), (30_000, 0.006), (50, 0.004)]
)
def test_the_exact_ks_p_value_against_simulation(size, distance):
    above = np.exp(-0.23 * np.arange(1, 100))
    counts = np.random.default_rng(0).multinomial(
        size, -np.diff(above, prepend=1, append=0), 40_000
    )
    simulated = np.mean(
        np.abs(counts.cumsum(axis=1)[:, :-1] / size - (1 - above)).max(axis=1) >= distance
    )
    assert ks_p_value(size, 0.23, distance) == pytest.approx(simulated, abs=0.008)


@pytest.fixture(scope="module", params=["simulated", "real"])
def tenths(request):
    if request.param == "simulated":
        return incomplete(np.random.default_rng(3), 40_000)
    events = ek.read_catalog(
        request.getfixturevalue("data") / "global/gcmt_1976_2019_M5_shallow.csv"
    ).events
    return events["magnitude"].to_numpy()[:3000].round(1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_agrees_with_seismostats(tenths):
    analysis = pytest.importorskip("seismostats.analysis")

    catalog = of(tenths)
    np.random.seed(0)  # noqa: NPY002
    theirs = {
        "maxc": analysis.estimate_mc_maxc(tenths, 0.1, correction_factor=0),
        "b-stability": analysis.estimate_mc_b_stability(tenths, 0.1),
        "ks": analysis.estimate_mc_ks(tenths, 0.1, n=1000),
    }
    for method, (mc, _) in theirs.items():
        assert ek.estimate_mc(catalog, method=method).value == pytest.approx(mc)
    kinds = (
        analysis.ClassicBValueEstimator,
        analysis.BPositiveBValueEstimator,
        analysis.BMorePositiveBValueEstimator,
    )
    for method, kind in zip(B_METHODS, kinds, strict=True):
        ours, estimator = ek.estimate_b(catalog, mc=mc, method=method), kind()
        assert ours.value == pytest.approx(estimator.calculate(tenths, mc, 0.1), rel=1e-9)
        assert method == "more-positive" or ours.stderr == pytest.approx(estimator.std, rel=1e-9)


def test_the_bootstrap_matches_the_scatter_of_fresh_catalogs():
    rng = np.random.default_rng(0)

    def fading():
        magnitude = law(rng, 20_000)
        return of(magnitude[rng.random(20_000) < stats.norm.cdf(magnitude, 1.5, 0.3)])

    found = [ek.estimate_mc(fading(), bootstrap=100, rng=rng) for _ in range(60)]
    assert np.mean([mc.stderr for mc in found]) == pytest.approx(
        np.std([mc.value for mc in found]), rel=0.3
    )


def test_mc_through_time_follows_a_change():
    rng = np.random.default_rng(0)
    catalog = of(np.concatenate([law(rng, 5000, 2), law(rng, 5100, 1)]))
    series = ek.estimate_mc_through_time(catalog, window=2500, bootstrap=10, rng=0)
    table = series.table
    assert set(table.loc[table["end"] < 5000, "mc"]) == {2} and set(
        table.loc[table["start"] >= 5000, "mc"]
    ) == {1}
    assert table["end"].iloc[-1] == catalog.end
    assert series.plot().lines[0].get_ydata().tolist() == table["mc"].tolist()


@pytest.mark.parametrize("method", B_METHODS)
def test_comparing_b_values_has_the_right_size_and_some_power(method):
    rng = np.random.default_rng(0)

    def estimate(size, b):
        return ek.estimate_b(of(law(rng, size, -0.05, b).round(1)), mc=0, method=method)

    p = np.array(
        [ek.compare_b_values(estimate(300, 1), estimate(800, 1)).p_value for _ in range(300)]
    )
    assert np.mean(p < 0.1) == pytest.approx(0.1, abs=0.05)
    assert ek.compare_b_values(estimate(3000, 0.8), estimate(3000, 1.2)).p_value < 1e-6


def test_the_plot_draws_the_fit():
    catalog = of(incomplete(np.random.default_rng(0)))
    for result in (ek.estimate_mc(catalog), ek.estimate_b(catalog, mc=1.5)):
        x, y = result.plot().lines[-1].get_data()
        assert (x[0], y[0]) == pytest.approx((1.5, len(catalog.select(min_magnitude=1.5))))
        assert np.diff(np.log10(y)) / np.diff(x) == pytest.approx(-1, abs=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ek.estimate_mc(of([])), "at least 10"),
        (lambda: ek.estimate_mc(of([3.0] * 50), method="ks"), "no threshold"),
        (lambda: ek.estimate_mc(of(np.arange(50) / 10), bin_width=0.15), "not a multiple of 0.1"),
        (lambda: ek.estimate_b(of([]), mc=3), "there are 0"),
        (lambda: ek.estimate_b(of([3.0] * 5), mc=3), "different sizes"),
        (lambda: ek.estimate_b(of([5.0, 4, 3]), mc=3, method="more-positive"), "there are 0"),
        (lambda: ek.estimate_mc_through_time(of([3.0] * 20)), "window=500"),
    ],
)
def test_too_little_to_go_on(call, message):
    with pytest.raises(ek.EtaskitError, match=message):
        call()
