import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from tests.storable import assert_same

PLACE = ["magnitude", "latitude", "longitude", "depth"]


@pytest.fixture
def catalog():
    table = {
        "time": ["2019-12-25T03:19:53.04", "2019-12-31T23:59:59.999", "2020-01-01"],
        "magnitude": [7.1, -0.5, 1 / 3],
        "latitude": [35.75, -3.5, 0],
        "longitude": [-117.5, 179.9, 0],
        "depth": [8.123, -1, 0],
        "event_id": ["ci1", "smi:made.up/7", "<a & b>%"],
        "magnitude_type": ["Mw", "<&", None],
        "event_type": ["earthquake", None, "landslide"],
    }
    return ek.Catalog(table, start="2019-12-01", end="2020-02-01")


def assert_same_events(found, catalog, labels=()):
    found, wanted = found.events, catalog.events
    assert found["time"].tolist() == wanted["time"].tolist()
    np.testing.assert_allclose(found[PLACE], wanted[PLACE], rtol=1e-14)
    pd.testing.assert_frame_equal(found[list(labels)], wanted[list(labels)])


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.csv.xz", "a.parquet"])
@pytest.mark.parametrize("rows", [0, 3])
def test_exact_round_trip(catalog, tmp_path, name, rows):
    extras = {
        "year": [1, 2, 2**60],
        "flag": [True, False, True],
        "maybe": pd.array([1, None, 2**60 + 1], "Int64"),
        "small": np.float32([0.1, np.nan, np.inf]),
        "kind": pd.Categorical(["a", "b", "a"]),
        "updated": pd.to_datetime(["2021-01-01", None, "2021-01-02"]).as_unit("us"),
        "=sum, of": ["007", "", None],
    }
    events = catalog.events.assign(**extras)
    events = events if rows else events.drop(columns="kind").head(0)
    catalog = ek.Catalog(events, start=0, end=99.5, origin=catalog.origin)
    ek.write_catalog(catalog, tmp_path / name)
    assert_same(ek.read_catalog(tmp_path / name), catalog)


@given(
    st.lists(st.tuples(st.floats(0, 2e5), st.text()), min_size=1, max_size=5),
    st.sampled_from([None, "1415-03-01T01:02:03.456789"]),
    st.sampled_from(["csv", "parquet"]),
)
def test_any_times_and_text_round_trip(tmp_path_factory, rows, origin, suffix):
    table = pd.DataFrame(rows, columns=["t", "note"]).assign(magnitude=np.pi)
    catalog = ek.Catalog(table.astype({"note": "string"}), start=-0.1, end=3e5, origin=origin)
    path = tmp_path_factory.getbasetemp() / f"trip.{suffix}"
    ek.write_catalog(catalog, path)
    assert_same(ek.read_catalog(path), catalog)


@pytest.mark.parametrize("format", ["csv", "csep"])
def test_formulas_stay_text(catalog, tmp_path, format):
    ek.write_catalog(
        ek.Catalog(catalog.events.assign(event_id=["=1+1", "@a", "-b"])),
        tmp_path / "a",
        format=format,
    )
    assert pd.read_csv(tmp_path / "a", comment="#")["event_id"].tolist() == ["'=1+1", "'@a", "'-b"]


def test_our_csv_still_reads_after_an_edit(catalog, tmp_path):
    ek.write_catalog(catalog, tmp_path / "a.csv")
    edited = re.sub(r"(?m)^([^#].*)$", r"\1,new", (tmp_path / "a.csv").read_text())
    again = ek.read_catalog(io.StringIO(edited))
    assert_same_events(again, catalog)
    assert (again.start, again.end, again.origin) == (catalog.start, catalog.end, catalog.origin)


def test_windows_of_several_files_are_joined(catalog, tmp_path):
    ek.write_catalog(catalog.select(end="2019-12-28"), tmp_path / "a.csv")
    ek.write_catalog(catalog.select(start="2019-12-28"), tmp_path / "b.parquet")
    joined = ek.read_catalog(tmp_path / "*")
    assert len(joined) == 3 and joined.end - joined.start == 62


def test_a_foreign_parquet_file(catalog, tmp_path):
    catalog.events.drop(columns="t").rename(columns={"magnitude": "Mag"}).set_index(
        "time"
    ).to_parquet(tmp_path / "a")
    assert_same_events(ek.read_catalog(tmp_path / "a"), catalog)


@pytest.mark.parametrize("name", ["a.zmap", "a.csep", "a.xml"])
def test_we_read_what_we_write(catalog, tmp_path, name):
    ek.write_catalog(catalog, tmp_path / name)
    assert_same_events(ek.read_catalog(tmp_path / name), catalog)


@pytest.mark.parametrize("name", ["a.zmap", "a.xml"])
def test_obspy_opens_it(catalog, tmp_path, name):
    obspy = pytest.importorskip("obspy")

    ek.write_catalog(catalog, tmp_path / name)
    assert_same_events(ek.io.from_obspy(obspy.read_events(tmp_path / name)), catalog)


def test_our_quakeml_meets_the_schema(catalog, tmp_path):
    _validate = pytest.importorskip("obspy.io.quakeml.core")._validate

    ek.write_catalog(
        ek.Catalog(catalog.events.assign(event_type=["lp", "own kind", None])), tmp_path / "a.xml"
    )
    assert _validate(str(tmp_path / "a.xml"), verbose=True)


def test_pycsep_opens_it(catalog, tmp_path):
    csep = pytest.importorskip("csep")

    ek.write_catalog(catalog, tmp_path / "a.csv", format="csep")
    assert_same_events(
        ek.io.from_pycsep(csep.load_catalog(tmp_path / "a.csv")), catalog, ["event_id"]
    )


def test_bridges(catalog):
    for peer in ("obspy", "csep", "seismostats"):
        pytest.importorskip(peer)
    labels = ["event_id", "magnitude_type", "event_type"]
    assert ek.io.to_obspy(catalog)[0].preferred_origin().depth == 8123
    assert_same_events(ek.io.from_obspy(ek.io.to_obspy(catalog)), catalog, labels)
    assert (
        ek.io.to_pycsep(catalog).get_magnitudes().tolist() == catalog.events["magnitude"].tolist()
    )
    assert_same_events(ek.io.from_pycsep(ek.io.to_pycsep(catalog)), catalog, labels[:1])
    back = ek.io.from_seismostats(ek.io.to_seismostats(catalog))
    assert_same_events(back, catalog, labels)
    assert (back.origin, back.end) == (catalog.origin, catalog.end)


def test_blasts_that_would_lose_their_label_are_counted(catalog, tmp_path):
    with pytest.warns(ek.EtaskitWarning, match="3 blasts will pass for earthquakes"):
        ek.write_catalog(ek.Catalog(catalog.events.assign(event_type="qb")), tmp_path / "a.zmap")


def test_what_cannot_be_written_leaves_no_file(simulated, tmp_path):
    for name, message in (("a.xml", "needs dates"), ("a.txt", "does not say which format")):
        with pytest.raises(ek.EtaskitError, match=message):
            ek.write_catalog(simulated, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_frozen_files_of_version_1_still_open(suffix):
    catalog = ek.read_catalog(Path(__file__).parents[1] / f"samples/catalog-v1.{suffix}")
    assert (str(catalog.origin), catalog.start, catalog.end) == ("2020-01-01 00:00:00+00:00", 0, 31)
    assert catalog.events[["t", "magnitude", "event_id", "count"]].to_numpy().tolist() == [
        [0.5, 3.1, "=a", 1],
        [2, 1 / 3, "007", 2],
    ]
