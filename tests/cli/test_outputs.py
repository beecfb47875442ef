"""A command replaces only what etaskit wrote, and never an input."""

import os
from pathlib import Path

import pytest

import etaskit as ek
from etaskit.cli._app import main

COMMANDS = ["decluster", "fit --mc 3", "forecast --mc 3 --simulations 10"]
SCAN = "scan events.csv -o out --mc 3 --min-magnitude 5 --fixed-alpha free --figures none"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    events = model.simulate(500, max_magnitude=5.5, rng=0).events.assign(
        longitude=10.0, latitude=45.0
    )
    ek.write_catalog(ek.Catalog(events, origin="2010-01-01"), "events.csv")
    os.mkdir("out")


def run(words):
    return main(words.split())


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["events.csv", "out/../events.csv", "soft.csv", "hard.csv"])
@pytest.mark.parametrize(
    "words", [*(f"{each} ev*.csv --force -o" for each in COMMANDS), "convert ev*.csv --force"]
)
def test_an_input_is_never_an_output(words, name, capsys):
    os.symlink("events.csv", "soft.csv")
    os.link("events.csv", "hard.csv")
    before = everything()
    assert run(f"{words} {name}") == 1
    assert "is an input" in capsys.readouterr().err and everything() == before


@pytest.mark.parametrize("command", COMMANDS)
def test_only_our_own_output_is_replaced(command, capsys):
    Path("mine.csv").write_text("mine")
    assert run(f"{command} events.csv -o mine.csv") == 1
    assert "--force" in capsys.readouterr().err and Path("mine.csv").read_text() == "mine"
    assert run(f"{command} events.csv -o mine.csv --force") == 0
    os.chmod("mine.csv", 0o640)
    assert run(f"{command} events.csv -o mine.csv") == 0
    assert os.stat("mine.csv").st_mode & 0o777 == 0o640


@pytest.mark.parametrize("suffix", ["parquet", "csep", "zmap", "xml", "csv.gz"])
def test_decluster_can_be_run_again_in_every_format(suffix):
    assert run(f"decluster events.csv -o kept.{suffix}") == 0
    assert run(f"decluster events.csv -o kept.{suffix} --mc 3.5") == 0
    assert ek.read_catalog(f"kept.{suffix}")["magnitude"].min() >= 3.5


def test_a_scan_leaves_the_users_files_alone(capsys):
    mine = {Path("out", name): b"mine" for name in ("calibration.csv", "figures/mainshock-map.png")}
    os.mkdir("out/figures")
    for path, content in mine.items():
        path.write_bytes(content)
    assert run(SCAN) == run(SCAN) == 0
    assert mine.items() <= everything().items()

    before = everything()
    assert run(f"{SCAN} --calibrate 10") == 1
    assert "calibration.csv exists" in capsys.readouterr().err and everything() == before


def test_a_scan_clears_its_own_stale_files_unless_they_were_edited():
    assert run(f"{SCAN} --calibrate 10") == 0
    Path("out/calibration.csv").write_text("my notes")
    assert run(SCAN) == 0
    assert not Path("out/calibration.etaskit").exists()
    assert Path("out/calibration.csv").read_text() == "my notes"


def test_a_folder_with_no_ledger_is_known_by_its_content():
    assert run(f"{SCAN} --calibrate 10") == 0
    Path("out/.etaskit-files").unlink()
    assert run(SCAN) == 0 and not Path("out/calibration.csv").exists()
    Path("out/.etaskit-files").unlink()
    Path("out/report.html").write_text("mine")
    assert run(SCAN) == 1 and Path("out/report.html").read_text() == "mine"
