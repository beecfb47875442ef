import pytest

from etaskit.physics import fault_system as fs


@pytest.fixture(scope="session")
def run():
    return fs.simulate(fs.example(), n_events=6000, spin_up=500, rng=0)
