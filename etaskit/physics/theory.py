"""Closed forms for nucleation, foreshocks and aftershocks (Im & Avouac 2023, section 2).

Everything is in SI units, so times are in seconds and rates are per second.
"""

from etaskit.physics._mean_field import MeanField
from etaskit.physics._nucleation import Nucleation

__all__ = ["MeanField", "Nucleation"]
