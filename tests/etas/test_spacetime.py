import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import etaskit as ek
from etaskit.catalog._projection import distance
from etaskit.catalog.internal import Period
from etaskit.etas.spacetime.fitting._likelihood import PlainLikelihood
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._terms import Parameters
from etaskit.etas.spacetime.sums._surface import Surface
from etaskit.magnitudes.internal import Threshold
from tests import spacetime_cases

NAMES = Parameters._fields
TRUTH = {
    "mu": 0.5,
    "A": 0.025,
    "alpha": 1.4,
    "c": 0.01,
    "p": 1.1,
    "D": 1.0,
    "gamma": 0.8,
    "q": 1.7,
    "tau": 100.0,
}
BOX = ek.Box(x=0, y=0, width=60)
FIJI = ek.Polygon(longitude=[179.5, -179.4, -179.6, 179.7], latitude=[-18, -18, -17, -17.2])
PLANAR = ek.SpaceTimeETAS(**TRUTH, mc=3, region=BOX)


@pytest.fixture(scope="module")
def catalog():
    events = dataclasses.replace(PLANAR, region=FIJI).simulate(2500, max_magnitude=7, rng=0).events
    return ek.Catalog(events, start=0, end=2500, origin="2000-01-01")


@pytest.fixture(scope="module")
def fit(catalog):
    return ek.fit_spacetime_etas(catalog, mc=3, region=FIJI, start=200, end=2300, taper=True)


def box_share(x, y, s, q):
    def density(v, u):
        return (q - 1) / (np.pi * s) * (1 + ((u - x) ** 2 + (v - y) ** 2) / s) ** -q

    cuts = [np.unique(np.clip([-30, z, 30], -30, 30)) for z in (x, y)]
    return integrate.nquad(density, [(-30, 30)] * 2, opts=[{"points": c} for c in cuts[::-1]])[0]


def test_likelihood_equals_the_direct_sum():
    catalog = PLANAR.simulate(25, max_magnitude=6, rng=2).events[["t", "magnitude", "x", "y"]]
    catalog.loc[1, ["x", "y"]], catalog.loc[4, "t"] = (
        (31, 5),
        catalog.t[3],
    )  # an outsider, and a tie
    t, m, x, y = catalog.to_numpy().T
    k, s, wanted = 0.025 * np.exp(1.4 * (m - 3)), np.exp(0.8 * (m - 3)), -0.5 * 23

    def omori(lag):
        return (lag + 0.01) ** -1.1 * np.exp(-lag / 100)

    for j in range(len(t)):
        past, r2 = t < t[j], (x - x[j]) ** 2 + (y - y[j]) ** 2
        near = (k * 0.7 / (np.pi * s) * (1 + r2 / s) ** -1.7)[past] @ omori(t[j] - t[past])
        wanted += np.log(0.5 / 3600 + near) * (t[j] >= 2 and max(abs(x[j]), abs(y[j])) <= 30)
        wanted -= (
            k[j]
            * box_share(x[j], y[j], s[j], 1.7)
            * integrate.quad(omori, max(2 - t[j], 0), 25 - t[j], limit=200)[0]
        )
    catalog = ek.Catalog(catalog, start=0, end=25)
    assert PLANAR.log_likelihood(catalog, start=2) == pytest.approx(wanted, abs=1e-6)
    events = Events(catalog, Threshold(3), BOX, Period(2, 25))
    found = PlainLikelihood(events, PLANAR, None).run(np.array(list(TRUTH.values())))
    assert found.value == pytest.approx(wanted, abs=1e-6)


@given(st.floats(-5, 5), st.floats(1e-4, 10))
def test_share_of_a_half_plane_is_students_t(x, s):
    # With q = 2 the kernel is a bivariate t with 2 degrees of freedom.
    half = Surface(ek.Polygon(x=[0, 0, 1e6, 1e6], y=[-1e6, 1e6, 1e6, -1e6]))
    share = half.shares(np.array([[x], [0]]), np.array([s]), 2.0)[0, 0]
    assert share == pytest.approx(stats.t.cdf(x / np.sqrt(s / 2), 2), abs=1e-6)


def test_shares_on_the_globe():
    place, size = np.array([[10.0], [85.0]]), np.array([1e6])
    cap = Surface(ek.Circle(longitude=10, latitude=85, radius=3000)).shares(place, size, 2.0)[0, 0]
    chord = 2 * 6395 * np.sin(3000 / 2 / 6395)
    assert cap == pytest.approx(1 - 1 / (1 + chord**2 / 1e6), abs=2e-4)
    world = Surface(ek.Rectangle(west=-180, east=180, south=-90, north=90))
    assert world.shares(place, size / 1e4, 2.0)[0, 0] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("where", ["region", "plane"])
