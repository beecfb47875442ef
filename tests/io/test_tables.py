import datetime
import io

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from tests.io.reading import read

pytestmark = pytest.mark.filterwarnings("ignore:.*(all times fall|only one of the latitude)")

TIMES = pd.to_datetime(["2019-12-25 03:19:53.5", "2020-02-01 15:00:00.0"], utc=True)
TABLE = pd.DataFrame(
    {
        "Origin Time": ["2019-12-25 03:19:53.5", "2020-02-01 15:00:00.0"],
        "Lat": [35.75, -3.5],
        "LON": [-117.5, 20.25],
        "Depth (km)": [8.5, None],
        "Magnitude": [7.1, -0.5],
        "Place": ["Côte d'Azur, France", "two words"],
        "Code": ["007", "010"],
    }
)


def assert_is_the_table(events):
    assert events["time"].tolist() == TIMES.tolist()
    for ours, theirs in zip(
        ("latitude", "longitude", "depth", "magnitude", "Place", "Code"),
        TABLE.columns[1:],
        strict=True,
    ):
        assert (
            events[ours].fillna(-1 if ours == "depth" else "").tolist()
            == TABLE[theirs].fillna(-1).tolist()
        )


@given(
    dialect=st.sampled_from(
        [(",", "."), (",", ","), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), (" ", ".")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    top=st.sampled_from(
        [
            "",
            "Earthquakes by date and magnitude\n\n",
            "# made 2020-01-01, magnitude > 1.5\n",
            ",,,\n",
        ]
    ),
    filler=st.sampled_from(["", "\n", "# a remark\n"]),
    order=st.permutations(list(TABLE)),
    quoting=st.sampled_from([0, 1]),
)
def test_however_it_was_saved(dialect, encoding, ending, top, filler, order, quoting):
    separator, decimal = dialect
    table = TABLE.fillna({"Depth (km)": -1}) if separator == " " else TABLE
    lines = (
        table[order]
        .to_csv(index=False, sep=separator, decimal=decimal, quoting=quoting)
        .splitlines(keepends=True)
    )
    assert_is_the_table(read((top + filler.join(lines)).replace("\n", ending).encode(encoding)))


@pytest.mark.parametrize("index", [False, True])
def test_aligned_text_with_blank_cells_and_spaces(index):
    assert_is_the_table(read(TABLE.to_string(index=index, na_rep="", col_space=21)))


def test_a_markdown_table():
    rows = [list(TABLE), ["---"] * 7, *TABLE.astype(object).fillna("").to_numpy().tolist()]
    assert_is_the_table(read("".join("| " + " | ".join(map(str, row)) + " |\n" for row in rows)))


def test_legacy_encodings():
    with pytest.warns(ek.EtaskitWarning, match="line 2: .* pass encoding="):
        assert_is_the_table(read(TABLE.to_csv(index=False).encode("cp1252")))
    assert read("t,mag,place\n1,2,東京".encode("cp932"), encoding="cp932")["place"][0] == "東京"


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this file"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_workbooks():
    cells = TABLE.assign(**{"Origin Time": TIMES.tz_localize(None)}).astype(object)
    rows = [["A title"], [], list(TABLE), *cells.where(cells.notna(), None).to_numpy().tolist()]
    assert_is_the_table(read(workbook(events=rows)))
    split = [
        ["Date", "Time", "M"],
        [datetime.date(2019, 12, 25), datetime.time(3, 19, 53, 500_000), 3],
    ]
    with pytest.raises(ek.EtaskitError, match="sheet='a'"):
        read(workbook(a=rows, b=split))
    assert read(workbook(a=rows, b=split), sheet="b")["time"][0] == TIMES[0]
    with pytest.raises(ek.EtaskitError, match="row 6: magnitude 'big'"):
        read(workbook(a=[*rows, ["2020-03-01", 0, 0, 0, "big"]]))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("time", "2019-12-25T12:19:53.5+09:00", {"timezone": "America/Lima"}),
        ("time", "2019-12-25 12:19:53.5", {"timezone": "Asia/Tokyo"}),
        ("Time (JST)", "2019/12/25 12:19:53.5", {"timezone": "+09:00"}),
        (
            "Time (UTC),Time (local)",
            "2019-12-25 03:19:53.5,2019-12-25 12:19",
            {"timezone": "Asia/Tokyo"},
        ),
        ("DATE,TIME", "12/25/2019,3:19:53.5 AM", {}),
        ("date,time", "25-Dec-2019,03:19:53.5", {}),
        ("datetime", '"December 25, 2019 03:19:53.5"', {}),
        ("yyyymmdd,hhmmss", "20191225,31953.5", {}),
        ("date,hour,min,sec", "2019-12-25,3,19,53.5", {}),
        ("date,time", "43824,03:19:53.5", {"time_unit": "excel"}),
        ("YYYY,MM,DD,HH,mm,SS", "2019,12,25,03,19,53.5", {}),
        ("year,month,day,time", "2019,12,25,03:19:53.5", {}),
        ("year,jday,hr,mn,sec", "2019,359,3,19,53.5", {}),
        ("time", "20191225031953.5", {}),
        ("time", "20191225T031953.5Z", {}),
        ("epoch", "1577243993.5", {}),
        ("timestamp", "1577243993500", {}),
        ("time", "1577243993500000", {"time_unit": "epoch-us"}),
        ("time", "737784.138813657", {"time_unit": "matlab"}),
        ("decimal_year", "2019.9812022291985", {}),
        ("time", "19.12.25 03h19m53.5", {"time_format": "%y.%m.%d %Hh%Mm%S.%f"}),
        ("when", "2019-12-25T03:19:53.5", {"columns": {"when": "time"}}),
    ],
)
def test_ways_to_write_a_time(header, row, options):
    found = read(f"{header},mag\n{row},3\n", **options)["time"][0]
    assert abs(found - TIMES[0]) < pd.Timedelta(20, "us")


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("t", {}),
        ("T", {}),
        ("Time (days)", {}),
        ("time", {"time_unit": "days"}),
        ("time", {"columns": {"time": "t"}}),
    ],
)
def test_times_in_days(header, options):
    events = read(f"{header},mag\n1.5,3\n", **options)
    assert events["t"].tolist() == [1.5] and "time" not in events


