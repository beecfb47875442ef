"""A slip model, and the fields that it causes."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from etaskit._support.internal import Displayed, Floats, InputError, Summary, checks, storable
from etaskit.physics._materials import CRUST, Medium
from etaskit.physics.halfspace import _plotting
from etaskit.physics.halfspace._coulomb_map import CoulombMap
from etaskit.physics.halfspace._elements import checked_centre, checked_elements
from etaskit.physics.halfspace._fields import total_field
from etaskit.physics.halfspace._geometry import (
    COMPONENTS,
    outlines,
    plane_weights,
    traction_weights,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("SlipModel")
@dataclass(frozen=True, repr=False, eq=False)
class SlipModel(Displayed):
    """Uniform slip on each of some elements in a half-space (Okada 1992).

    x is east, y north and z up, in metres, so z is negative underground. Tensors have tension
    positive, but normal stress on a plane has compression positive. On an element's very edge,
    where the true stress is infinite, that element contributes nothing.

    Parameters
    ----------
    elements : pandas.DataFrame or dict of columns
        Each rectangle's centre ``x``, ``y``, ``z``, its ``length`` and ``width``, its ``strike``,
        ``dip`` and ``rake`` in degrees, and its ``slip`` in m. A triangle has ``x1`` to ``z3``,
        ``rake`` and ``slip``, and needs the extra ``triangles``. Its rake is the hanging wall's. A
        vertical or flat one takes its ``strike`` from the table; without that, a flat one strikes north,
        and a vertical surface faces the side from which most of its vertices run anticlockwise.
    medium : Medium
        By default, both Lame constants are 30 GPa.
    centre : (longitude, latitude), optional
        Where x and y are 0.

    Examples
    --------
    >>> shape = {"x": [0], "y": 0, "z": -5e3, "length": 30e3, "width": 10e3}
    >>> model = SlipModel(shape | {"strike": 0, "dip": 90, "rake": 180, "slip": 2})
    >>> bool(model.coulomb(0, 20e3, -5e3)["coulomb"][0] > 0)  # beyond the tip
    True
    """

    elements: Any
    _: KW_ONLY
    medium: Medium = CRUST
    centre: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        checks.instance("medium", self.medium, Medium)
        object.__setattr__(self, "elements", checked_elements("elements", self.elements, "slip"))
        object.__setattr__(self, "centre", checked_centre(self.centre))

    def _field(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, stress: bool
    ) -> tuple[pd.DataFrame, Floats]:
        try:
            points = np.reshape(np.broadcast_arrays(*map(checks.array, "xyz", (x, y, z))), (3, -1))
        except ValueError as error:
            raise InputError(f"x, y and z must be numbers of matching shapes: {error}") from None
        if (points[2] > 0).any():
            raise InputError(f"z is up, so it must be 0 or negative; got {points[2].max():g}")
        field = total_field(
            self.elements, self.elements["slip"].to_numpy(), points, self.medium, stress
        )
        return pd.DataFrame(points.T, columns=list("xyz")), field

    def displacement(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0) -> pd.DataFrame:
        """``east``, ``north`` and ``up``, in m, with a row for each point.

        Parameters
        ----------
        x : float or array
            East, in m.
        y : float or array
            North, in m.
        z : float or array
            Up, in m, so 0 or negative.

        Returns
        -------
        pandas.DataFrame
        """
        table, field = self._field(x, y, z, False)
        return table.assign(east=field[0], north=field[1], up=field[2])

    def stress(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> pd.DataFrame:
        """``xx``, ``yy``, ``zz``, ``xy``, ``xz`` and ``yz``, in Pa, with a row for each point.

        Parameters
        ----------
        x : float or array
            East, in m.
        y : float or array
            North, in m.
        z : float or array
            Up, in m, so 0 or negative.

        Returns
        -------
        pandas.DataFrame
        """
        table, field = self._field(x, y, z, True)
        return table.assign(**dict(zip(COMPONENTS, field, strict=True)))

    def coulomb(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        *,
        plane: tuple[Any, Any, Any] | None = None,
        regional_stress: ArrayLike | None = None,
        friction_coefficient: float = 0.4,
    ) -> pd.DataFrame:
        """The change of ``shear``, ``normal`` and ``coulomb`` stress, in Pa.

        Parameters
        ----------
        x, y, z : array
            East, north and up, in m.
        plane : (strike, dip, rake), optional
            The receivers, one for all points or one for each. By default, the element of
            greatest moment.
        regional_stress : 3 x 3 array, optional
            In place of `plane`: take the planes that are best oriented for failure under this
            stress plus the change (King et al. 1994), and of the two the one more loaded.
        friction_coefficient : float
            The share of a change in normal stress that counts toward Coulomb stress.

        Returns
        -------
        pandas.DataFrame
        """
        mu = checks.number("friction_coefficient", friction_coefficient, at_least=0)
        if plane is not None and regional_stress is not None:
            raise InputError("give either plane= or regional_stress=, not both")
        table, field = self._field(x, y, z, True)
        weights = (
            self._planes(plane, len(table))
            if regional_stress is None
            else _optimal(field, regional_stress, mu)
        )
        shear, normal = (weights * field).sum(axis=1)
        return table.assign(shear=shear, normal=normal, coulomb=shear - mu * normal)

    def _planes(self, plane: Any, count: int) -> Floats:
        if plane is None:
            plane = self.elements.loc[
                (self.elements["area"] * self.elements["slip"].abs()).idxmax(),
                ["strike", "dip", "rake"],
            ]
        angles = (
            [checks.array("plane", angle).ravel() for angle in plane]
            if hasattr(plane, "__len__")
            else []
        )
        if len(angles) != 3 or any(len(angle) not in (1, count) for angle in angles):
            raise InputError(
                "plane must be (strike, dip, rake), each one angle or one for each point"
            )
        return plane_weights(*angles)

    def coulomb_map(
        self, *, depth: float = 5e3, margin: float | None = None, cells: int = 200, **options: Any
    ) -> CoulombMap:
        """`coulomb` on a square grid at `depth` m, reaching `margin` m beyond the slip.

        Parameters
        ----------
        depth : float
            In m.
        margin : float, optional
            How far the map reaches beyond the slip, in m; by default the size of the slipped area.
        cells : int
            How many along each side of the grid.
        **options
            Keywords of `coulomb`.

        Returns
        -------
        CoulombMap
        """
        corners = outlines(self.elements)
        low, high = corners[..., :2].min(axis=(0, 1)), corners[..., :2].max(axis=(0, 1))
        size = float((high - low).max())
        reach = size / 2 + (size if margin is None else checks.number("margin", margin, at_least=0))
        steps = np.linspace(-reach, reach, checks.count("cells", cells, at_least=2, at_most=3000))
        x, y = (low + high)[:, None] / 2 + steps
        return CoulombMap(
            table=self.coulomb(
                x, y[:, None], -checks.number("depth", depth, at_least=0), **options
            ),
            outlines=corners,
            centre=self.centre,
        )

    @property
    def moment(self) -> float:
        """In N m."""
        return self.medium.shear_modulus * float(
            self.elements["area"] @ self.elements["slip"].abs()
        )

    @property
    def magnitude(self) -> float:
        """The moment magnitude."""
        return (math.log10(self.moment) - 9.1) / 1.5 if self.moment else -math.inf

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the slip in side view, along the model's long axis.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        return _plotting.side_view(
            outlines(self.elements), self.elements["slip"].to_numpy(), self.magnitude, ax
        )

    def _summary(self) -> Summary:
        facts = {
            "elements": f"{len(self.elements):,}",
            "largest slip": f"{self.elements['slip'].max():.3g} m",
        }
        return Summary(f"Slip model of Mw {self.magnitude:.2f}", facts)


def _optimal(change: Floats, regional_stress: ArrayLike, mu: float) -> Floats:
    regional = checks.array("regional_stress", regional_stress)
    if regional.shape != (3, 3) or not np.allclose(regional, regional.T):
        raise InputError(
            "regional_stress must be a symmetric 3 x 3 array, in Pa, with tension positive"
        )
    axes = np.linalg.eigh(regional + change.T[:, [[0, 3, 4], [3, 1, 5], [4, 5, 2]]])[1]
    squeezed, stretched, angle = axes[..., 0].T, axes[..., 2].T, math.atan2(1, mu) / 2
    options = []
    for side in (1, -1):
        normal = side * math.sin(angle) * squeezed + math.cos(angle) * stretched
        slip = math.sin(angle) * stretched - side * math.cos(angle) * squeezed
        options.append(
            np.array([traction_weights(slip, normal), -traction_weights(normal, normal)])
        )
    first, second = (((w[0] - mu * w[1]) * change).sum(axis=0) for w in options)
    return np.where(first >= second, *options)
