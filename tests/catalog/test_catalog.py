import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek


def utc(text):
    return pd.Timestamp(np.datetime64(text, "us"), tz="UTC")


def times_of(*cells):
    return ek.Catalog({"time": list(cells), "magnitude": 3.0}).events["time"].tolist()


@pytest.fixture
def catalog():
    return ek.Catalog(
        {
            "time": ["2020-01-03", "2020-01-01", "2020-01-02", "2020-01-05"],
            "magnitude": [6, 4, 5, 2.8],
            "depth": [30, 10, 20, 0],
            "latitude": [0, 1, 2, 3],
            "longitude": [179.9, -179.9, 170, 0],
            "event_type": ["eq", "qb", "\x19", "Earthquake"],
            "note": list("cabd"),
        }
    )


def test_whole_rows_are_sorted(catalog):
    assert catalog.events[["t", "magnitude", "note"]].to_numpy().tolist() == [
        [0, 4, "a"],
        [1, 5, "b"],
        [2, 6, "c"],
        [4, 2.8, "d"],
    ]
    assert (catalog.start, catalog.end, catalog.origin) == (0, 4, utc("2020-01-01"))


@given(st.lists(st.integers(0, 5), max_size=60))
def test_sorting_is_stable_and_ignores_the_index(days):
    table = pd.DataFrame(
        {"t": days, "magnitude": 1.0, "row": range(len(days))}, index=[7] * len(days)
    )
    assert ek.Catalog(table).events["row"].tolist() == sorted(
        range(len(days)), key=days.__getitem__
    )


def test_nothing_changes_in_place():
    table = pd.DataFrame({"t": [1.0, 2.0], "magnitude": [3.0, 4.0]})
    catalog = ek.Catalog(table)
    table.loc[0, "magnitude"] = 9
    events = catalog.events
    events.loc[1, "magnitude"] = 9
    catalog.select(min_magnitude=4)
    assert catalog.events["magnitude"].tolist() == [3, 4]
    assert list(table) == ["t", "magnitude"]


def test_offsets_are_converted():
    found = times_of(
        "2020-01-01T09:00+09:00", "2019-12-31 19:00:00-0500", "2020-01-01T00:00Z", "2020-01-01"
    )
    assert found == [utc("2020-01-01")] * 4
    assert times_of(pd.Timestamp("2020-01-01 09:00", tz="Asia/Tokyo")) == [utc("2020-01-01")]


def test_clock_readings_of_sixty_carry_over():
    assert times_of("2016-12-31 23:59:60.0", "2020-09-22 04:60:61.33") == [
        utc("2017-01-01"),
        utc("2020-09-22T05:01:01.33"),
    ]


@pytest.mark.parametrize("early", ["1415-06-01", datetime.datetime(1415, 6, 1)])
def test_old_events_are_kept(early):
    catalog = ek.Catalog({"time": [early, datetime.datetime(2000, 6, 1)], "magnitude": [6, 7]})
    assert catalog.end == (datetime.date(2000, 6, 1) - datetime.date(1415, 6, 1)).days
    assert "1415-06-01" in repr(catalog)
    assert len(catalog.select(end="1500")) == 1


@given(
    st.lists(st.datetimes(datetime.datetime(1000, 1, 1)), min_size=1, max_size=5),
    st.sampled_from("-/"),
)
def test_times_agree_with_the_standard_library(moments, mark):
    cells = [moment.isoformat(" ").replace("-", mark) for moment in moments]
    assert times_of(*cells) == [utc(moment) for moment in sorted(moments)]


def test_rewrapping_events_keeps_the_time_axis(catalog):
    again = ek.Catalog(catalog.events.iloc[2:])
    assert again.origin == catalog.origin and again.events["t"].tolist() == [2, 4]


def test_a_stale_t_is_recomputed_with_a_warning(catalog):
    with pytest.warns(ek.EtaskitWarning, match="recomputed"):
        assert ek.Catalog(catalog.events.assign(t=0.0)).events["t"].tolist() == [0, 1, 2, 4]


@pytest.mark.parametrize(
    ("conditions", "notes"),
    [
        ({"min_magnitude": 2.5 + 3 * 0.1}, "abcd"),
        ({"min_magnitude": 4, "max_magnitude": 5}, "ab"),
        ({"start": 1, "end": "2020-01-03"}, "b"),
        ({"start": pd.Timestamp("2020-01-03"), "end": 4}, "cd"),
        ({"min_depth": 10, "max_depth": 20}, "ab"),
        ({"event_type": "earthquake"}, "cd"),
        ({"event_type": ["qb"]}, "a"),
        ({"drop_blasts": True}, "bcd"),
        ({"region": ek.Rectangle(west=179, east=-179, south=-5, north=5)}, "ac"),
        ({"min_magnitude": 9}, ""),
    ],
)
def test_select(catalog, conditions, notes):
    assert "".join(catalog.select(**conditions).events["note"]) == notes


