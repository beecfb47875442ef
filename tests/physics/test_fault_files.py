"""Each reader, against the vertices and slip vectors that the file itself states."""

import json

import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from etaskit.physics import fault_system as fs
from etaskit.physics import halfspace
from etaskit.physics.halfspace.internal import outlines

YEAR = 365.25 * 86400
POINTS = np.array([[9e3, -7e3, 2e3], [4e3, 6e3, -11e3], [-3e3, -9e3, -1e3]])


def axes(strike, dip):
    """Along strike, up dip and into the hanging wall (Aki & Richards, box 4.4), for any angles."""
    s, d = np.radians(np.broadcast_arrays(strike, dip))
    along = np.stack([np.sin(s), np.cos(s), 0 * s], -1)
    normal = np.stack([np.sin(d) * np.cos(s), -np.sin(d) * np.sin(s), np.cos(d)], -1)
    return along, np.cross(normal, along), normal


def potency(strike, dip, rake, rate=1.0):
    """The same whichever side of a plane is said to move."""
    along, up, normal = axes(strike, dip)
    r = np.radians(np.asarray(rake))[..., None]
    slip = np.asarray(rate)[..., None] * (np.cos(r) * along + np.sin(r) * up)
    return slip[..., None] * normal[..., None, :] + normal[..., None] * slip[..., None, :]


def potency_read(system):
    table = system.elements
    return potency(table.strike, table.dip, table.rake, table.slip_rate.to_numpy())


def corner_gaps(ours, theirs):
    return np.linalg.norm(ours[:, :, None] - theirs[:, None], axis=-1).min(axis=1).max(axis=1)


def read(folder, text):
    (folder / "faults").write_text(text)
    return fs.read_faults(folder / "faults")


ANGLES = {
    "strike": st.floats(0, 360),
    "dip": st.sampled_from([0, 90, -90, 180]) | st.integers(-179, 179),
    "rake": st.floats(-180, 180),
    "rate": st.sampled_from([1e-10, -1e-10]),
}


@given(**ANGLES)
def test_rsqsim_rectangles_of_any_dip_and_sign(tmp_path, strike, dip, rake, rate):
    system = read(tmp_path, f"0 0 -8e3 3e3 2e3 {strike!r} {dip} {rake!r} {rate} 1 A")
    along, up, _ = axes(strike, dip)
    corners = [[0, 0, -8e3] + i * 1500 * along + j * 1000 * up for i in (-1, 1) for j in (-1, 1)]
    assert corner_gaps(outlines(system.elements), np.array([corners])) < 1e-3
    assert potency_read(system)[0] == pytest.approx(potency(strike, dip, rake, rate), abs=1e-16)


@given(**ANGLES | {"dip": st.sampled_from([90]) | st.integers(1, 179)})
def test_rsqsim_triangles_move_the_side_that_their_normal_points_into(
    tmp_path, strike, dip, rake, rate
):
    pytest.importorskip("cutde")
    along, up, _ = axes(strike, dip)
    a, b, c, d = (
        [0, 0, -8e3] + i * 1500 * along + j * 1000 * up
        for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    )
    lines = [" ".join(map(str, [*np.ravel(v), rake, rate, 1, "A"])) for v in ((a, b, c), (a, c, d))]
    triangles = read(tmp_path, "\n".join(lines))
    assert potency_read(triangles)[1] == pytest.approx(potency(strike, dip, rake, rate), abs=1e-16)
    rectangle = read(tmp_path, f"0 0 -8e3 3e3 2e3 {strike!r} {dip} {rake!r} {rate} 1 A")
    ours, theirs = (
        halfspace.SlipModel(each.elements.assign(slip=1)).stress(*POINTS).to_numpy()
        for each in (triangles, rectangle)
    )
    assert ours == pytest.approx(theirs, abs=2)


def test_published_triangles_keep_their_vertices_and_are_thrusts(data):
    for name in ("test_fault_bruce.in", "test_fault_keith.flt"):
        given = np.loadtxt(data / "faults" / name, usecols=range(11))
        system = fs.read_faults(data / "faults" / name)
        vertices = given[:, :9].reshape(-1, 3, 3)
        assert corner_gaps(outlines(system.elements), vertices).max() < 1e-6
        east, north, up = np.cross(*(vertices[:, 1:] - vertices[:, :1]).transpose(1, 0, 2)).T
        strike, dip = np.degrees([np.arctan2(-north, east), np.arctan2(np.hypot(east, north), up)])
        assert potency_read(system) == pytest.approx(
            potency(strike, dip, *given[:, 9:].T), abs=1e-17
        )


