"""Displacement, stress and Coulomb stress change from slip in an elastic half-space."""

from etaskit.physics.halfspace._coulomb_map import CoulombMap
from etaskit.physics.halfspace._read import read_slip_model
from etaskit.physics.halfspace._slip_model import SlipModel

__all__ = ["CoulombMap", "SlipModel", "read_slip_model"]
