import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

import etaskit as ek
from etaskit.cli import main


@pytest.fixture
def file(tmp_path, simulated):
    path = tmp_path / "catalog.csv"
    events = simulated.events[["t", "magnitude"]].assign(x=0, y=0)
    events.assign(id=[f"=cmd|../{row}" for row in events.index]).to_csv(path, index=False)
    return str(path)


def test_the_demo_finds_what_it_planted(tmp_path, capsys):
    assert main(["demo", "-o", str(tmp_path)]) == 0
    assert "Found 5 of 5 planted transients" in capsys.readouterr().out
    assert (tmp_path / "synthetic_qtm.hypo").read_text().startswith("# SYNTHETIC")
    assert len(list(tmp_path.glob("figures/mainshock-*.png"))) >= 5


def test_scan_writes_what_the_library_finds(file, tmp_path):
    folder = tmp_path / "new/out"
    flags = ["--window", "10", "--mc", "3", "--min-magnitude", "6", "--figures", "all"]
    assert main(["scan", file, "-o", str(folder), *flags]) == 0
    direct = ek.scan_foreshocks(ek.read_catalog(file), window=10, mc=3, min_magnitude=6)
    pd.testing.assert_frame_equal(ek.load(folder / "scan.etaskit").table, direct.table)
    table = pd.read_csv(folder / "mainshocks.csv")
    assert table["mainshock_id"].tolist() == ["'" + name for name in direct.table.index]
    assert table["log10_p"].to_numpy() == pytest.approx(direct.table["log10_p"])
    assert len(list(folder.glob("figures/*.png"))) == 3 + 2 * len(table)


def test_scan_of_the_papers_data(data, tmp_path, capsys):
    flags = ["--tail", "exclusive", "--figures", "none", "-o", str(tmp_path)]
    assert main(["scan", "--dataset", "moutote2021", *flags]) == 0
    assert "10 of 53" in capsys.readouterr().out


def test_fit_prints_the_fit(file, capsys):
    assert main(["fit", file, "--mc", "3", "--fix", "alpha=2", "--start", "100"]) == 0
    direct = ek.fit_etas(ek.read_catalog(file), mc=3, fixed={"alpha": 2}, start=100)
    assert capsys.readouterr().out.strip() == repr(direct).strip()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit missing.csv --mc 3", "no file is named or matches 'missing.csv'"),
        ("fit FILE", "give --mc, the"),
        ("forecast FILE", "give --mc, the"),
        ("forecast FILE --mainshock largest", "'largest' in --mainshock is neither"),
        ("forecast FILE --mainshock =cmd|../1498", "give --mc, the"),
        ("fit FILE --mc 12", "at least 10 events"),
        ("fit FILE --mc 3 --fix alpha", "NAME=VALUE"),
        ("fit FILE --mc 3 --columns size=magnitude", "--columns names 'size'"),
        ("scan", "either catalog files or --dataset"),
        ("scan --dataset other", "--dataset must be one of"),
        ("scan FILE -o FILE", "must be a folder"),
        ("scan FILE --region 1,2", "WEST,EAST,SOUTH,NORTH"),
        ("nonsense", "No such command"),
    ],
)
def test_errors_are_one_line(file, capsys, arguments, message):
    assert main([file if word == "FILE" else word for word in arguments.split()]) != 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: ") and message in line


def test_the_process_exits_with_the_status():
    done = subprocess.run([sys.executable, "-m", "etaskit", "scan"], capture_output=True, text=True)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1


def test_importing_leaves_the_heavy_libraries_for_later():
    code = (
        "import sys, etaskit; print({'numba', 'matplotlib', 'scipy', 'pyproj'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_info_and_convert(file, tmp_path, capsys):
    target = str(tmp_path / "out.parquet")
    assert main(["convert", file, target]) == 0
    assert main(["info", target]) == 0
    assert f"Catalog of {len(ek.read_catalog(file)):,} events" in capsys.readouterr().out
    assert main(["convert", file, target]) == 1
    assert "--force" in capsys.readouterr().err


def test_reading_errors_name_flags(tmp_path, capsys):
    (tmp_path / "a").write_text("date;ML (a);Mw (a, b)\n01/02/2020 03:04:05;3;4\n")
    arguments = ["info", str(tmp_path / "a")]
    assert main(arguments) == 1
    flags = re.search(r"or (--monthfirst .*?) \(the first", capsys.readouterr().err)[1]
    assert main(arguments + shlex.split(flags)) == 0
    shown = capsys.readouterr().out
    assert (
        "2020-01-02" in shown
        and re.search(r"Mw \(a, b\) +->  magnitude", shown)
        and "unused: ML" in shown
    )


def test_fixed_widths_from_the_shell(tmp_path, capsys):
    (tmp_path / "a").write_text("1.5  45\n2.552  \n")
    assert (
        main(
            [
                "info",
                str(tmp_path / "a"),
                "--positions",
                "t=1-3,Mw=4-5.1,ML=6-7.1",
                "--magnitudes",
                "Mw,ML",
            ]
        )
        == 0
    )
    assert "4.5 to 5.2" in capsys.readouterr().out


def test_a_space_time_fit_from_the_shell(tmp_path, capsys):
    region = ek.Rectangle(west=10, east=11, south=45, north=46)
    model = ek.SpaceTimeETAS(
        mu=1, A=0.02, alpha=1.5, c=0.01, p=1.2, D=0.5, gamma=1, q=2, mc=3, region=region
    )
    catalog = model.simulate(500, max_magnitude=6.5, rng=0).select(region=region)
    ek.write_catalog(catalog, path := tmp_path / "events.parquet")
    command = ["fit", str(path), "--mc", "3", "-o", str(tmp_path / "fit")]
    assert main([*command, "--spacetime", "--region", "10,11,45,46"]) == 0
    assert (
        capsys.readouterr().out.strip()
        == repr(ek.fit_spacetime_etas(catalog, mc=3, region=region)).strip()
    )
    assert main([*command, "--spacetime", "--preset", "recommended"]) == 0
    fit = ek.load(tmp_path / "fit")
    assert fit.n_events == len(catalog) and fit.model.correction is not None
    assert (
        main([*command, "--preset", "recommended"]) == 1
        and "need --spacetime" in capsys.readouterr().err
    )