def test_allcal_lies_on_its_own_corners_and_its_thrusts_shorten(data):
    path = data / "faults/ALLCAL_Ward_Geometry.dat"
    lines = [line.split() for line in path.read_text().splitlines()]
    vertices = np.array([words[2:5] for words in lines if words[:1] == ["202"]], float)
    cells = np.array([words[2:11] for words in lines if words[:1] == ["204"]], float)
    system = fs.read_faults(path)
    project = pyproj.Proj(
        proj="aeqd", lon_0=system.centre[0], lat_0=system.centre[1], ellps="WGS84"
    )
    corners = np.column_stack([*project(vertices[:, 1], vertices[:, 0]), vertices[:, 2]])
    gaps = corner_gaps(outlines(system.elements), corners[cells[:, :4].astype(int) - 1])
    rake, rate, dip = cells[:, 4], cells[:, 5], cells[:, 8]
    assert (dip < 0).sum() == 2327
    assert np.quantile(gaps, 0.99) < 100  # m; an element turned by 20 degrees is 500 m off
    rising = potency_read(system)[:, 2, 2]
    dip_slip = (np.abs(dip) < 85) & (np.abs(np.sin(np.radians(rake))) > 0.5) & (rate > 0)
    assert (np.sign(rising) == np.sign(np.sin(np.radians(rake))))[dip_slip].all()
    white_wolf = system.elements.query("section == 'White_Wolf'")  # it dips to the south-east
    assert white_wolf[["strike", "dip"]].median().tolist() == pytest.approx([52, 60], abs=1)


def section(tmp_path, trace_depth=(), **more):
    properties = {
        "DipDeg": 45,
        "DipDir": "E",
        "Rake": 90,
        "UpDepth": 2,
        "LowDepth": 12,
        "SlipRate": 2,
    }
    line = {"type": "LineString", "coordinates": [[0, north, *trace_depth] for north in (0, 0.2)]}
    feature = {"properties": properties | more, "geometry": line}
    return read(tmp_path, json.dumps({"features": [feature]})).elements


@pytest.mark.parametrize(("trace_depth", "top_east"), [((), 0), ((2,), 0), ((0,), 2000)])
def test_a_buried_fault_lies_down_dip_of_its_trace(tmp_path, trace_depth, top_east):
    east, _, up = outlines(section(tmp_path, trace_depth)).reshape(-1, 3).T
    assert (up.max(), up.min()) == pytest.approx((-2000, -12000))
    assert east == pytest.approx(top_east - up - 2000, abs=1)


def test_coupling_lowers_the_rate_and_aseismic_slip_the_area(tmp_path):
    whole = section(tmp_path)
    part = section(tmp_path, CouplingCoeff=0.5, AseismicSlipFactor=0.3)
    assert part.slip_rate.to_numpy() * YEAR == pytest.approx(0.001)
    assert part.area.sum() == pytest.approx(0.7 * whole.area.sum())
    assert outlines(part)[..., 2].max() == pytest.approx(-5000)
    with pytest.raises(ek.EtaskitError, match="couplingcoeff"):
        section(tmp_path, CouplingCoeff=50)


@pytest.mark.parametrize("cut", ["eqs.run.out", "run.eList", "run.dList", "lists"])
def test_an_interrupted_run_keeps_its_complete_events(run, tmp_path, cut):
    fs.write_rsqsim(run, tmp_path)
    event = int(run.catalog.events.area[3000:].idxmax())  # cut in the middle of this one
    rows = int((run.slips.event < event).sum()) + 2
    if cut == "eqs.run.out":
        lines = (tmp_path / cut).read_text().splitlines()
        (tmp_path / cut).write_text("\n".join([*lines[: 2 + event], lines[2 + event][:30]]))
    for path in tmp_path.glob("run.?List" if cut == "lists" else cut.replace("eqs", "none")):
        path.write_bytes(path.read_bytes()[: rows * (4 if path.suffix[1] in "ep" else 8) + 1])
    with pytest.warns(ek.EtaskitWarning, match=f"interrupted.*first {event:,} are complete"):
        again = fs.read_rsqsim(tmp_path / "eqs.run.out", run.system)
    assert again.slips.slip.tolist() == run.slips.slip[: rows - 2].tolist()
    assert len(again.catalog) == event