def test_derivatives_match_finite_differences(catalog, where):
    events, x = Events(catalog, Threshold(3), FIJI, Period(50, 400)), np.array(list(TRUTH.values()))
    run = PlainLikelihood(
        events, dataclasses.replace(PLANAR, region=FIJI, integrate=where), None
    ).run
    point = run(x).point()
    for k, step in enumerate(np.diag(x * 1e-4)):
        up, down = (run(x + side * step).point() for side in (1, -1))
        assert (up.value - down.value) / 2e-4 == pytest.approx(point.gradient[k] * x[k], abs=2e-3)
        assert (up.gradient - down.gradient) / 2e-4 * x == pytest.approx(
            point.hessian[k] * x * x[k], rel=1e-4, abs=2e-3
        )


def test_recovers_across_the_antimeridian(fit):
    assert fit.converged
    assert np.abs((fit.params - [TRUTH[name] for name in NAMES]) / fit.stderr).max() < 3
    assert fit.log_likelihood == pytest.approx(
        fit.model.log_likelihood(fit.catalog, start=200, end=2300), abs=1e-3
    )
    assert fit.diagnose().table.p_value.min() > 0.001


def test_em_reaches_the_same_maximum(catalog, fit):
    em = ek.fit_spacetime_etas(
        catalog, mc=3, region=FIJI, start=200, end=2300, taper=True, method="em"
    )
    assert np.abs((em.params - fit.params) / fit.stderr).max() < 0.01


def test_comparison_and_bootstrap(catalog, fit):
    plain = ek.fit_spacetime_etas(catalog, mc=3, region=FIJI, start=200, end=2300)
    result = ek.compare_fits({"plain": plain, "taper": fit}, held_out=(2300, 2500))
    assert result.tests.statistic.item() == pytest.approx(
        2 * (fit.log_likelihood - plain.log_likelihood)
    )
    ratio = fit.bootstrap(simulations=12, rng=0).samples.std() / fit.stderr
    assert ratio.between(0.4, 2.5).all()


def test_adaptive_background_finds_a_hot_spot():
    spot = dataclasses.replace(PLANAR, region=ek.Circle(x=25, y=10, radius=5))
    catalog = spot.simulate(1500, max_magnitude=6, rng=1)
    fit = ek.fit_spacetime_etas(
        catalog, mc=3, region=BOX, background="adaptive", taper=True, end=1200
    )
    assert fit.params["mu"] == pytest.approx(0.5, rel=0.15)
    assert fit.log_likelihood == pytest.approx(
        fit.model.log_likelihood(catalog, end=1200), abs=1e-3
    )
    assert fit.score(catalog, start=1200).total == pytest.approx(
        spot.score(catalog.select(), start=1200).total, abs=0.6
    )
    x, y = np.meshgrid(*[np.arange(-29.95, 30, 0.1)] * 2)
    assert fit.model.intensity(catalog, -1, x=x, y=y).sum() * 0.01 == pytest.approx(
        fit.params["mu"], rel=1e-3
    )
    grid = fit.grid(cells=12)
    assert grid.query("x > 15 and 0 < y < 20").background.sum() > 0.95 * grid.background.sum()


def test_maps_add_up(fit):
    grid = fit.grid(cells=15)
    assert grid.observed.sum() == fit.n_events
    assert grid.expected.sum() == pytest.approx(
        fit.model.expected_count(fit.catalog, 200, 2300), rel=0.005
    )
    assert 0.7 < grid.residual[grid.expected > 5].std() < 1.3
    assert all(ax.collections for ax in fit.plot(cells=15)[3:])


def test_declustering_draws_parents_by_their_law(catalog, fit):
    result = ek.decluster(catalog, method="stochastic", fit=fit, rng=0)
    parent, true = result.table.parent.to_numpy(), catalog.events.parent.to_numpy()
    m, events = fit.model, catalog.events
    child, source = events[true >= 0], events.take(true[true >= 0])
    ends = (rows[name].to_numpy() for rows in (child, source) for name in ("longitude", "latitude"))
    r, lag, dm = (
        distance(*ends),
        child.t.to_numpy() - source.t.to_numpy(),
        source.magnitude.to_numpy() - 3,
    )
    s = m.D * np.exp(m.gamma * dm)
    rate = m.A * np.exp(m.alpha * dm - lag / m.tau) * (lag + m.c) ** -m.p
    rate *= (m.q - 1) / (np.pi * s) * (1 + r**2 / s) ** -m.q
    chance = rate / m.intensity(
        catalog, child.t, longitude=child.longitude, latitude=child.latitude
    )
    assert (parent == true)[true >= 0].sum() == pytest.approx(
        chance.sum(), abs=3 * np.sqrt(chance @ (1 - chance))
    )
    assert (parent < 0)[FIJI.contains(catalog)].sum() == pytest.approx((true < 0).sum(), rel=0.05)


