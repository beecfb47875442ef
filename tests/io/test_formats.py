import bz2
import gzip
import io
import lzma
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etaskit as ek
from etaskit.io import _sources
from tests.io import samples
from tests.io.reading import read
from tests.io.samples import SAMPLES

pytestmark = pytest.mark.filterwarnings("ignore:.*all times fall")


def assert_is_the_sample(events):
    assert events["time"].tolist() == [pd.Timestamp(samples.TIME, tz="UTC")]
    found = events[["latitude", "longitude", "depth", "magnitude"]].iloc[0].tolist()
    assert found == pytest.approx([35.75, -117.5, 8, 7.1], abs=1e-4)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_recognised(name):
    text = SAMPLES[name]
    for resaved in (
        text,
        text.replace("\n", "\r\n") + "\r\n",
        text.rstrip().encode("utf-16"),
        "\ufeff" + text,
    ):
        assert_is_the_sample(read(resaved))
    assert_is_the_sample(read(text, format=name))


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("README.txt", "About these data")
        archive.writestr("folder/events", data)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
@pytest.mark.parametrize("name", ["quakeml", "csv"])
def test_packed_files(pack, name):
    packed = pack(SAMPLES[name].encode())
    assert_is_the_sample(read(packed))
    with pytest.raises(ek.EtaskitError, match="damaged"):
        read(packed[:-12])


def test_globs_lists_and_overlapping_downloads(tmp_path):
    (tmp_path / "a[1].csv").write_text("id,time,mag\nx,2020-01-01,3\ny,2020-01-02,4\n")
    (tmp_path / "b.csv").write_text("id,mag,time\nz,5,2020-01-03\ny,4,2020-01-02\n")
    for given_as in (tmp_path / "*.csv", [str(tmp_path / "a[1].csv"), tmp_path / "b.csv"]):
        with pytest.warns(ek.EtaskitWarning, match="dropped 1 duplicate"):
            assert ek.read_catalog(given_as).events["event_id"].tolist() == ["x", "y", "z"]


def test_a_file_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(_sources, "MAX_BYTES", 1000)
    with pytest.raises(ek.EtaskitError, match="limit for one file"):
        read(gzip.compress(b"t,mag\n" + b"1,2\n" * 1000))


@pytest.mark.parametrize(
    ("code", "magnitude"), [("-3", -0.3), ("A0", -1), ("B5", -2.5), (" 3", 0.3)]
)
def test_jma_magnitudes(code, magnitude):
    assert read(samples.JMA.replace("71J", code + "v"))["magnitude"][0] == magnitude


def test_scsn_minutes_take_the_sign_of_zero_degrees():
    assert read(SAMPLES["scsn"].replace("-117 30", "  -0 30"))["longitude"][0] == -0.5


@pytest.mark.parametrize(
    ("row", "time"),
    [
        ("1 2 2019 12 25 4 8 3 19", "2019-12-25 03:19"),
        ("1,2,2019,12,25,4,8,3,19,53,0.1,0.2,0.3", "2019-12-25 03:19:53"),
        ("1 2 2020.00 12 31 4 8 23 0 0\n1 2 2020.5 7 2 4 8 0 0 0", "2019-12-31 23:00"),
        ("1.0e+00 2.0e+00 2.0195e+03 0 0 4 8 0 0 0", "2019-07-02 12:00"),
    ],
)
def test_zmap_layouts(row, time):
    assert read(row)["time"][0] == pd.Timestamp(time, tz="UTC")


def test_a_header_overrules_the_look_of_zmap():
    events = read("% lat lon year month day mag depth hour minute\n10 20 2019 12 25 4 8 3 19\n")
    assert (events["latitude"][0], events["longitude"][0]) == (10, 20)


def test_a_broken_ndk_event_spoils_only_itself():
    text = "".join(samples.NDK.splitlines(keepends=True)[:4]) + samples.NDK
    with pytest.raises(ek.EtaskitError, match="line 1: this is not five"):
        read(text)
    with pytest.warns(ek.EtaskitWarning, match="skipped 1 bad"):
        assert_is_the_sample(read(text, bad_rows="skip"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused(encoding):
    text = samples.QUAKEML.replace("?>", '?><!DOCTYPE q:quakeml [<!ENTITY a "aaaa">]>').replace(
        "Nowhere", "&a;"
    )
    with pytest.raises(ek.EtaskitError, match="DOCTYPE"):
        read(text.encode(encoding))


def test_quakeml_in_a_legacy_encoding():
    text = samples.QUAKEML.replace('"1.0"?>', '"1.0" encoding="Shift_JIS"?>').replace(
        "Nowhere", "東京"
    )
    assert_is_the_sample(read(text.encode("shift_jis")))


def test_quakeml_without_a_preference_warns():
    with pytest.warns(ek.EtaskitWarning, match="1 events do not say"):
        assert read(samples.QUAKEML.replace("preferredMagnitudeID", "other"))["magnitude"][0] == 6


def test_isf_without_obspy_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(ek.EtaskitError, match="pip install obspy"):
        read("Event 1\n   Date       Time        Err   RMS Latitude Longitude\n")


def test_a_csep_forecast_warns_that_it_is_many_catalogs():
    with pytest.warns(ek.EtaskitWarning, match="holds 2 catalogs"):
        assert len(read(SAMPLES["csep"].replace(",-1,", ",0,") + ",,,,,1,\n")) == 1


def written(name, tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / name
    ek.write_catalog(ek.read_catalog(io.StringIO(SAMPLES["fdsn"])), path)
    return path.read_bytes()


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    ours = [written(name, tmp_path_factory) for name in ("a.csv", "a.parquet", "a.xml.gz")]
    tables = [
        "year doy hour mag\n2020 60 3 1.5\n",
        "epoch,m\n1577836800,3\n",
        "date,time,ml\n20200102,31953,3\n",
    ]
    return [text.encode() for text in (*SAMPLES.values(), *tables)] + ours


PIECES = [bytes([byte]) for byte in b'\0\t\n\r "#,-./019:;<>Ee|\xff'] + [
    b"",
    b"nan",
    b"1e999",
    b"9" * 25,
    "é".encode(),
]


@settings(max_examples=1200)
@given(st.data())
def test_damaged_files_raise_only_our_errors(corpus, data):
    content = data.draw(st.sampled_from(corpus))
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        skip = data.draw(st.sampled_from([0, 1, 1, 4, 999]))
        content = content[:at] + data.draw(st.sampled_from(PIECES)) + content[at + skip :]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ek.EtaskitWarning)
        try:
            events = read(content, bad_rows=data.draw(st.sampled_from(["error", "skip"])))
        except ek.EtaskitError as error:
            assert str(error)
        else:
            assert np.isfinite(events[["t", "magnitude"]]).all(axis=None)
