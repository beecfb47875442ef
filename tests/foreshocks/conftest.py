import numpy as np
import pytest

import etaskit as ek
from etaskit.datasets._demo import demo_catalog


@pytest.fixture(scope="session")
def regional():
    return demo_catalog(np.random.default_rng(0))


@pytest.fixture(scope="session")
def scan(regional):
    return ek.scan_foreshocks(regional[0])
