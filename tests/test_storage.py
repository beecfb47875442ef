import dataclasses
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import etaskit as ek
from tests.storable import assert_same, one_of_each


@pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
def test_every_kind_of_result_round_trips(tmp_path):
    results = one_of_each()
    ek.save(results, tmp_path / "all.etaskit")
    assert_same(ek.load(tmp_path / "all.etaskit"), results)


def test_plain_values_round_trip(tmp_path):
    value = {1: (None, np.inf, "é"), "grid": np.eye(2), "row": pd.Series([1.5], ["a"], name="n")}
    ek.save(value, tmp_path / "x")
    assert_same(ek.load(tmp_path / "x"), value)


def test_a_failed_save_leaves_the_old_file(tmp_path, model):
    path = tmp_path / "model.etaskit"
    ek.save(model, path)
    with pytest.raises(ek.EtaskitError, match="not a <class 'object'>"):
        ek.save([dataclasses.replace(model, mu=9), object()], path)
    assert ek.load(path) == model and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ({"version": 99, "content": 1}, "upgrade etaskit"),
        ({"version": 1, "content": {"object": ["os.system", {}]}}, "does not know"),
        ({"version": 1, "content": {"table": "absent"}}, "damaged"),
        ([], "damaged"),
    ],
)
def test_strange_files_are_refused(tmp_path, manifest, message):
    with zipfile.ZipFile(tmp_path / "x", "w") as archive:
        archive.writestr("manifest.json", json.dumps(manifest))
    with pytest.raises(ek.EtaskitError, match=message):
        ek.load(tmp_path / "x")


def test_wrong_paths(tmp_path, model):
    (tmp_path / "text").write_text("t,magnitude")
    for name, message in (("text", "ek.read_catalog"), ("absent", "No such file")):
        with pytest.raises(ek.EtaskitError, match=message):
            ek.load(tmp_path / name)
    with pytest.raises(ek.EtaskitError, match="does not exist"):
        ek.save(model, tmp_path / "absent/x")
