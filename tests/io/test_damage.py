"""What we write reads back the same, and a damaged file never passes for a whole one."""

import contextlib
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etaskit as ek
from etaskit.io.formats import _parquet
from tests.storable import assert_same

pytestmark = pytest.mark.filterwarnings("ignore:.*all times fall")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damage")


def test_our_csv_cut_at_the_end_of_a_line(simulated, tmp_path):
    ek.write_catalog(simulated, tmp_path / "whole.csv")
    lines = (tmp_path / "whole.csv").read_text().splitlines(keepends=True)
    (tmp_path / "cut.csv").write_text("".join(lines[:1000]))
    with pytest.warns(ek.EtaskitWarning, match="cut short or edited"):
        cut = ek.read_catalog(tmp_path / "cut.csv")
    assert cut.end == cut["t"].max() < 1500


def test_parquet_is_limited_by_its_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(_parquet, "MAX_BYTES", 10**6)
    pd.DataFrame({"t": np.zeros(2000), "magnitude": 3.0, "note": "x" * 1000}).to_parquet(
        tmp_path / "small"
    )
    assert (tmp_path / "small").stat().st_size < 10**5
    with pytest.raises(ek.EtaskitError, match="unpacks to over"):
        ek.read_catalog(tmp_path / "small")


@settings(max_examples=150)
@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255), st.booleans())
def test_a_damaged_saved_file_is_refused_or_whole(folder, simulated, where, change, cut):
    catalog = simulated.select(end=20)
    ek.save(catalog, folder / "saved")
    data = bytearray((folder / "saved").read_bytes())
    at = int(where * len(data))
    data[at] ^= change
    (folder / "saved").write_bytes(data[:at] if cut else data)
    with contextlib.suppress(ek.EtaskitError):
        assert_same(ek.load(folder / "saved"), catalog)


def test_a_damaged_fault_system_checkpoint_is_computed_again(tmp_path):
    fs, path = ek.physics.fault_system, tmp_path / "run"
    system = fs.example().select(region=ek.Box(x=0, y=0, width=20))
    first = fs.simulate(system, n_events=10, rng=0, checkpoint=path)
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.warns(ek.EtaskitWarning, match="starts again"):
        assert_same(fs.simulate(system, n_events=10, rng=0, checkpoint=path).catalog, first.catalog)


def located(**columns):
    return ek.Catalog(
        {"time": ["2001-01-01"], "magnitude": 3, "longitude": 1, "latitude": 2, "depth": 3}
        | columns
    )


@pytest.mark.parametrize("kind", ["csep", "quakeml"])
@given(st.from_regex(r"[='+@a-c/:é%<][ a-c,=/#%<&'\"é]{0,8}[a-c]", fullmatch=True))
def test_ids_come_back(folder, kind, name):
    ek.write_catalog(located(event_id=[name]), folder / "ids", format=kind)
    assert ek.read_catalog(folder / "ids")["event_id"][0] == name


def test_withdrawn_events_are_left_out():
    with pytest.warns(ek.EtaskitWarning, match="withdrew"):
        assert not len(located(event_type=["not existing"]))


@pytest.mark.parametrize(
    "edges", [(179, -179, 10, 11), (-1, 1, 88, 90), (-180, 180, -90, 90), (358, 360, -1, 1)]
)
def test_a_csep_grid_lies_on_the_globe(edges, tmp_path):
    region = ek.Rectangle(**dict(zip(("west", "east", "south", "north"), edges, strict=True)))
    model = ek.SpaceTimeETAS(
        mu=5, A=0, alpha=1, c=0.01, p=1.2, D=1, gamma=0, q=2, mc=5, region=region
    )
    past = ek.Catalog(model.simulate(1, rng=0).events, origin="2020-01-01")
    forecast = ek.forecast(
        model, 10, catalog=past, b_value=1, max_magnitude=5.3, simulations=20, rng=0
    )
    forecast.write_csep(tmp_path / "grid.dat", cell_size=2)
    west, east, south, north, *_, rate, _ = np.loadtxt(tmp_path / "grid.dat").T
    assert west.min() >= -180 and east.max() <= 180 and south.min() >= -90 and north.max() <= 90
    assert east - west == pytest.approx(2) and rate.sum() == pytest.approx(
        forecast.counts[:, -1].mean()
    )


def test_pycsep_reads_a_forecast_in_time_alone(model, simulated, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        csep = pytest.importorskip("csep")
        past = ek.Catalog(simulated.events, origin="2020-01-01")
        forecast = ek.forecast(model, 3, catalog=past, simulations=30, keep_events=True, rng=0)
        forecast.write_csep(tmp_path / "runs.csv")
        counts = [
            each.event_count for each in csep.load_catalog_forecast(str(tmp_path / "runs.csv"))
        ]
    assert counts == forecast.counts[:, -1].tolist()