@pytest.mark.parametrize(
    ("text", "remedy", "options", "column", "value"),
    [
        (
            "date,mag\n01/02/2020,3",
            "dayfirst=True",
            {"dayfirst": True},
            "time",
            pd.Timestamp("2020-02-01", tz="UTC"),
        ),
        (
            "t,ML,Mw\n1,3,4",
            "columns={'Mw': 'magnitude'}",
            {"columns": {"Mw": "magnitude"}},
            "magnitude",
            4,
        ),
        ("time,mag\n43200,3", "time_unit=, one of days", {"time_unit": "seconds"}, "t", 0.5),
        ("Local Time,mag\n2020-01-01 09:00,3", "timezone=", {"timezone": "Asia/Tokyo"}, "t", 0),
        (
            "date,mag\n01/02/03,3",
            "time_format=",
            {"time_format": "%y/%m/%d"},
            "time",
            pd.Timestamp("2001-02-03", tz="UTC"),
        ),
        (
            "1.5 3.5\n2.5 4.5",
            "list for columns=",
            {"columns": ["t", "magnitude"]},
            "magnitude",
            3.5,
        ),
        (
            "t,size\n1,3",
            "columns={'size': 'magnitude'}",
            {"columns": {"size": "magnitude"}},
            "magnitude",
            3,
        ),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, remedy, options, column, value):
    with pytest.raises(ek.EtaskitError) as error:
        read(text)
    assert remedy in str(error.value)
    assert read(text, **options)[column][0] == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,mag\n1577243993500,3", "time_unit='epoch-ms'"),
        ("time,mag\n2019.5,3", "time_unit='decimal-year'"),
        ("t,mag,Mw\n1,3,4", "'mag' is taken as the magnitude"),
        ("t,mag\n1,3\n#2.5,3.5", "start like a comment were left out, the first on line 3"),
        ("t,mag,depth\n1,3,-12", "negative"),
        ("t,mag\n1,\n2,-9.99\n3,3", "left out 2 rows"),
        ("t,mag,magType\n1,0.00,Unk\n2,0.00,d", "left out 1 rows"),
    ],
)
def test_a_likely_reading_is_announced(text, message):
    with pytest.warns(ek.EtaskitWarning, match=message):
        assert len(read(text)) == 1


@pytest.mark.parametrize(
    ("text", "options", "column", "value"),
    [
        ("t,mag,depth\n1,3,-12000", {"depth_unit": "-m"}, "depth", 12),
        ("t,mag,depth\n,,m\n1,3,12000", {}, "depth", 12),
        ('t,mag,depth_m\n1,3.5,"12,000"', {}, "depth", 12),
        ("t;mag;depth\n1;3,5;12,000", {}, "depth", 12),
        ("t,mag,Longitude (°W)\n1,3,117.5", {}, "longitude", -117.5),
        ("t;mag;lat\n1;3;35°45'S", {}, "latitude", -35.75),
        ("t,mag,id\n1,3,00123", {}, "event_id", "00123"),
        ("t,mag,id\n1,3,123.0", {}, "event_id", "123"),
        ("t,mag,type\n1,3,ML", {}, "magnitude_type", "ML"),
        ("t,mag,type\n1,3,quarry_blast", {}, "event_type", "quarry blast"),
        ('t,mag,note\n1,3,"two\n# lines"', {}, "note", "two\n# lines"),
    ],
)
def test_cells(text, options, column, value):
    assert read(text, **options)[column].tolist() == [value]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020-01-03,big,0", "magnitude 'big' is no number"),
        ("2020-02-30,3,0", "no day 30"),
        ("#N/A,3,0", "cannot be read"),
        ("2020-01-03,3", "has 2 cells"),
        ("2020-01-03,x,3,0", "has 4 cells"),
        ("2020-01-03,3,-117", "swapped"),
    ],
)
def test_a_bad_row_gives_its_line_unless_skipped(row, message):
    text = f"# note\ntime,mag,lat\n2020-01-01,3,0\n\n{row}\n2020-01-04,4,0\n"
    with pytest.raises(ek.EtaskitError, match=f"line 5: .*{message}.*bad_rows='skip'"):
        read(text)
    with pytest.warns(ek.EtaskitWarning, match="skipped 1 bad rows, such as line 5"):
        assert read(text, bad_rows="skip")["magnitude"].tolist() == [3, 4]


def test_an_open_quote_does_not_swallow_rows():
    with pytest.raises(ek.EtaskitError, match=r"line 2 .*not closed"):
        read('t,mag,note\n1,3,"open\n2,3,b\n3,3,c\n')


def test_a_repeated_hour_is_not_guessed():
    with pytest.raises(ek.EtaskitError, match="clock change"):
        read("time,mag\n2019-11-03 01:30,3", timezone="America/Los_Angeles")


def test_a_column_that_changes_type_far_down():
    rows = "".join(f"{row},3,{row}\n" for row in range(40_000))
    events = read(f"t,mag,extra\n{rows}t,mag,extra\n40000.5,3.5,word\n")
    assert events.iloc[-1].tolist() == [40000.5, 3.5, "word"] and events["extra"][5] == "5"