def test_pycsep_evaluates_forecasts(catalog, fit, tmp_path):
    csep = pytest.importorskip("csep")
    from csep.core import catalog_evaluations, poisson_evaluations

    east = ek.Rectangle(west=10, east=11, south=45, north=46)
    model = dataclasses.replace(PLANAR, region=east)
    past = ek.Catalog(
        model.simulate(130, max_magnitude=6, rng=0).events, start=0, end=130, origin="2000-01-01"
    )
    forecast = ek.forecast(
        model, 30, catalog=past, start=100, b_value=1, max_magnitude=6, simulations=300, rng=0
    )
    forecast.write_csep(tmp_path / "grid.dat", cell_size=0.25)
    forecast.write_csep(tmp_path / "runs.csv")
    ek.write_catalog(past.select(start=100, region=east), tmp_path / "seen.csv", format="csep")
    grid, seen = (
        csep.load_gridded_forecast(str(tmp_path / "grid.dat")),
        csep.load_catalog(str(tmp_path / "seen.csv")),
    )
    seen.region = grid.region
    assert grid.event_count == pytest.approx(forecast.table["mean"][30])
    assert np.isfinite(
        poisson_evaluations.spatial_test(grid, seen, num_simulations=20, seed=1).observed_statistic
    )
    runs = csep.load_catalog_forecast(str(tmp_path / "runs.csv"), region=grid.region)
    assert catalog_evaluations.number_test(runs, seen, verbose=False).quantile == pytest.approx(
        tuple(forecast.number_test(past).loc[30, ["p_too_few", "p_too_many"]])
    )
    short = ek.forecast(fit, 0.01, simulations=50, rng=0)
    assert short.counts[-1, -1] == 0
    short.write_csep(tmp_path / "short.csv")
    assert [
        c.event_count for c in csep.load_catalog_forecast(str(tmp_path / "short.csv"))
    ] == short.counts[:, -1].tolist()


def test_as_the_null_of_a_scan():
    model = dataclasses.replace(PLANAR, D=0.05, tau=np.inf)
    events = model.simulate(1000, max_magnitude=5, transient=(780, 800, 2), rng=3).events
    events.loc[events.t.searchsorted(800), ["magnitude", "x", "y"]] = 5.5, 0, 0
    scan = ek.scan_foreshocks(
        ek.Catalog(events),
        min_magnitude=5.4,
        box_size=60,
        mc=3,
        spacetime="uniform",
        fixed_alpha=[None],
    )
    assert scan.table.anomalous.item()
    assert scan.fits.q.item() == pytest.approx(1.7, abs=3 * scan.fits.q_stderr.item())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"region": ek.Rectangle(west=0, east=1, south=0, north=1)}, "the region has 0"),
        ({"region": BOX}, "needs a x column"),
        ({"region": None}, "region"),
        ({"fixed": {"tau": 3}}, "tau"),
        ({"fixed": {"q": 1}}, "q"),
        ({"taper": True, "fixed": {"tau": np.inf}}, "taper=False"),
        ({"neighbours": 3}, "adaptive"),
    ],
)
def test_bad_input(catalog, change, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.fit_spacetime_etas(catalog, **{"mc": 3, "region": FIJI} | change)


def test_too_many_events_are_refused():
    catalog = ek.Catalog({"t": np.arange(500_001), "magnitude": 3, "x": 0, "y": 0})
    with pytest.raises(ek.EtaskitError, match="at most 500,000"):
        ek.fit_spacetime_etas(catalog, mc=3, region=BOX, tolerance=0)
    catalog = ek.Catalog({"t": np.arange(5_000_001), "magnitude": 3, "x": 0, "y": 0})
    with pytest.raises(ek.EtaskitError, match="at most 5,000,000"):
        ek.fit_spacetime_etas(catalog, mc=3, region=BOX)


def test_san_jacinto_scores(data):
    catalog, options, reference = spacetime_cases.san_jacinto(data)
    model = ek.SpaceTimeETAS.from_convention(
        "lmizrahi", reference["final_parameters"], mc=1, region=options["region"]
    )
    score = model.score(catalog, start="2016-01-01", end="2018-01-01")
    assert (score.temporal, score.spatial) == pytest.approx((1.1325, -5.398), abs=0.005)


def test_the_lmizrahi_example(data):
    catalog, options = spacetime_cases.lmizrahi(data)
    fit = ek.fit_spacetime_etas(catalog, **options, cutoff=100)
    theirs = {
        "alpha": 1.7231 - 0.5589 * 1.1888,
        "D": 10**-0.3322,
        "gamma": 1.1888,
        "q": 1.5589,
    }
    assert fit.n_events == 2350
    # That package normalises lags over all time, which shortens tau and lowers p a little.
    assert fit.params["p"] == pytest.approx(0.9568, abs=2 * fit.stderr["p"])
    assert all(
        abs(fit.params[name] - value) < 0.5 * fit.stderr[name] for name, value in theirs.items()
    )


@pytest.mark.filterwarnings("ignore:depths are negative")
def test_japan(data):
    catalog, options = spacetime_cases.japan(data)
    fit = ek.fit_spacetime_etas(catalog, **options)
    theirs = {
        "mu": 1,
        "A": 0.1658,
        "c": 0.0296,
        "alpha": 1.6579,
        "p": 1.1534,
        "D": 0.0018 * 111.2**2,
        "q": 1.9507,
        "gamma": 1.067,
    }
    model = ek.SpaceTimeETAS.from_convention("r-etas", theirs, mc=4.5, region=options["region"])
    assert fit.n_events == 4656
    assert all(
        abs(fit.params[name] - getattr(model, name)) < fit.stderr[name] for name in NAMES[1:8]
    )
