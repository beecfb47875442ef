"""Every real catalog at hand reads with no options. Expected values were read off the files."""

import warnings

import numpy as np
import pandas as pd
import pytest

import etaskit as ek

pytestmark = pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")

# Events, then the time and magnitude of the first and of the last.
FILES = {
    "formats/csep_comcat.csv": (829, "2019-07-06 03:22:35.63", 4.73, "2019-07-13 02:47:44.27", 2.8),
    "formats/emsc_export.csv": (1, "2014-01-11 05:21:13", 3.1, "2014-01-11 05:21:13", 3.1),
    "formats/fdsn_text_ingv.txt": (1, "2023-04-19 14:50:48.64", 0.9, "2023-04-19 14:50:48.64", 0.9),
    "formats/fdsn_text_sed.txt": (
        21,
        "2005-05-12 01:38:05",
        3.7,
        "2014-08-28 17:49:19.576365",
        4.1,
    ),
    "formats/gcmt_jan15.ndk": (210, "2015-01-01 09:42:06", 4.856, "2015-01-31 20:47:13.7", 5.175),
    "formats/growclust_cat.txt": (
        200,
        "2012-10-08 05:01:16.73",
        0.27,
        "2013-08-28 17:58:32.225",
        0.42,
    ),
    "formats/hypoDD.reloc": (308, "1984-04-24 21:20:23.48", 3.6, "1997-10-28 12:01:44.74", 1.6),
    "formats/ingv_horus.txt": (2, "2017-04-22 04:42:58.06", 1.03, "2020-09-22 11:01:04.29", 1.06),
    "formats/isc_bulletin.isf": (1, "1967-01-30 01:20:28.7", 5, "1967-01-30 01:20:28.7", 5),
    "formats/isc_gem_native.csv": (103, "1900-07-29 06:59", 7.58, "1918-07-03 06:52:08.74", 7.49),
    "formats/isc_multi_event.isf": (
        7,
        "2019-06-01 12:47:12.52",
        3.5,
        "2019-06-01 15:19:25.22",
        4.2,
    ),
    "formats/jma_hypocenter_record.txt": (
        2,
        "2019-01-31 15:01:40.45",
        0.3,
        "2019-01-31 15:09:29.26",
        1.2,
    ),
    "formats/ncedc_ehp.csv": (200, "1989-01-01 00:04:31.33", 1.08, "1989-01-05 22:35:47.91", 1.67),
    "formats/qtm_header_and_first_row.hypo": (
        1,
        "2008-01-01 00:01:31.15",
        -0.33,
        "2008-01-01 00:01:31.15",
        -0.33,
    ),
    "formats/quakeml_emsc.xml": (3, "2012-04-04 14:08:46", 3, "2012-04-04 14:21:42.3", 4.4),
    "formats/quakeml_iris.xml": (2, "2006-09-10 04:26:33.61", 9.8, "2011-03-11 05:46:24.12", 9.1),
    "formats/quakeml_sed.xml": (
        3,
        "2021-12-21 08:56:46.30756",
        2.909,
        "2021-12-30 07:43:14.681975",
        2.51,
    ),
    "formats/quakeml_usgs.xml": (2, "2014-11-06 00:24:42.24", 1.54, "2014-11-14 21:07:48.2", 1.6),
    "formats/scedc_scec_dc.catalog": (
        184,
        "1960-01-02 07:11:18.68",
        2.39,
        "1960-12-31 06:18:34.85",
        3.16,
    ),
    "formats/scedc_scsn.catalog": (
        184,
        "1960-01-02 07:11:18.68",
        2.4,
        "1960-12-31 06:18:34.85",
        3.2,
    ),
    "formats/usgs_comcat.csv": (200, "2024-04-06 06:31:14.69", 5.1, "2024-05-16 06:31:36.891", 5.4),
    "formats/zmap_obspy.txt": (2, "2012-04-04 14:21:42.3", 4.4, "2012-04-04 14:21:42.3", 5.1),
}


