"""The rules of CONTRIBUTING.md that a linter's own settings do not prove."""

import dataclasses
import inspect

import pytest

import etaskit as ek
from etaskit.etas.internal import SpaceTimeSettings, TemporalSettings
from etaskit.etas.spacetime._settings import PRESETS
from etaskit.foreshocks.selection._rule import MainshockRule
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.physics.dfn._settings import NetworkSettings
from etaskit.physics.fault_system._settings import SystemSettings

WORKERS = "n_jobs checkpoint progress"
DOORS = [
    (ek.fit_etas, [TemporalSettings], "mc start end progress"),
    (ek.fit_spacetime_etas, [SpaceTimeSettings], "mc region start end progress"),
    (ek.select_mainshocks, [MainshockRule], "progress"),
    (ek.scan_foreshocks, [MainshockRule, ScanSettings], WORKERS),
    (
        ek.physics.dfn.simulate,
        [NetworkSettings],
        "initial_speed primed_speed record max_events rng progress",
    ),
    (
        ek.physics.fault_system.simulate,
        [SystemSettings],
        "n_events spin_up checkpoint rng progress",
    ),
]


@pytest.mark.parametrize(
    ("door", "classes", "others"), DOORS, ids=lambda x: getattr(x, "__name__", "")
)
def test_every_keyword_reaches_the_settings_with_its_default(door, classes, others):
    keywords = {
        name: p.default
        for name, p in inspect.signature(door).parameters.items()
        if p.kind is p.KEYWORD_ONLY and name not in others.split()
    }
    fields = [f for cls in classes for f in dataclasses.fields(cls) if f.name != "selection"]
    assert {f.name for f in fields} == set(keywords)
    assert all(
        f.default in (dataclasses.MISSING, keywords[f.name]) or f.name in PRESETS["recommended"]
        for f in fields
    )


def test_options_and_settings_read_as_plain_dicts(simulated):
    fit = ek.fit_etas(simulated, mc=3, fixed={"alpha": 2})
    assert type(fit.options) is dict
    assert (fit.options["fixed"], fit.options["bounds"]) == ({"alpha": 2.0}, {})
    scan = ek.scan_foreshocks(simulated, box_size=None, mc=3, min_magnitude=5.5, step=50)
    assert type(scan.settings) is dict
    assert (scan.settings["min_magnitude"], scan.settings["step"]) == (5.5, 50)
    assert ScanSettings.of_record(scan.settings).record() == scan.settings


def test_released_import_paths():
    from etaskit.etas import Curve, Forecast, forecast

    assert (Curve, Forecast, forecast) == (ek.Curve, ek.Forecast, ek.forecast)
    assert {"Forecast", "forecast"} <= set(dir(ek.etas))
    assert not hasattr(ek.etas, "Forecasts")


@pytest.mark.parametrize(
    ("importer", "imported", "allowed"),
    [
        ("etas.core._model", "catalog", True),
        ("etas.core._model", "catalog.internal", True),
        ("etas.temporal._fit", "etas.core._model", True),
        ("physics.dfn._run", "physics._materials", True),
        ("etas.core._model", "catalog._axis", False),
        ("foreshocks._scan", "etas.core", False),
        ("physics.fault_system._run", "physics.halfspace._okada", False),
        ("etas.core._model", "etas.internal", False),
    ],
)
def test_the_contract_on_faces(importer, imported, allowed):
    grimp = pytest.importorskip("grimp")
    from tools.two_faces import breaches

    graph = grimp.ImportGraph()
    graph.add_import(importer=f"etaskit.{importer}", imported=f"etaskit.{imported}")
    assert (list(breaches(graph)) == []) is allowed
