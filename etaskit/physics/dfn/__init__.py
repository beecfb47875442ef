"""The discrete fault network of Im & Avouac (2023): strike-slip faults in a plane."""

from etaskit.physics.dfn._ensemble import simulate_ensemble
from etaskit.physics.dfn._network import FaultNetwork
from etaskit.physics.dfn._run import Run
from etaskit.physics.dfn._simulate import simulate

__all__ = ["FaultNetwork", "Run", "simulate", "simulate_ensemble"]