def test_select_narrows_the_window_but_never_widens_it(catalog):
    part = catalog.select(start="2019", end=2.5)
    assert (part.start, part.end, part.origin) == (0, 2.5, catalog.origin)
    with pytest.raises(ek.EtaskitError, match="outside the catalog's window"):
        catalog.select(start="2021", end="2022")


def test_missing_magnitudes_are_left_out_and_counted():
    with pytest.warns(ek.EtaskitWarning, match="left out 4 rows"):
        catalog = ek.Catalog(
            {"t": range(6), "magnitude": ["", "-9.99", "-0.5", None, "99.9", "9.5"]}
        )
    assert catalog.events["magnitude"].tolist() == [-0.5, 9.5]


def test_laboratory_magnitudes_are_not_placeholders():
    assert len(ek.Catalog({"t": range(3), "magnitude": [-9, -8.4, -9.9]})) == 3


def test_repeated_events_are_dropped_once():
    table = {
        "t": [1, 2, 1.00001, 2, 3, 3],
        "magnitude": range(6),
        "event_id": [7, 8, 7, 8, None, None],
    }
    with pytest.warns(ek.EtaskitWarning, match="dropped 2 duplicate"):
        events = ek.Catalog(table).events
    assert events["magnitude"].tolist() == [0, 1, 4, 5]
    assert events["event_id"][:2].tolist() == ["7", "8"]


def test_a_reused_id_is_not_a_repeat():
    with pytest.warns(ek.EtaskitWarning, match="reuse the event_id"):
        assert len(ek.Catalog({"t": [1, 2], "magnitude": 3, "event_id": "a"})) == 2


@pytest.mark.parametrize(
    ("depth", "message"), [([9000, 12000], "metres"), ([-10, -24], "negative")]
)
def test_odd_depths_warn(depth, message):
    with pytest.warns(ek.EtaskitWarning, match=message):
        assert (
            ek.Catalog({"t": [1, 2], "magnitude": 3, "depth": depth}).events["depth"].tolist()
            == depth
        )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"t": [1], "place": ["here"]}, "is known as the magnitude"),
        ({"t": [1, np.nan], "magnitude": 3}, "row 1 of the table: t is .blank"),
        ({"t": [1, np.inf], "magnitude": 3}, "t is inf"),
        ({"t": [1], "magnitude": ["big"]}, "magnitude 'big' is no number"),
        ({"t": [1], "magnitude": [35]}, "magnitude 35.0 is impossible"),
        ({"time": [1.5], "magnitude": 3}, "name the column 't'"),
        ({"time": ["2021-02-29"], "magnitude": 3}, "no day 29"),
        ({"time": ["01/02/2020"], "magnitude": 3}, "cannot be read"),
        ({"time": [None], "magnitude": 3}, "cannot be read"),
        ({"t": [1], "magnitude": 3, "latitude": -117, "longitude": 34}, "swapped"),
        ("catalog.csv", "ek.read_catalog"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(ek.EtaskitError, match=message):
        ek.Catalog(table)


def test_events_outside_the_window_are_an_error():
    with pytest.raises(ek.EtaskitError, match="1 events lie outside"):
        ek.Catalog({"t": [1, 5], "magnitude": 3}, end=4)


def test_the_notebook_repr_escapes_text():
    text = "<script>x</script>"
    page = ek.Catalog(
        {"t": [1], "magnitude": 3, "event_id": text, "event_type": text, text: 1}
    )._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;" in page


def test_plots(catalog):
    assert [y for each in catalog.plot().collections for _, y in each.get_offsets()] == [
        2.8,
        4,
        5,
        6,
    ]
    assert catalog.plot(kind="cumulative").lines[0].get_ydata().tolist() == [1, 2, 3, 4]
    pacific = catalog.select(max_depth=99, min_depth=5).plot(kind="map")
    assert np.ptp(
        [x for each in pacific.collections[1:] for x, _ in each.get_offsets()]
    ) == pytest.approx(10.1)


def test_reading_one_column():
    catalog = ek.Catalog({"t": [2.0, 1.0], "magnitude": [3.0, 4.0]})
    column = catalog["magnitude"]
    assert column.tolist() == [4, 3] and "magnitude" in catalog and "depth" not in catalog
    column[0] = 9
    assert catalog["magnitude"][0] == 4
    for kind in (KeyError, ek.EtaskitError):
        with pytest.raises(kind, match=r"^this needs a depth column; the catalog has \['t', 'mag"):
            catalog["depth"]


def test_numpy_holds_a_catalog_as_one_object(simulated):
    assert np.random.default_rng(0).choice([simulated, simulated]) is simulated
    with pytest.raises(TypeError, match="not iterable"):
        list(simulated)
