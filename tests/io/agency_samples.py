"""Made-up records in the layouts of location programs and agencies, each from its specification.

All hold the event of `samples`. Where a format has a hemisphere's letter, `SOUTH_EAST` has the others.
"""

import io
import json
import zipfile

import numpy as np
import scipy.io


def card(width, *fields):
    """A line with each text at its position, counted from 1."""
    line = [" "] * width
    for first, text in fields:
        line[first - 1 : first - 1 + len(text)] = text
    return "".join(line) + "\n"


def hypoinverse(north=" ", east=" ", preferred="W710 100"):
    return card(
        164,
        (1, f"201912250319530435{north}4500117{east}3000  800"),
        (71, "655"),
        (137, "         7" + preferred),
    )


def hypo71(north=" ", east="W", year="2019"):
    return f"{year}1225  319 53.04 35{north}45.00 117{east}30.00   8.00   7.10 36  69  3.0 0.08  0.3  0.4\n"


def matlab(**matrices):
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, matrices, do_compression=True)
    return buffer.getvalue()


def csz():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(
            "events.csv",
            "id,time,lat,lon,depm,magtype,mag\n7,2019-12-25T03:19:53.04000,35.75,-117.5,8000,Mw,7.1\n",
        )
        archive.writestr("picks_7.csv", "seedid,phase,time,weight\nXX.A..HHZ,P,2.0,1.0\n")
    return buffer.getvalue()


def geojson(coordinates, **properties):
    feature = {
        "type": "Feature",
        "id": "7",
        "properties": properties,
        "geometry": {"type": "Point", "coordinates": coordinates},
    }
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def spreadsheet_xml(*rows):
    body = "".join(
        "<Row>" + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row) + "</Row>"
        for row in rows
    )
    namespace = 'xmlns="urn:schemas-microsoft-com:office:spreadsheet"'
    return f"<Workbook {namespace}><Worksheet><Table>{body}</Table></Worksheet></Workbook>"


ISC_TOP = "EVENTID,TYPE,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n"
ZMAP = np.array([[-117.5, 35.75, 2019, 12, 25, 7.1, 8, 3, 19, 53.04]])
STATION = "1ABC XX  HHZ IPU0201912250319 5521\n"
RECORDS = [
    ("hypoinverse", hypoinverse()),
    ("hypoinverse", hypoinverse() + "$1 shadow\n" + STATION + "$\n" + card(72, (72, "7"))),
    ("hypoinverse", card(154, (1, "1912250319530435 4500117W3000  800"), (68, "71"))),
    (
        "hypoinverse",
        "   DATE     TIME  SEC     LAT      LON     DEPTH PREF-MAG NM NUM GAP\n"
        + card(
            121,
            (1, "2019/12/25 03:19 53.04  35.7500 -117.5000   8.00"),
            (62, " 55  27"),
            (114, " 7.10 ML"),
        ),
    ),
    ("hypo71", hypo71()),
    ("hypo71", " DATE    ORIGIN    LAT N    LONG W    DEPTH    MAG\n" + hypo71("-", "-", "19")),
    ("hypodd-event", "20191225   3195304   35.7500  -117.5000   8.000  7.1  0.1  0.2  0.1   7\n"),
    ("hypodd-phase", "# 2019 12 25  3 19 53.04 35.75 -117.5 8.0 7.1 0 0 0 7\nABC 2.1 1.0 P\n"),
    (
        "velest",
        "191225  319 53.04 35.7500N 117.5000W   8.00   7.10     26      0.21\nABC P0  1.44\n\n9999\n",
    ),
    ("velest", "191225  3 19 53.04 35.7500 -117.5000   8.00  7.10  26  0.21\n"),
    (
        "isc",
        "<html><pre>\nISC "
        f"Bulletin\n{ISC_TOP}7,ke,ISC,2019-12-25,03:19:53.04,35.75,-117.5,8.0,,GCMT,MW,7.1,ISC,mb,6.4\n\nSTOP\n</pre>",
    ),
    (
        "pde",
        card(
            116,
            (2, "PDE"),
            (8, "2019 1225031953.04   35.750-117.500  8"),
            (55, "6.4"),
            (66, "7.10Mw"),
        ),
    ),
    (
        "centennial",
        card(90, (2, "ISC"), (13, "2019 12 25   3 19 53.04   35.750-117.500   8.0  43 120 7.1 Mw")),
    ),
    ("oaf", "ci 7 1577243993040 7.1 35.75 -117.5 8.0 2 ci7 us8 Far+away\n"),
    (
        "json",
        geojson(
            [-117.5, 35.75, 8], mag=7.1, time=1577243993040, magType="mw", updated=1577250000000
        ),
    ),
    ("json", geojson([-117.5, 35.75, -8], mag=7.1, time="2019-12-25T03:19:53.04Z", depth=8)),
    (
        "json",
        '{"a": [{"time": "2019-12-25T12:19:53.04+09:00", "mag": 7.1, '
        '"place": {"lat": 35.75, "lon": -117.5, "depth": 8}}]}',
    ),
    ("zmap-mat", matlab(a=ZMAP, faults=np.ones((5, 2)))),
    ("csv", csz()),
    (
        "spreadsheet-xml",
        spreadsheet_xml(
            ["发震时刻(北京时间)", "纬度(°)", "经度(°)", "深度(千米)", "震级(M)"],
            ["2019-12-25 11:19:53.04", 35.75, -117.5, 8, 7.1],
        ),
    ),
]
SOUTH_EAST = [
    hypoinverse("S", "E"),
    hypo71("S", "E"),
    " DATE    ORIGIN    LAT S    LONG E    DEPTH    MAG\n" + hypo71("-", "-", "19"),
    "191225  319 53.04 35.7500S 117.5000E   8.00   7.10\n",
]
