"""Made-up files in each format, written from its specification, all holding the same event."""

TIME, LATITUDE, LONGITUDE, DEPTH, MAGNITUDE = "2019-12-25T03:19:53.04", 35.75, -117.5, 8.0, 7.1

QUAKEML = """<?xml version="1.0"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:made.up/all"><event publicID="smi:made.up/7">
<description><type>region name</type><text>Nowhere</text></description>
<origin publicID="smi:made.up/o1"><time><value>2019-01-01T00:00:00Z</value></time>
<latitude><value>1</value></latitude><longitude><value>2</value></longitude></origin>
<origin publicID="smi:made.up/o2"><time><value>2019-12-25T03:19:53.04Z</value></time>
<latitude><value>35.75</value></latitude><longitude><value>-117.5</value></longitude>
<depth><uncertainty>5</uncertainty><value>8000</value></depth></origin>
<magnitude publicID="smi:made.up/m1"><mag><value>6</value></mag></magnitude>
<magnitude publicID="smi:made.up/m2"><mag><value>7.1</value></mag><type>Mw</type></magnitude>
<preferredOriginID> smi:made.up/o2 </preferredOriginID>
<preferredMagnitudeID>smi:made.up/m2</preferredMagnitudeID><type>earthquake</type>
</event></eventParameters></q:quakeml>
"""
NDK = """PDEW 2019/12/25 03:19:50.0  35.00 -117.00  10.0 0.0 7.1 NOWHERE
C201912250319A   B: 22   24  40 S: 61   84  50 M:  0    0   0 CMT: 1 TRIHD:  0.6
CENTROID:     3.04 0.4  35.75 0.04 -117.50 0.05   8.0  1.3 FREE S-20200421120050
26  2.030 0.199 -0.418 0.122 -1.610 0.120  0.889 0.182  0.899 0.128 -0.902 0.077
V10   2.411 73 328   0.020  7 213  -2.429 15 121   5.623 200 30   75  37 61   99
"""
JMA = (
    "J2019122512195304 008 354500 024-1173000 020  8  14371J   511   4142NOWHERE"
    + " " * 17
    + " 12K\n"
)
SAMPLES = {
    "quakeml": QUAKEML,
    "ndk": NDK,
    "jma": JMA,
    "scedc": "# SCEDC\n2019/12/25 03:19:53.04 eq  l 7.10 w    35.750 -117.500   8.0 A  7   10    0\n",
    "scsn": "2019 12 25  03 19 53.04  35 45.00-117 30.00 A 7.1      8.00 10     0.37  7\n",
    "qtm": "2019 12 25 03 19 53.040  7 35.75000 -117.50000  8.000  7.10 7.00 7.20 5 0.260 0.022 0\n",
    "growclust": "2019 12 25 3 19 53.04 7 35.75 -117.5 8 7.1 1 1 9 3 1 1 0.1 0.1 -1 -1 -1 35 -117 5\n",
    "hypodd": "7 35.75 -117.5 8 1.0 2.0 3.0 1.0 1.0 1.0 2019 12 25 3 19 53.04 7.1 1 2 3 4 0.1 0.1 1\n",
    "zmap": "-117.5\t35.75\t2019.98\t12\t25\t7.1\t8\t3\t19\t53.04\n",
    "csep": "-117.5,35.75,7.1,2019-12-25T03:19:53.04,8.0,-1,7\n",
    "fdsn": "#EventID | Time | Latitude | Longitude | Depth/km | Magnitude\n"
    "7 | 2019-12-25T03:19:53.04 | 35.75 | -117.5 | 8 | 7.1\n",
    "csv": "Title\nDate;Time;Lat;Lon;Depth (m);Mw;Place\n"
    '25.12.2019;03:19:53,04;35,75N;117,5W;8000;7,1;"a;b"\n',
}