@pytest.mark.parametrize("form", ["<", ">", "text"])
def test_rsqsim_files_round_trip(run, tmp_path, form):
    fs.write_rsqsim(run, tmp_path)
    for suffix, kind in {"eList": "i4", "pList": "i4", "dList": "f8", "tList": "f8"}.items():
        values = np.fromfile(path := tmp_path / f"run.{suffix}", "<" + kind)
        assert suffix != "eList" or values.min() == 1
        values.tofile(path, sep="\n") if form == "text" else values.astype(form + kind).tofile(path)
    again = fs.read_rsqsim(tmp_path / "eqs.run.out", fs.read_faults(tmp_path / "run.flt"))
    pd.testing.assert_frame_equal(again.slips, run.slips, atol=1e-3, check_dtype=False)
    columns = ["t", "magnitude", "x", "y", "depth", "area", "sections"]
    pd.testing.assert_frame_equal(again.catalog.events[columns], run.catalog.events[columns])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty|no elements"),
        ("0 0 -5e3 1e3 1e3 0 90 180", "line 1: expected 9 numbers"),
        ("# mm a year\n0 0 -5e3 1e3 1e3 0 90 180 35", "line 2: slip_rate"),
        ('{"features": 3}', "not a GeoJSON"),
    ],
)
def test_bad_fault_files(tmp_path, text, message):
    (tmp_path / "f").write_text(text)
    with pytest.raises(ek.EtaskitError, match=message):
        fs.read_faults(tmp_path / "f")


def test_a_trace_is_meshed_to_its_area_and_side(tmp_path):
    properties = {"DipDeg": 30, "DipDir": "W", "Rake": 90, "LowDepth": 10, "SlipRate": 2}
    line = {"type": "LineString", "coordinates": [[179.99, 0], [179.99, 0.5]]}
    (tmp_path / "f").write_text(
        json.dumps({"features": [{"properties": properties, "geometry": line}]})
    )
    elements = fs.read_faults(tmp_path / "f").elements
    assert elements.area.sum() == pytest.approx(55.5e3 * 20e3, rel=0.01)
    assert elements.x.mean() == pytest.approx(-5e3 / np.tan(np.pi / 6), rel=0.01)
    assert elements.strike.to_numpy() == pytest.approx(180)


def test_published_models(data):
    folder = data / "faults"
    allcal = fs.read_faults(folder / "ALLCAL_Ward_Geometry.dat")
    assert len(allcal.elements) == 12_502
    assert np.sqrt(allcal.elements.area.median()) == pytest.approx(3e3, rel=0.05)
    nshm = fs.read_faults(
        folder / "NSHM23_FSD_v3.geojson",
        slip_rates=folder / "NSHM23_GeologicDeformationModel.geojson",
    )
    parkfield = ek.Box(longitude=-120.4, latitude=35.9, width=20)
    lines = (folder / "ALLCAL_Ward_Geometry.dat").read_text().splitlines()
    rates = [float(line.split()[7]) for line in lines if line.startswith("204 ")]
    assert allcal.elements.slip_rate.to_numpy() == pytest.approx(rates, rel=1e-9, abs=0)
    for system in (allcal, nshm):
        near = system.select(region=parkfield).elements
        assert 0.02 < near.slip_rate.max() * YEAR < 0.05
        assert near.strike[near.slip_rate.idxmax()] % 180 == pytest.approx(139, abs=10)
    for name in ("test_fault_bruce.in", "test_fault_keith.flt"):
        assert len(fs.read_faults(folder / name).elements) == len(
            (folder / name).read_text().splitlines()
        )


def test_a_run_read_with_another_system_is_doubted(run, tmp_path):
    fs.write_rsqsim(run, tmp_path)
    with pytest.warns(ek.EtaskitWarning, match="not the run's system"):
        fs.read_rsqsim(tmp_path / "eqs.run.out", fs.FaultSystem(run.system.elements[::-1]))


def test_faults_that_share_a_name_stay_apart(tmp_path):
    features = [
        {
            "properties": {
                "FaultName": "A",
                "FaultID": k,
                "Dip": 90,
                "Rake": 0,
                "LowDepth": 9,
                "SlipRate": 1,
            },
            "geometry": {"type": "LineString", "coordinates": [[k, 0], [k, 0.1]]},
        }
        for k in (1, 2)
    ]
    assert set(read(tmp_path, json.dumps({"features": features})).elements.section) == {
        "A (1)",
        "A (2)",
    }
