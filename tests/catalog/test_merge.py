import numpy as np
import pandas as pd
import pytest

import etaskit as ek


def listing(seconds, longitude, start="2020-01-01", **columns):
    time = pd.Timestamp("2020-01-05") + pd.to_timedelta(seconds, "s")
    table = {"time": time, "magnitude": 3.0, "longitude": longitude, "latitude": 0.0}
    return ek.Catalog(table | columns, start=start)


def test_near_events_are_one_and_doublets_survive():
    first = listing([0, 1000, 5000], [179.99, 0, 0])
    second = listing([1, 3, 1001, 5020], [-179.99, 180, 5, 0], start="2019-12-31")
    with pytest.warns(ek.EtaskitWarning, match="dropped 1 duplicates"):
        merged = ek.merge_catalogs({"a": first, "b": second})
    assert "".join(merged.events["source"]) == "ababab"
    assert ((merged.events["t"] - 4) * 86400).round().tolist() == [0, 3, 1000, 1001, 5000, 5020]
    assert (merged.origin, merged.start) == (first.origin, -1)


def test_ids_match_only_at_nearly_the_same_time():
    first, second = (
        listing([0, 100], [0, 0], event_id=["a", "b"]),
        listing([30, 9000], [9, 0], event_id=["a", "b"]),
    )
    with pytest.warns(ek.EtaskitWarning, match="dropped 1 "):
        assert ek.merge_catalogs([first, second], max_seconds=None).events["source"].tolist() == [
            0,
            0,
            1,
        ]


def test_a_relocated_copy_adds_nothing():
    rng = np.random.default_rng(0)
    seconds, longitude = rng.uniform(0, 1e6, 3000), rng.uniform(0, 5, 3000)
    moved = listing(seconds + rng.normal(0, 1, 3000), longitude + rng.normal(0, 0.03, 3000))
    with pytest.warns(ek.EtaskitWarning, match="dropped 3,000"):
        assert set(ek.merge_catalogs([listing(seconds, longitude), moved]).events["source"]) == {0}


def test_what_cannot_be_merged(simulated):
    with pytest.raises(ek.EtaskitError, match="some catalogs have dates"):
        ek.merge_catalogs([simulated, listing([0], [0])])
    with pytest.raises(ek.EtaskitError, match="max_seconds=None"):
        ek.merge_catalogs([simulated, simulated])


def test_the_two_californian_networks_share_their_large_events(data):
    with pytest.warns(ek.EtaskitWarning):
        north, south = (ek.read_catalog(data / name) for name in ("ncss/1983*", "scedc/1983*"))
        merged = ek.merge_catalogs([north, south])
    coalinga = {"start": "1983-05-02 23:42", "end": "1983-05-02 23:43", "min_magnitude": 6}
    assert [len(each.select(**coalinga)) for each in (north, south, merged)] == [1, 1, 1]