@pytest.mark.parametrize("name", FILES)
def test_format_samples(data, name):
    size, first, small, last, large = FILES[name]
    events = ek.read_catalog(data / name).events
    assert len(events) == size
    assert events["time"].iloc[[0, -1]].tolist() == [
        pd.Timestamp(t, tz="UTC") for t in (first, last)
    ]
    assert events["magnitude"].iloc[[0, -1]].tolist() == pytest.approx([small, large], abs=1e-3)


def test_no_sample_is_missed(data):
    assert {f"formats/{path.name}" for path in (data / "formats").iterdir()} == set(FILES)


@pytest.mark.parametrize(
    ("name", "time", "magnitude"),
    [
        ("global/gcmt_1976_2019_M5_shallow.csv", ["Time"], "MAG"),
        ("global/neic_1976_2019_M5_shallow.csv", ["Time"], "MAG"),
        ("japan/japan.quakes.csv", ["date", "time"], "mag"),
        ("sanjacinto/SanJac_catalog.csv", ["time"], "magnitude"),
        ("simulated/lmizrahi_example_catalog.csv", ["time"], "magnitude"),
    ],
)
def test_tables_agree_with_pandas(data, name, time, magnitude):
    table = pd.read_csv(data / name)
    table["utc"] = pd.to_datetime(table[time].agg(" ".join, axis=1), utc=True, format="ISO8601")
    table = table.sort_values("utc", kind="stable")
    events = ek.read_catalog(data / name).events
    assert events["time"].tolist() == table["utc"].dt.round("us").tolist()
    assert events["magnitude"].to_numpy() == pytest.approx(table[magnitude], abs=1e-12)


def test_miyagi_times_are_seen_to_be_days(data):
    path = data / "miyagi2003/main2003JUL26.csv"
    events = ek.read_catalog(path, depth_unit="-km").events
    assert (
        events["t"].tolist() == pd.read_csv(path)["time"].tolist() and events["depth"][0] == 11.87
    )


@pytest.mark.parametrize(
    "name", ["gcmt_jan15.ndk", "quakeml_usgs.xml", "quakeml_sed.xml", "zmap_obspy.txt"]
)
def test_agrees_with_obspy(data, name):
    obspy = pytest.importorskip("obspy")

    ours = ek.read_catalog(data / "formats" / name).events
    theirs = ek.io.from_obspy(obspy.read_events(data / "formats" / name)).events
    ours = ours[ours["magnitude"].isin(theirs["magnitude"])] if "usgs" in name else ours
    assert (abs(ours["time"].to_numpy() - theirs["time"].to_numpy()) < pd.Timedelta(1, "ms")).all()
    columns = ["latitude", "longitude", "depth", "magnitude"]
    np.testing.assert_allclose(ours[columns], theirs[columns], atol=0.0051)


def test_both_scedc_layouts_agree(data):
    one, other = (
        ek.read_catalog(data / f"formats/scedc_{n}.catalog").events for n in ("scec_dc", "scsn")
    )
    assert one["time"].equals(other["time"]) and one["event_id"].equals(other["event_id"])
    np.testing.assert_allclose(
        one[["latitude", "longitude"]], other[["latitude", "longitude"]], atol=6e-4
    )


def test_all_of_scedc_in_one_call(data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        catalog = ek.read_catalog(data / "scedc/*.gz")
    messages = " ".join(str(each.message) for each in caught)
    assert "left out 6,150 rows" in messages and "2018-12-31 to 2020-01-01" in messages
    assert len(catalog) == 842_825 - 6150
    assert catalog.events["time"].iloc[-1] == pd.Timestamp("2025-12-31 23:37:09.67", tz="UTC")
    assert catalog.select(start="1992", end="1993").events["magnitude"].max() == 7.3


def test_leaving_out_blasts_keeps_loma_prieta(data):
    catalog = ek.read_catalog(data / "ncss/*.gz")
    assert len(catalog) == 407_504 - 11_515
    natural = catalog.select(drop_blasts=True, start="1989", end="1990").events
    assert natural["magnitude"].max() == 6.9
    assert "quarry blast" in set(catalog.events["event_type"]) - set(natural["event_type"])
