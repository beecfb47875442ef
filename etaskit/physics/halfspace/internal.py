"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.physics.halfspace._elements import (
    checked_centre,
    checked_elements,
    warn_of_opposed_slip,
)
from etaskit.physics.halfspace._fields import stress_matrix, total_field
from etaskit.physics.halfspace._geometry import (
    SHAPE,
    VERTICAL,
    VERTICES,
    directions,
    is_triangle,
    normals_of,
    outlines,
    plane_weights,
    slip_direction,
    traction_weights,
    vertices_of,
)
from etaskit.physics.halfspace._plotting import draw_outlines

__all__ = [
    "SHAPE",
    "VERTICAL",
    "VERTICES",
    "checked_centre",
    "checked_elements",
    "directions",
    "draw_outlines",
    "is_triangle",
    "normals_of",
    "outlines",
    "plane_weights",
    "slip_direction",
    "stress_matrix",
    "total_field",
    "traction_weights",
    "vertices_of",
    "warn_of_opposed_slip",
]
