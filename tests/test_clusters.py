"""Parallel work on a real Dask cluster on loopback, and resuming from checkpoints."""

import dataclasses
import os
import subprocess
import sys
import threading
import time

import joblib
import pandas as pd
import pytest

import etaskit as ek
from etaskit._support import _parallel
from etaskit.cli import main
from tests.storable import assert_same


@pytest.fixture(scope="module")
def locals_(simulated):
    return ek.select_mainshocks(simulated, box_size=None, lookback=20, start=30, min_magnitude=4.6)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def every_job(simulated, locals_, **options):
    scan = ek.scan_foreshocks(locals_[:3], mc=3, **options)
    return [
        scan,
        scan.calibrate(simulations=10, rng=0, **options),
        ek.fit_etas(simulated, mc=3).bootstrap(simulations=3, rng=0, **options),
        ek.fit_etas_grid(simulated, mc=[3, 3.5], **options),
        ek.physics.dfn.simulate_ensemble(2, 300, total_faults=80, zone_faults=40, rng=0, **options),
    ]


def test_dask_equals_serial(client, simulated, locals_):
    with joblib.parallel_config(backend="dask"):
        found = every_job(simulated, locals_)
    assert_same(found, every_job(simulated, locals_, n_jobs=1))
    assert client.submit(_parallel.thread_count).result() == 1


def test_a_worker_killed_midway(client, locals_, tmp_path):
    victim, done = next(iter(client.run(os.getpid).values())), []

    def kill():
        while not any(tmp_path.glob("*.etaskit")):
            time.sleep(0.005)
        os.kill(victim, 9)
        done.append(len(list(tmp_path.glob("*.etaskit"))))

    threading.Thread(target=kill, daemon=True).start()
    with joblib.parallel_config(backend="dask"):
        scan = ek.scan_foreshocks(locals_, mc=3, checkpoint=tmp_path)
    assert 0 < done[0] < len(locals_)
    assert_same(scan, ek.scan_foreshocks(locals_, mc=3, n_jobs=1))


def test_the_command_on_a_scheduler(client, simulated, tmp_path, monkeypatch):
    ek.write_catalog(simulated, tmp_path / "c.csv")
    options = (
        "--box-size none --mc 3 --min-magnitude 5 --figures none "
        f"--calibrate 10 --scheduler {client.scheduler.address}"
    )
    monkeypatch.setattr(
        sys,
        "argv",
        ["etaskit", "scan", str(tmp_path / "c.csv"), "-o", str(tmp_path), *options.split()],
    )
    main()
    serial = ek.scan_foreshocks(simulated, box_size=None, mc=3, min_magnitude=5).calibrate(
        simulations=10, rng=0
    )
    pd.testing.assert_frame_equal(ek.load(tmp_path / "calibration.etaskit").table, serial.table)
    assert "After calibration" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_every_job_resumes_without_work(simulated, locals_, tmp_path, monkeypatch):
    first = every_job(simulated, locals_, checkpoint=tmp_path)
    monkeypatch.setattr(_parallel, "_numbered", None)
    assert_same(every_job(simulated, locals_, checkpoint=tmp_path), first)


def test_a_killed_scan_resumes(locals_, tmp_path):
    ek.save(locals_, tmp_path / "in")
    code = "import sys, etaskit as ek; ek.scan_foreshocks(ek.load('in'), mc=3, n_jobs=1, checkpoint='done')"
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as process:
        while process.poll() is None and len(list(tmp_path.glob("done/[!.]*.etaskit"))) < 3:
            time.sleep(0.005)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("done/[!.]*.etaskit")}
    assert 3 <= len(kept) < len(locals_)
    assert_same(
        ek.scan_foreshocks(locals_, mc=3, checkpoint=tmp_path / "done"),
        ek.scan_foreshocks(locals_, mc=3),
    )
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert len(list(tmp_path.glob("done/[!.]*.etaskit"))) == len(locals_)


def test_stale_or_damaged_results_are_not_served(locals_, tmp_path):
    local = locals_[0]
    ek.scan_foreshocks(local, mc=3, checkpoint=tmp_path)
    events = local.catalog.events
    events.loc[5, "magnitude"] += 0.5
    edited = dataclasses.replace(local, catalog=ek.Catalog(events, start=0, end=local.catalog.end))
    for given, options in ((edited, {"mc": 3}), (local, {"mc": 3, "window": 10})):
        assert_same(
            ek.scan_foreshocks(given, checkpoint=tmp_path, **options),
            ek.scan_foreshocks(given, **options),
        )
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:100])
    assert_same(
        ek.scan_foreshocks(local, mc=3, checkpoint=tmp_path), ek.scan_foreshocks(local, mc=3)
    )
