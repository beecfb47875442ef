import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from etaskit._numerics._sorting import _by_radix, sort_times


@given(st.lists(st.floats(-1e3, 1e4), max_size=200), st.floats(1e-3, 1e4))
def test_any_times_are_sorted(values, duration):
    t = np.array(values, float)
    sort_times(t, duration)
    assert t.tolist() == sorted(values)


@pytest.mark.parametrize(("burst", "quick"), [(1.0, True), (1e-9, False)])
def test_a_burst_too_tight_for_the_radix_is_left_to_numpy(burst, quick):
    rng = np.random.default_rng(0)
    t = rng.permutation(np.append(rng.uniform(0, 3650, 5000), 7 + rng.uniform(0, burst, 5000)))
    assert _by_radix(t.copy(), 3650.0) == quick
    expected = np.sort(t)
    sort_times(t, 3650.0)
    assert (t == expected).all()
