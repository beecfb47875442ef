"""Every column is accounted for, by its name and by its contents."""

import numpy as np
import pandas as pd
import pytest

import etaskit as ek
from tests.io.reading import catalog_of, read, refusal
from tests.io.test_formats import assert_is_the_sample

ROW = "2019-12-25,03:19:53.04,35.75,-117.5,8,7.1"
JST = "2019/12/25,12:19:53.04,35°45.0\u2032N,117°30.0\u2032W,8 km,7.1"


@pytest.mark.parametrize(
    "header",
    [
        "Date,TimeUTC,lat_deg,lon_deg,DepthKm,EQ_MAG_MW",
        "Origin Date,Origin Time,Latitude (WGS84),Epicentre longitude,Depth of Hypocenter (Km. "
        "Rel to MSL),Local Magnitude",
        "Fecha,Hora,Latitud,Longitud,Prof. (Km),Magnitud",
        "Data,Hora,Latitude,Longitude,Profundidade,Magnitude",
        "Date,Heure,Latitude,Longitude,Profondeur (km),Magnitude",
        "Data,Ora,Latitudine,Longitudine,Profondità,Magnitudo",
        "Datum,Uhrzeit,Breite,Länge,Tiefe,Stärke",
        "Oluş Tarihi,Oluş Zamanı,Enlem,Boylam,Derinlik,Büyüklük",  # noqa: RUF001
        "地震の発生日,地震の発生時刻,緯度,経度,深さ,\uff2d",
        "发震日期,发震时刻,纬度(°),经度(°),深度(千米),震级",
    ],
)
def test_headers_in_files_and_in_memory(header):
    assert_is_the_sample(read(f"{header}\n{ROW}\n", timezone="UTC"))
    table = pd.DataFrame([ROW.split(",")], columns=header.split(","))
    assert_is_the_sample(ek.read_catalog(table, timezone="UTC").events)


def test_a_table_is_understood_as_a_file_is():
    table = pd.DataFrame(
        [ROW.split(",")], columns=["Date", "time", "Lat", "Lon", "Depth (km)", "magnitude"]
    )
    assert_is_the_sample(ek.Catalog(table).events)
    with pytest.raises(
        ek.EtaskitError, match=r"ek.read_catalog with columns=\{'size': 'magnitude'\}"
    ):
        ek.Catalog(table.rename(columns={"magnitude": "size"}))


