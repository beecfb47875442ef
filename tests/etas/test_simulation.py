import dataclasses
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import etaskit as ek


def with_ratio(model, ratio, **law):
    return dataclasses.replace(model, A=model.A * ratio / model.branching_ratio(**law))


@pytest.mark.parametrize(("p", "A"), [(0.3, 1e-4), (1.0, 0.015), (1.2, 0.02), (2.5, 2e-4)])
def test_transformed_times_are_a_unit_poisson_process(model, p, A):
    model = dataclasses.replace(model, p=p, A=A)
    catalog = model.simulate(8000, max_magnitude=7, rng=5)
    t = catalog.events["t"].to_numpy()
    assert catalog.events["generation"].max() >= 3
    assert stats.kstest(model.expected_count(catalog, t[:-1], t[1:]), "expon").pvalue > 0.01


def test_magnitudes_follow_the_truncated_law(model):
    magnitude = model.simulate(10_000, b_value=0.8, max_magnitude=4.5, rng=0).events["magnitude"]
    beta = 0.8 * np.log(10)
    assert stats.kstest(magnitude, stats.truncexpon(1.5 * beta, 3, 1 / beta).cdf).pvalue > 0.01


@given(st.integers(0, 10**6), st.floats(0.2, 3))
def test_the_family_tree_is_consistent(model, seed, p):
    model = with_ratio(dataclasses.replace(model, p=p), 0.8, max_magnitude=6, horizon=100)
    events = model.simulate(100, max_magnitude=6, rng=seed).events
    children = events[events["parent"] >= 0]
    parents = events.iloc[children["parent"]]
    assert events["t"].is_monotonic_increasing and events["t"].between(0, 100).all()
    assert (events["event_number"] == events.index).all()
    assert (children["t"].to_numpy() > parents["t"].to_numpy()).all()
    assert (children["generation"].to_numpy() == parents["generation"].to_numpy() + 1).all()
    assert (events.loc[events["parent"] < 0, "generation"] == 0).all()


def test_the_seed_fixes_the_catalog(model):
    first, again, other = (model.simulate(100, rng=seed).events for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


def test_continuation_has_the_expected_direct_offspring(model):
    history = ek.Catalog(
        {"time": ["2020-01-01", "2020-01-02"], "magnitude": [1, 8.5]}, end="2020-01-03"
    )
    quiet = dataclasses.replace(model, mu=0)
    runs = [quiet.simulate(10, history=history, max_magnitude=5, rng=seed) for seed in range(100)]
    expected = 0.02 * np.exp(1.5 * 5.5) * (1.01**-0.2 - 11.01**-0.2) / 0.2
    direct = [(run.events["parent"] == 1).sum() for run in runs]
    assert np.mean(direct) == pytest.approx(expected, abs=3 * np.sqrt(expected / 100))
    assert (runs[0].start, runs[0].end, runs[0].origin) == (2, 12, history.origin)
    assert runs[0].events["time"].min() >= pd.Timestamp("2020-01-03", tz="UTC")
    assert runs[0].events["event_number"][0] == 2


def test_a_transient_adds_background_events(model):
    events = model.simulate(100, transient=[(40, 50, 100), (70, 71, 0)], rng=0).events
    added = events[events["transient"]]
    assert len(added) == pytest.approx(1000, abs=100)
    assert added["t"].between(40, 50).all() and (added["parent"] == -1).all()
    with pytest.raises(ek.EtaskitError, match="inside the simulated period"):
        model.simulate(100, transient=(90, 110, 1))


def test_an_explosion_stops_at_max_events_and_states_the_ratio(model):
    explosive = with_ratio(model, 2.8, horizon=1000)
    tracemalloc.start()
    with pytest.raises(ek.EtaskitError, match=r"max_events=100,000.*ratio over 1000 days is 2\.8,"):
        explosive.simulate(1000, max_events=100_000, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


def test_a_huge_background_is_refused_before_it_is_drawn(model):
    with pytest.raises(ek.EtaskitError, match="raise max_events"):
        model.simulate(1e30)


def test_a_nearly_critical_process_completes():
    model = with_ratio(ek.ETAS(mu=1, A=1, alpha=0.5, c=0.01, p=2, mc=0), 0.99, max_magnitude=5)
    assert len(model.simulate(22_000, max_magnitude=5, rng=1)) == pytest.approx(2.2e6, rel=0.25)
