"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.physics.halfspace._fields import stress_matrix, total_field
from etaskit.physics.halfspace._geometry import (
    SHAPE,
    VERTICES,
    checked_elements,
    directions,
    is_triangle,
    outlines,
    plane_weights,
    slip_direction,
    traction_weights,
)
from etaskit.physics.halfspace._plotting import draw_outlines

__all__ = [
    "SHAPE",
    "VERTICES",
    "checked_elements",
    "directions",
    "draw_outlines",
    "is_triangle",
    "outlines",
    "plane_weights",
    "slip_direction",
    "stress_matrix",
    "total_field",
    "traction_weights",
]
