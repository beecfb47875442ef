"""What a release promises: its signatures and flags, and that what it saved still opens.

To record new public names, run ``python -m tests.test_promises``. It only adds.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
import typer

import etaskit as ek
from etaskit._support import _storage
from etaskit.cli._app import app
from tests.storable import assert_same

SAMPLES = Path(__file__).parent / "samples"
FROZEN = SAMPLES / "signatures.json"


def parameters(function):
    return [
        str(p.replace(annotation=p.empty)) + " (keyword)" * (p.kind is p.KEYWORD_ONLY)
        for p in inspect.signature(function).parameters.values()
    ]


def surface(module=ek):
    for name in module.__all__:
        value, label = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from surface(value)
        elif inspect.isclass(value) and not issubclass(value, BaseException):
            is_result = (
                "Attributes" in value.__doc__
                or "attributes" in value.__doc__
                or inspect.isabstract(value)
            )
            yield label, [] if is_result else parameters(value)
            fields = (
                [f.name for f in dataclasses.fields(value)]
                if dataclasses.is_dataclass(value)
                else []
            )
            for key in {
                *fields,
                *(
                    k
                    for k, v in inspect.getmembers(value)
                    if v is not None and not isinstance(v, float)
                ),
            }:
                if not key.startswith("_"):
                    member = getattr(value, key, None)
                    yield f"{label}.{key}", parameters(member) if inspect.isroutine(member) else []
        else:
            yield label, parameters(value) if inspect.isfunction(value) else []


def current():
    commands = typer.main.get_command(app).commands
    flags = {
        f"etaskit {name}": [f"{flag} (keyword)" for p in c.params for flag in p.opts]
        for name, c in commands.items()
    }
    return dict(surface()) | flags


def test_no_frozen_name_or_argument_has_changed():
    now = current()
    for name, frozen in json.loads(FROZEN.read_text()).items():
        assert name in now
        optional = {
            p.replace("=None", "") for p in now[name]
        }  # a required keyword may gain a default
        assert set(frozen) <= set(now[name]) | optional, name
        positional = [p for p in frozen if not p.endswith("(keyword)")]
        assert [p for p in now[name] if not p.endswith("(keyword)")] == positional, name
        assert all("=" in p or p.startswith("-") for p in set(now[name]) - set(frozen)), name


def test_every_public_name_is_frozen():
    assert set(current()) <= set(json.loads(FROZEN.read_text()))


def test_format_1_opens_whole(tmp_path):
    results = ek.load(SAMPLES / "results-v1.etaskit")
    fit = results["fit"]
    assert fit.model.log_likelihood(fit.catalog) == pytest.approx(fit.log_likelihood)
    spatial = results["space-time"][0]
    assert spatial.score(spatial.catalog).total == pytest.approx(results["space-time"][1].total)
    assert (
        results["scan"]
        .calibrate(simulations=10, rng=0)
        .table.p_value.equals(results["scan"].table.p_value)
    )
    assert all(repr(value) for value in results.values())
    ek.save(results, tmp_path / "again")
    assert_same(ek.load(tmp_path / "again"), results)


def test_a_fit_of_format_1_learns_its_rounding_and_origin():
    fit, stepped = ek.load(SAMPLES / "rounded-v1.etaskit")
    assert fit.model.bin_width == pytest.approx(0.1)
    assert (
        stepped.model.background.origin
        == stepped.catalog.origin
        == pd.Timestamp("2001-01-01", tz="UTC")
    )
    assert stepped.model.log_likelihood(stepped.catalog) == pytest.approx(stepped.log_likelihood)


def test_format_2_opens_whole():
    fit, forecast, samples = ek.load(SAMPLES / "results-v2.etaskit")
    assert fit.model.log_likelihood(fit.catalog) == pytest.approx(fit.log_likelihood)
    assert (forecast.recorded <= forecast.counts).all() and samples.mc == fit.model.mc
    assert_same(
        ek.read_catalog(SAMPLES / "catalog-v2.csv"), ek.read_catalog(SAMPLES / "catalog-v1.csv")
    )


def test_scans_of_both_formats_serve_the_later_methods(tmp_path):
    scan, placebo, windows = ek.load(SAMPLES / "scans-v2.etaskit")
    assert scan.placebo(min_magnitude=3).table["p_value"].to_numpy() == pytest.approx(
        placebo.table["p_value"]
    )
    assert windows.latest["observed"] == windows.table["observed"].iloc[-1]
    old = ek.load(SAMPLES / "results-v1.etaskit")
    old["scan"].write_report(tmp_path / "report.html", calibration=old["robustness"][0])
    assert "sees each box alone" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_recommended_fit_and_an_aftershock_forecast_open_whole():
    fit, forecast, replay, catalog = ek.load(SAMPLES / "forecasts-v2.etaskit")
    assert fit.model.log_likelihood(fit.catalog) == pytest.approx(fit.log_likelihood)
    assert forecast.number_test(catalog)["observed"][7] == replay.table["observed"][0]
    assert forecast.by_magnitude.loc[(7, 3), "median"] == forecast.table["median"][7]


def test_the_samples_hold_every_kind_of_result():
    import zipfile

    manifests = "".join(
        zipfile.ZipFile(path).read("manifest.json").decode() for path in SAMPLES.glob("*.etaskit")
    )
    assert [name for name in _storage._CLASSES if f'"object": ["{name}"' not in manifests] == []


if __name__ == "__main__":
    known = json.loads(FROZEN.read_text()) if FROZEN.exists() else {}
    merged = {
        name: list(dict.fromkeys(known.get(name, []) + now)) for name, now in current().items()
    }
    lines = [
        f"{json.dumps(name)}: {json.dumps(value)}"
        for name, value in sorted((known | merged).items())
    ]
    FROZEN.write_text("{\n" + ",\n".join(lines) + "\n}\n")
