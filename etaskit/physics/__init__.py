"""Catalogs from rate-and-state faults. Units are SI, but runs and catalogs use days and km."""

from etaskit.physics import dfn, fault_system, halfspace, theory
from etaskit.physics._materials import Friction, Medium

__all__ = ["Friction", "Medium", "dfn", "fault_system", "halfspace", "theory"]
