import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import etaskit as ek

matplotlib.use("Agg")
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # or one worker's idle threads slow the next
if os.environ.get("ETASKIT_DATA"):  # some tests change folder
    os.environ["ETASKIT_DATA"] = str(Path(os.environ["ETASKIT_DATA"]).resolve())
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionfinish(session):
    """In CI, where the data and every peer are present, a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("ETASKIT_NO_SKIPS") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("ETASKIT_DATA")
    if not folder or not (Path(folder) / "moutote2021").is_dir():
        pytest.skip("needs the public data sets; set ETASKIT_DATA (see data/README.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def moutote(data):
    return ek.datasets.moutote2021()


@pytest.fixture(scope="session")
def model():
    return ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)


@pytest.fixture(scope="session")
def simulated(model):
    return model.simulate(2000, max_magnitude=7.5, rng=1)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