def test_a_table_with_our_names_keeps_its_own_columns_too():
    events = ek.Catalog(
        {"t": [1], "magnitude": 3, "lat": 35.0, "lon": 20.0, "id": 5, "dep": "deep"}
    ).events
    assert events.iloc[0].to_dict() == {
        "t": 1,
        "magnitude": 3,
        "latitude": 35,
        "longitude": 20,
        "lat": 35,
        "lon": 20,
        "id": 5,
        "dep": "deep",
    }


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
@pytest.mark.filterwarnings("ignore:.*is read as cp932")
def test_japanese_headers_ask_for_the_zone(encoding):
    text = f"発生日,発生時刻,緯度,経度,深さ,規模\n{JST}\n".encode(encoding)
    [advice] = refusal(text)[1]
    assert advice == {"timezone": "+09:00"}
    assert_is_the_sample(read(text, **advice))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        (
            "Sydney Date,Sydney Time,UTC Date,UTC Time",
            "2019-12-25,14:19:53.04,2019-12-25,03:19:53.04",
            {},
        ),
        ("Fecha,Hora,Fecha UTC,Hora UTC", "2019-12-24,21:19:53.04,2019-12-25,03:19:53.04", {}),
        ("UTC Date,UTC Time", "2019-12-25,03:19:53.04", {"columns": {"UTC Date": "time"}}),
        ("Time (UTC-6)", "2019-12-24 21:19:53.04", {}),
        ("time", "2019-12-25 12:19:53.04 JST", {}),
        ("time", "2019-12-24 19:19:53.04 PST", {"timezone": "America/Los_Angeles"}),
        ("date,time,sec", "2019/12/25,03:19,53.04", {}),
        ("date,hhmm,sec", "20191225,319,53.04", {}),
        ("date,time", "20191225,3195304", {}),
        ("date,time", "20191225,3195304", {"time_format": "%Y%m%d %H%M%S%f"}),
        ("yymmdd,time", "191225,31953.04", {}),
        ("date,hour,minute,second", "191225,3,19,53.04", {"time_format": "%y%m%d"}),
        ("date,time", "12/25/19,03:19:53.04", {"time_format": "%m/%d/%y %H:%M:%S"}),
        ("date,time", "12/25/19,03:19:53.04", {"time_format": "%m/%d/%y"}),
        ("date,time", "12/25/19,03:19:53.04", {}),
        ("date,time", "2019 DEC 25,03 19 53.04", {}),
        ("date,time", "25 de diciembre de 2019,03:19:53.04", {}),
        ("date,time", "2019-12-25,11993.04", {"time_unit": "seconds"}),
        ("time", "2019年12月25日 3時19分53.04秒", {}),
        ("Y,M,D,H,M,S,ms", "2019,12,25,3,19,53,40", {}),
        ("year,month,day,hour", "2019,Dec,25,03:19:53.04", {}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*years have two digits")
def test_times(header, row, options):
    assert read(f"{header},mag\n{row},3\n", **options)["time"][0] == pd.Timestamp(
        "2019-12-25 03:19:53.04Z"
    )


@pytest.mark.parametrize(
    ("text", "message", "column", "values"),
    [
        ("date,mag\n2020-01-01,3", "at midnight", "t", [0]),
        ("time,mag\n2020-01-01 12:00:00,3", "on the minute", "t", [0.5]),
        ("Fecha,Hora,mag\n2020-01-01,00:00:27,3", "if they are local", "t", [27 / 86400]),
        (
            "year,month,day,hour,minute,second,mag\n1800,1,1,,,,7\n1800,1,2,0,0,27,5",
            "1 events lack",
            "magnitude",
            [7, 5],
        ),
        ("t,mag,depth\n1,3,4200", "in metres; depth_unit='m'", "depth", [4.2]),
        ("t,mag,depth\n1,3,-12", "negative downward", "depth", [12]),
        ("t,mag,lat,Longitud (O)\n1,3,17,99.5", "taken to mean west", "longitude", [-99.5]),
        ("Time (Beijing),mag\n2020-01-01 00:00:27,3", "if they are local", "t", [27 / 86400]),
        ("time,tz,mag\n2020-01-01 00:00:27,Asia/Tokyo,3", "from 'tz'", "t", [27 / 86400]),
        ("t,MW,MLg\n1,2.1,2.4", "'MW' is taken", "magnitude", [2.1]),
        ("t,mag,CD\n1,3,22", "'CD' is taken as the depth", "depth", [22]),
        (
            "t,mag,depth\n" + "1,3,5\n" * 5 + "2,7,shallow",
            "1 depths are words",
            "magnitude",
            [3] * 5 + [7],
        ),
        ("t,mag,x,y\n1,3,500000,4000000", "read as metres", "x", [500]),
        ("t,mag,x,y\n1,3,2500,400", "xy_unit='m'", "x", [2500]),
        ("t,Mw,ML\n1,,2.1\n2,3.7,3.9", "'ML' is taken", "magnitude", [2.1, 3.9]),
        ("t,MD,ML\n1,0,2.1\n2,3.7,3.9", "'ML' is taken", "magnitude", [2.1, 3.9]),
        (
            "t,mag\n" + "1,0\n" * 30 + "2,0.1\n2,-0.1",
            "0 may mean no magnitude",
            "t",
            [1] * 30 + [2, 2],
        ),
        ("t,mag,place\n1,3.5,a\n2,7.1,b,c,d", "1 rows have more cells", "magnitude", [3.5, 7.1]),
    ],
)
def test_what_is_assumed_is_said(text, message, column, values):
    with pytest.warns(ek.EtaskitWarning, match=message):
        assert read(text)[column].tolist() == values


def test_columns_about_something_else_change_nothing():
    header = "t,lat,lon,mag,mainshock_time,mainshock_lat,moho_depth,pga,first_time"
    events = read(
        header
        + "".join(
            f"\n{t},30,40,5,2023-02-06 01:17:34,37.2,35,{t}.5,2023-02-06 01:17:34" for t in range(3)
        )
    )
    assert events["t"].tolist() == [0, 1, 2] and "depth" not in events and "time" not in events


def test_feet():
    assert read("t,mag,depth_ft\n1,3,10000")["depth"][0] == pytest.approx(3.048)


def test_ids_that_a_spreadsheet_rounded_drop_no_event():
    assert len(read("id,t,mag\n1.96903E+13,1.0,4.3\n1.96903E+13,1.0002,6.1")) == 2


def test_zero_as_no_magnitude():
    with pytest.warns(ek.EtaskitWarning) as caught:
        assert len(read("t,mag\n" + "1,2.5\n" * 20 + "2,0.0\n")) == 20
    assert "zeros in 'mag' are taken to mean no magnitude" in str(caught[0].message)
    assert len(read("t,mag\n" + "1,2.5\n1,0.1\n" * 20 + "2,0.0\n")) == 41


def test_magnitudes_in_order_of_preference():
    text = "t,Mw,ML,Md\n1,,2.1,\n2,6.7,,\n3,,3.0,3.2\n4,4.0,4.2,\n"
    assert refusal(text)[1] == [{"magnitudes": ["ML", "Mw"]}]
    events = read(text, magnitudes=["Mw", "ML"])
    assert events["magnitude"].tolist() == [2.1, 6.7, 3, 4]
    assert events["magnitude_type"].tolist() == ["ML", "Mw", "ML", "Mw"]
    with pytest.warns(ek.EtaskitWarning) as caught:
        read(text, columns={"ML": "magnitude"})
    assert "1 events, up to M6.7, have no 'ML'" in str(caught[0].message)


def test_a_bad_cell_does_not_hand_the_choice_to_an_emptier_magnitude():
    assert (
        "line 2: magnitude '#N/A!'" in refusal("t,Mw,Ms\n1,#N/A!,\n2,6.8,\n3,6.5,6.4\n4,6.1,\n")[0]
    )


def test_an_error_of_the_magnitude_is_never_taken_for_it():
    assert refusal("t,mwsig,mag_err,emw\n1,0.5,0.2,4.8\n")[1] == [{"columns": {"emw": "magnitude"}}]


def test_cells_that_say_more_than_a_number():
    events = read("t,lat,NS,lon,EW,mag\n1,35 45.0,S,117-30.0,W,2.9 Ml\n")
    assert events.iloc[0].tolist() == [1, 2.9, -35.75, -117.5, "Ml"]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("date,q,mag\n2019-12-25,03:19:53,3", {"q": "time"}),
        ("q,time,mag\n2019-12-25,03:19:53,3", {"q": "date"}),
        ("time,q,mag\n2019-12-25 03:19,53.5,3", {"q": "second"}),
        ("t,a,b,mag\n1,-117.512,35.754,3", {"a": "longitude", "b": "latitude"}),
        ("t,lat,lon,q,mag\n1,35.7,-117.5,8.2,3", {"q": "depth"}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*all times fall")
def test_an_unused_column_that_would_fill_a_gap_is_named(text, advice):
    assert refusal(text)[1] == [{"columns": advice}]
    if "date" not in advice.values():
        assert set(advice) <= set(read(text, columns=dict.fromkeys(advice)))


def test_what_cannot_be_told_is_not_advised():
    message, advice = refusal("t,a,b,mag\n1,42.811,13.222,3")
    assert "['a', 'b'] could be the latitude and the longitude" in message and not advice


def test_digits_that_fit_two_clocks_are_a_question():
    text = "20191225 712 1.1\n20191225 124530 1.2\n"
    advice = refusal(text, columns=["date", "time", "magnitude"])[1]
    found = [
        read(text, columns=["date", "time", "magnitude"], **each)["t"][0] * 86400 for each in advice
    ]
    assert found == pytest.approx([7 * 60 + 12, 7.12])


@pytest.mark.parametrize("row", ["2,7,1,5.0", "2,Far,away,7.1,5.0"])
def test_a_cell_too_many_in_the_middle_shifts_nothing(row):
    header, first = (
        ("t,mag,depth", "1,3.5,5.0") if "Far" not in row else ("t,place,mag,depth", "1,a,3.5,5.0")
    )
    assert "line 3: the row has" in refusal(f"{header}\n{first}\n{row}\n")[0]


def test_large_events_are_not_advised_away():
    rows = "time,mag\n" + "2020-01-01 01:02:03,5.5\n" * 30
    assert refusal(rows + "2020-13-01,3.1\n")[1] == [{"bad_rows": "skip"}]
    for row in ("2020-13-01,7.1\n", "2020-01-02,7.1?\n"):
        message, advice = refusal(rows + row)
        assert "M7.1" in message and not advice
    with pytest.warns(ek.EtaskitWarning, match="the largest is an M7.1"):
        read(rows + "2020-13-01,7.1\n2020-13-01,2.0\n", bad_rows="skip")


def test_the_catalog_tells_what_was_understood():
    catalog = catalog_of("Time (JST),Depth (m),Mw,Place\n2020-01-01 01:02:03,500,3,a\n")
    assert catalog.select(min_magnitude=1).reading.to_numpy().tolist() == [
        ["Time (JST)", "time", "+09:00", "csv"],
        ["Depth (m)", "depth", "m", "csv"],
        ["Mw", "magnitude", "Mw", "csv"],
        ["Place", "unused", "", "csv"],
    ]
    assert ek.Catalog({"t": np.ones(1), "magnitude": 3}).reading is None
