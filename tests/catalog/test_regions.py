import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from tests.oracles import haversine


def at(longitude, latitude):
    return ek.Catalog({"t": 0.0, "magnitude": 1.0, "longitude": longitude, "latitude": latitude})


@pytest.mark.parametrize(
    "region",
    [
        ek.Rectangle(west=179, east=-179, south=-1, north=1),
        ek.Rectangle(west=179, east=181, south=-1, north=1),
        ek.Rectangle(west=-181, east=-179, south=-1, north=1),
        ek.Polygon(longitude=[179, -179, -179, 179], latitude=[-1, -1, 1, 1]),
        ek.Polygon(longitude=[181, 181, 179, 179, 181], latitude=[1, -1, -1, 1, 1]),
    ],
)
def test_across_the_antimeridian_and_the_equator(region):
    points = at([179.9, -179.9, 180.1, 179, 0, 178.9, 180, np.nan], [0, 0, 0, 1, 0, 0, 1.1, 0])
    assert region.contains(points).tolist() == [True] * 4 + [False] * 4
    assert region.area == pytest.approx(4 * 111.319 * 110.574, rel=2e-4)


def test_the_antimeridian_is_no_gap():
    there = at([-179.9], [0])
    assert ek.Circle(longitude=179.9, latitude=0, radius=22.3).contains(there)
    assert not ek.Circle(longitude=179.9, latitude=0, radius=22.2).contains(there)


def test_the_whole_globe():
    globe = ek.Rectangle(west=0, east=360, south=-90, north=90)
    assert globe.area == pytest.approx(510_065_622, rel=1e-8)
    assert globe.contains(at([-180, 0, 359], [90, -90, 0])).all()


@given(st.floats(-180, 360), st.floats(-90, 90), st.floats(1, 3000))
def test_circles_agree_with_the_haversine(longitude, latitude, radius):
    rng, reach = np.random.default_rng(0), radius / 60
    lat = np.clip(latitude + rng.uniform(-reach, reach, 400), -90, 90)
    lon = (longitude + rng.uniform(-1, 1, 400) * np.repeat([reach, 180], 200)) % 360
    distance = haversine(longitude, latitude, lon, lat)
    clear = abs(distance / radius - 1) > 0.006  # the ellipsoid differs from a sphere by this much
    inside = ek.Circle(longitude=longitude, latitude=latitude, radius=radius).contains(at(lon, lat))
    assert (inside == (distance < radius))[clear].all()


def test_a_box_is_measured_in_km():
    box = ek.Box(longitude=-117, latitude=60, width=20, height=10)
    east, north = np.array([9.9, 10.1, 0, -9.9]) / 55.8, np.array([0, 0, 5.1, -4.9]) / 111.41
    assert box.contains(at(-117 + east, 60 + north)).tolist() == [True, False, False, True]
    assert box.area == pytest.approx(200, rel=1e-5)


@pytest.mark.parametrize(
    ("region", "inside", "area"),
    [
        (ek.Box(x=1, y=1, width=2), [True, True, False], 4),
        (ek.Circle(x=1, y=1, radius=1), [True, False, False], np.pi),
        (ek.Polygon(x=[0, 400, 0], y=[0, 0, 2]), [True, False, True], 400),
    ],
)
def test_planar_regions(region, inside, area):
    points = ek.Catalog({"t": 0.0, "magnitude": 1.0, "x": [1, 2, 300], "y": [1, 2, 0]})
    assert region.contains(points).tolist() == inside
    assert region.area == pytest.approx(area, rel=1e-4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ek.Rectangle(west=32, east=36, south=-118, north=-115), "swapped"),
        (lambda: ek.Rectangle(west=0, east=1, south=5, north=4), "north=4"),
        (lambda: ek.Circle(longitude=0, y=0, radius=1), "longitude and latitude, or x and y"),
        (lambda: ek.Box(x=0, y=0, width=-1), "width"),
        (lambda: ek.Polygon(x=[0, 1, 0, 1], y=[0, 1, 1, 0]), "not simple"),
        (lambda: ek.Polygon(longitude=[0, 120, 240], latitude=[80, 80, 80]), "pole"),
        (lambda: ek.Polygon(longitude=[0, 1], latitude=[0, 1]), "3 or more"),
        (lambda: ek.Box(x=0, y=0, width=1).contains(at([0], [0])), "needs a x column"),
    ],
)
def test_bad_regions(make, message):
    with pytest.raises(ek.EtaskitError, match=message):
        make()
