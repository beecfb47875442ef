"""Catalogs from rate-and-state faults. Units are SI, but runs and catalogs use days and km."""

from etaskit.physics import dfn, theory
from etaskit.physics._materials import Friction, Medium

__all__ = ["Friction", "Medium", "dfn", "theory"]
