import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek


def scattered(seed, size=600):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(-30, 30, (2, size))
    magnitude = (3 + rng.exponential(0.5, size)).round(1)
    return ek.Catalog({"t": rng.integers(0, 1500, size), "magnitude": magnitude, "x": x, "y": y})


@given(st.integers(0, 10**6))
def test_agrees_with_the_rule_applied_event_by_event(seed):
    catalog = scattered(seed)
    t, magnitude, x, y = catalog.events[["t", "magnitude", "x", "y"]].to_numpy().T
    expected = {}
    for row in np.flatnonzero(magnitude >= 4):
        box = (abs(x - x[row]) <= 10) & (abs(y - y[row]) <= 10)
        before = box & (t < t[row]) & (t >= t[row] - 365)
        if before.sum() >= 10 and magnitude[before].max() <= magnitude[row]:
            expected[str(row)] = x[box].tolist()
    found = ek.select_mainshocks(catalog)
    assert {each.mainshock_id: each.catalog.events["x"].tolist() for each in found} == expected


def test_the_same_mainshocks_across_the_antimeridian():
    events = scattered(1).events

    def around(meridian):
        longitude = (meridian + events["x"] / 111.32 + 180) % 360 - 180
        moved = ek.Catalog(events.assign(longitude=longitude, latitude=events["y"] / 110.57))
        return [(each.mainshock_id, len(each.catalog)) for each in ek.select_mainshocks(moved)]

    assert around(180) == around(0) != []


def test_region_and_dates_limit_mainshocks_but_not_their_catalogs():
    catalog = scattered(2)
    everything = {each.mainshock_id: each for each in ek.select_mainshocks(catalog)}
    part = ek.select_mainshocks(catalog, start=400, end=1200, region=ek.Box(x=30, y=0, width=60))
    wanted = [
        k for k, v in everything.items() if 400 <= v.mainshock_t < 1200 and v.mainshock["x"] >= 0
    ]
    assert [each.mainshock_id for each in part] == wanted != []
    assert all(len(each.catalog) == len(everything[each.mainshock_id].catalog) for each in part)


def test_a_catalog_without_locations(simulated):
    with pytest.raises(ek.EtaskitError, match="box_size=None"):
        ek.select_mainshocks(simulated)
    assert {len(each.catalog) for each in ek.select_mainshocks(simulated, box_size=None)} == {
        len(simulated)
    }


def test_a_local_catalog_must_hold_its_mainshock(simulated):
    with pytest.raises(ek.EtaskitError, match="mainshock_t="):
        ek.LocalCatalog(simulated, mainshock_id="a")
    with pytest.raises(ek.EtaskitError, match="no event is within"):
        ek.LocalCatalog(simulated, mainshock_id="a", mainshock_t=-5)
