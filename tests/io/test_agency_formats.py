"""The formats of location programs and agencies."""

import gzip
import pickle

import numpy as np
import pandas as pd
import pytest

import etaskit as ek
from etaskit.io._rows import Rows
from etaskit.io.formats._list import FORMATS
from tests.io import agency_samples as made
from tests.io import samples
from tests.io.reading import catalog_of, read, refusal
from tests.io.test_formats import assert_is_the_sample

pytestmark = pytest.mark.filterwarnings("ignore:.*years have two digits")


@pytest.mark.parametrize(("name", "content"), made.RECORDS, ids=range(len(made.RECORDS)))
def test_each_is_recognised(name, content):
    catalog = catalog_of(content)
    assert_is_the_sample(catalog.events)
    assert set(catalog.reading["format"]) == {name}
    assert_is_the_sample(read(content, format=name))
    if isinstance(content, str):
        assert_is_the_sample(read("\ufeff" + content.replace("\n", "\r\n")))


@pytest.mark.parametrize("text", made.SOUTH_EAST)
def test_the_other_hemispheres(text):
    assert read(text)[["latitude", "longitude"]].iloc[0].tolist() == [-35.75, 117.5]


def test_hypo71_with_no_hemisphere():
    with pytest.warns(ek.EtaskitWarning, match="read as west.*hypo71-east"):
        assert read(made.hypo71(east=" "))["longitude"][0] == -117.5
    assert read(made.hypo71(east=" "), format="hypo71-east")["longitude"][0] == 117.5


def test_a_second_mechanism_is_no_second_event():
    line = made.hypo71().rstrip() + "  C 160 60-150  0.07"
    assert len(read(f"{line}\n{line:<130}*\n")) == 1


@pytest.mark.parametrize(
    ("preferred", "size", "kind"),
    [("   0   0", 6.55, "Md"), ("L  0  20", 0, "ML"), ("L-25  20", -0.25, "ML")],
)
def test_hypoinverse_magnitudes(preferred, size, kind):
    events = read(
        made.hypoinverse() + made.hypoinverse(preferred=preferred).replace("     7", "     8")
    )
    assert events[["magnitude", "magnitude_type"]].iloc[1].tolist() == [size, kind]


def test_a_damaged_event_in_an_archive_is_not_taken_for_a_station():
    event = made.hypoinverse() + made.STATION + "\n"
    assert "line 4: this is not a Hypoinverse" in refusal(event + event.replace("4500", "****"))[0]


def test_hypodd_times_have_no_leading_zeros():
    rows = "".join(f"20191225 {t} 35.75 -117.5 8.0 1.1 0.1 0.2 0.1 {t}\n" for t in (5, 712, 124530))
    assert (read(rows)["t"] * 86400).tolist() == pytest.approx([0.05, 7.12, 12 * 60 + 45.3])


def test_isc_magnitudes_in_order_of_preference():
    row = "{},ke,ISC,2019-12-25,03:19:0{},35.75,-117.5,8.0,,{}\n"
    text = (
        made.ISC_TOP + row.format(1, 1, "ISC,mb,6.4,GCMT,MW,8.1") + row.format(2, 2, "ISC,mb,4.0")
    )
    with pytest.warns(ek.EtaskitWarning, match="1 have another that is over 0.5 larger"):
        assert read(text)["magnitude"].tolist() == [6.4, 4]
    events = read(text, magnitudes=["MW", "mb"])
    assert events[["magnitude", "magnitude_type"]].to_numpy().tolist() == [[8.1, "MW"], [4, "mb"]]


def test_jma_signs_apart_from_their_digits_and_the_quality_flag():
    record = samples.JMA
    events = read(
        record[:21] + "- 70352" + record[28:32] + "-  03000" + record[40:44] + "-  50" + record[49:]
    )
    assert events[["latitude", "longitude", "depth"]].iloc[0].tolist() == pytest.approx(
        [-7 - 3.52 / 60, -0.5, -0.5]
    )
    assert events["quality"].tolist() == ["K"]


def test_rsqsim_metres_and_seconds():
    events = read(",t0,m0,mw,x,y,z,area,dt\n1,43200.0,1e19,6.6,1500.0,-2500.0,-900.0,1e8,9.0\n")
    assert events[["t", "x", "y", "depth"]].iloc[0].tolist() == [0.5, 1.5, -2.5, 0.9]


def test_positions():
    text = "A title\n2019122503195304S354500-117.5  8071\n"
    places = {
        "date": (1, 8),
        "hour": (9, 10),
        "minute": (11, 12),
        "second": (13, 16, 2),
        "north_south": (17, 17),
        "latitude": (18, 19),
        "latitude_minutes": (20, 23, 2),
        "longitude": (24, 29),
        "depth": (30, 33, 1),
        "magnitude": (34, 35, 1),
    }
    events = read(text, positions=places)
    assert_is_the_sample(events.assign(latitude=-events["latitude"]))
    assert "counted from 1" in refusal(text, positions={"year": (0, 4)})[0]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "an R data file"),
        (b"\x89HDF\r\n\x1a\n" + bytes(50), "HDF5"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "MATLAB 7.3"),
        (made.matlab(b=np.ones((3, 3))), "MATLAB file with no matrix"),
        (pickle.dumps([1.5]), "pickle"),
        (np.random.default_rng(0).bytes(2000), "a binary file"),
        (b"<!DOCTYPE html><html><body>Not found</body></html>", "a web page"),
    ],
    ids=range(7),
)
def test_other_files_are_named_as_what_they_are(content, kind):
    message, advice = refusal(content)
    assert kind in message and not advice and "encoding=" not in message


def test_obspy_is_advised_where_only_it_can_read(monkeypatch):
    pytest.importorskip("obspy")
    text = "Event 7 in a rare format\n"
    table = pd.DataFrame({"time": [samples.TIME], "magnitude": 7.1})
    reader = FORMATS["obspy"]._replace(read=lambda *_: Rows(table, np.ones(1, int)))
    assert refusal(text)[1] == []
    monkeypatch.setitem(FORMATS, "obspy", reader)
    assert refusal(text)[1] == [{"format": "obspy"}]
