"""Three-dimensional fault systems, after RSQSim, with the off-fault events of Xu et al. (2014)."""

from etaskit.physics.fault_system._example import example
from etaskit.physics.fault_system._off_fault import off_fault_seismicity
from etaskit.physics.fault_system._off_fault_result import OffFault
from etaskit.physics.fault_system._read import read_faults
from etaskit.physics.fault_system._rsqsim import read_rsqsim, write_rsqsim
from etaskit.physics.fault_system._run import Run
from etaskit.physics.fault_system._simulate import simulate
from etaskit.physics.fault_system._system import FaultSystem

__all__ = [
    "FaultSystem",
    "OffFault",
    "Run",
    "example",
    "off_fault_seismicity",
    "read_faults",
    "read_rsqsim",
    "simulate",
    "write_rsqsim",
]
