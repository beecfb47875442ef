"""The near-linear sums, against sums over every pair."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etaskit as ek
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._gaussians import GaussianSums
from etaskit.etas.spacetime.sums._kernels import Kernels
from etaskit.etas.spacetime.sums._neighbours import survey
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._tree import Tree

BOX = ek.Box(x=0, y=0, width=200)
TRUTH = ek.SpaceTimeETAS(
    mu=2, A=0.022, alpha=1.5, c=0.01, p=1.15, D=0.3, gamma=1, q=1.6, mc=2, region=BOX
)


@pytest.fixture(scope="module")
def catalog():
    return TRUTH.simulate(1400, max_magnitude=7, rng=0)


def scattered(seed, count, grid):
    """Clusters within clusters, with ties in time and place if there is a `grid`."""
    rng = np.random.default_rng(seed)
    t = np.cumsum(rng.exponential(1, count) * 10 ** rng.uniform(-4, 0, count))
    place = rng.normal(0, 50, (3, 20))[:, rng.integers(20, size=count)] + rng.standard_t(
        2, (3, count)
    )
    if grid:
        t, place = t.round(1), place.round()
    return Points(t, *np.ascontiguousarray(place * [[1], [1], [0.01]])), rng


@settings(max_examples=12)
@given(
    st.integers(0, 99),
    st.floats(0.6, 2),
    st.floats(1.1, 4),
    st.sampled_from([0, 0.05]),
    st.booleans(),
    st.sampled_from([1e-2, 1e-3, 1e-5]),
)
def test_the_error_stays_below_the_tolerance(seed, p, q, decay, grid, tolerance):
    points, rng = scattered(seed, 9000, grid)
    m = rng.exponential(0.43, 9000)
    productivity, size = np.exp(1.8 * m), 0.05 * np.exp(m)
    kernels = Kernels(productivity, size, np.array([m, m, m]), Law(0.003, p, q, decay))
    targets = points.take(np.arange(4500, 9000, 15))
    lag = targets.t[:, None] - points.t
    squared = sum((a[:, None] - b) ** 2 for a, b in zip(targets[1:], points[1:], strict=True))
    in_time = (lag > 0) * (abs(lag) + 0.003) ** -p * np.exp(-decay * abs(lag))
    wanted = (in_time * (1 + squared / size) ** -q) @ (productivity * (q - 1) / (np.pi * size))
    error = Tree(points, tolerance).sums(kernels).rates(targets, np.zeros(300)) / wanted - 1
    assert 0 < np.sqrt(np.mean(error**2)) < tolerance and abs(error).max() < 10 * tolerance


@pytest.mark.parametrize(
    "options", [{}, {"background": "adaptive", "neighbours": 20}, {"method": "em"}]
)
def test_estimates_agree_with_the_exact_ones(catalog, options):
    region = (
        ek.Box(x=0, y=0, width=240) if "background" in options else BOX
    )  # which has an empty rim
    tree = ek.fit_spacetime_etas(catalog, mc=2, region=region, **options)
    exact = ek.fit_spacetime_etas(
        catalog, mc=2, region=region, tolerance=0, **options | {"method": "mle"}
    )
    assert len(catalog) > 7000 and tree.converged and tree.log_likelihood != exact.log_likelihood
    assert np.abs((tree.params - exact.params) / exact.stderr).max() < 0.1
    assert tree.stderr.to_numpy() == pytest.approx(exact.stderr, rel=0.03)
    assert tree.log_likelihood == pytest.approx(exact.log_likelihood, abs=0.3)
    assert tree.log_likelihood == pytest.approx(tree.model.log_likelihood(catalog), abs=1e-3)


def test_parents_are_drawn_by_their_law(catalog):
    def lags(model, seed):
        parent = (
            ek.decluster(catalog, method="stochastic", fit=model, rng=seed)
            .table["parent"]
            .to_numpy()
        )
        child = np.flatnonzero(parent >= 0)
        assert (parent[child] < child).all()
        return np.histogram(child - parent[child], [1, 2, 8, 64, 512, 2048, 10**5])[0]

    tree, exact = (
        sum(lags(model, seed) for seed in range(3))
        for model in (TRUTH, dataclasses.replace(TRUTH, tolerance=0))
    )
    assert exact.min() > 100 and np.abs((tree - exact) / np.sqrt(tree + exact)).max() < 3


@pytest.mark.parametrize("grid", [False, True])
def test_neighbours_against_all_pairs(grid):
    points, _ = scattered(1, 1500, grid)
    found, _ = survey(points, np.zeros(3))
    for row in range(400, 1500, 7):
        earlier = points.t < points.t[row]
        distance = np.linalg.norm(points.positions[earlier] - points.positions[row], axis=1)
        order = np.lexsort([-points.t[earlier], distance.round(9)])[:8]
        days = np.maximum(points.t[row] - points.t[earlier][order], 1e-4)
        distance = np.minimum(distance[order], 100)
        assert found.spacing[row] == pytest.approx(np.log(np.maximum(distance[:2], 0.003)).mean())
        assert found.bandwidth[row] == pytest.approx(distance[3])
        if not grid and distance[-1] < 100:  # rounding decides between neighbours that are as near
            assert found.age[row] == pytest.approx(np.log(days[:3]).mean())
            assert found.isolation[row] == pytest.approx((1 + np.sum(1 / (1 + days / 10))) ** -2)


def test_gaussians_against_all_pairs():
    points, rng = scattered(2, 3000, False)
    width, weight = 10 ** rng.uniform(-1, 1.5, 3000), rng.random(3000)
    squared = sum((a[:, None] - a) ** 2 for a in points[1:])
    wanted = (np.exp(-squared / (2 * width**2)) * (1 - np.eye(3000))) @ (
        weight / (2 * np.pi * width**2)
    )
    assert GaussianSums(points).at(points, width, weight) == pytest.approx(
        wanted, rel=1e-6, abs=1e-8
    )
