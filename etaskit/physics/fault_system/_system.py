"""A meshed fault system."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Record,
    Summary,
    checks,
    storable,
)
from etaskit.catalog import Region
from etaskit.catalog.internal import from_local, holds, is_geographic, refuse
from etaskit.physics._materials import SECONDS_PER_YEAR
from etaskit.physics.fault_system import _plotting
from etaskit.physics.halfspace.internal import checked_centre, checked_elements, outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("FaultSystem")
@dataclass(frozen=True, repr=False, eq=False)
class FaultSystem(Displayed):
    """Fault elements with their long-term slip rates.

    Parameters
    ----------
    elements : pandas.DataFrame or dict of columns
        As for `etaskit.physics.halfspace.SlipModel`, with ``slip_rate`` in m/s in place of slip,
        and optionally a ``section`` name. The columns ``a``, ``b``, ``dc``, ``mu0``,
        ``shear_stress`` and ``normal_stress`` override the simulator's values where they are set.
    centre : (longitude, latitude), optional
        Where x and y are 0, in an azimuthal equidistant projection. Catalogs then have degrees.
    """

    elements: Any
    _: KW_ONLY
    centre: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        elements = checked_elements("elements", self.elements, "slip_rate")
        rate = elements["slip_rate"]
        refuse(
            ~rate.between(0, 1e-6).to_numpy(),
            rate,
            "slip_rate {} is not from 0 to 1e-6 m/s; 35 mm a year is 1.1e-9",
        )
        object.__setattr__(
            self,
            "elements",
            elements.assign(section=elements.get("section", "fault")).astype({"section": str}),
        )
        object.__setattr__(self, "centre", checked_centre(self.centre))

    def select(
        self, *, region: Region | None = None, sections: Sequence[str] | None = None
    ) -> FaultSystem:
        """The elements whose centres lie in `region`, and that belong to one of `sections`.

        Parameters
        ----------
        region : Region, optional
            In degrees, or in x and y (km).
        sections : list of str, optional
            Names from the column ``section``.

        Returns
        -------
        FaultSystem
        """
        keep = np.ones(len(self.elements), bool)
        if region is not None:
            place = location_columns(
                self, self.elements["x"].to_numpy(), self.elements["y"].to_numpy()
            )
            names = (
                ("longitude", "latitude")
                if is_geographic(checks.instance("region", region, Region))
                else ("x", "y")
            )
            if names[0] not in place:
                raise InputError("this system has no centre, so give the region in x and y (km)")
            keep &= holds(region, place[names[0]], place[names[1]])
        if sections is not None:
            if unknown := set(np.atleast_1d(sections)) - set(self.elements["section"]):
                raise InputError(
                    f"there is no section named {str(min(unknown))!r}; see elements['section']"
                )
            keep &= self.elements["section"].isin(np.atleast_1d(sections)).to_numpy()
        if not keep.any():
            raise InputError("no element lies in that selection")
        return FaultSystem(self.elements[keep], centre=self.centre)

    @property
    def __geo_interface__(self) -> Record:
        """The top edges of each section's top row of elements, so that any map can show them as traces."""
        corners = outlines(self.elements)
        corners = np.take_along_axis(
            corners, np.argsort(-corners[..., 2], kind="stable")[..., None], 1
        )
        top = (
            pd.Series(corners[:, 0, 2])
            .groupby(self.elements["section"].to_numpy())
            .transform("max")
        )
        edges = corners[corners[:, 1, 2] >= top - np.ptp(corners[..., 2], axis=1) / 2 - 1, :2]
        east, north, *_ = location_columns(
            self, edges[..., 0].ravel(), edges[..., 1].ravel()
        ).values()
        return {
            "type": "MultiLineString",
            "coordinates": np.c_[east, north].reshape(-1, 2, 2).tolist(),
        }

    def plot(self, ax: Axes | None = None, *, faults: Any = None) -> Axes:
        """Draw a map, coloured by slip rate.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.
        faults : path, FaultSystem or list of arrays, optional
            Fault traces for a map: GeoJSON, a GeoDataFrame, or rows of longitude and latitude.

        Returns
        -------
        matplotlib axes
        """
        rates = self.elements["slip_rate"].to_numpy() * SECONDS_PER_YEAR * 1000
        return _plotting.system(outlines(self.elements), rates, self.centre, ax, faults)

    def _summary(self) -> Summary:
        elements = self.elements
        facts = {
            "sections": f"{elements['section'].nunique():,}",
            "element size": f"{np.sqrt(elements['area'].median()) / 1000:.3g} km",
            "slip rates": f"up to {elements['slip_rate'].max() * SECONDS_PER_YEAR * 1000:.3g} mm a year",
            "memory to simulate": f"{memory_needed(len(elements)) / 1e9:.2f} GB",
        }
        return Summary(f"Fault system of {len(elements):,} elements", facts)


def memory_needed(elements: int) -> float:
    """Bytes: two single-precision stiffnesses for each pair, and a little for each element."""
    return 8.0 * elements**2 + 2000.0 * elements


def location_columns(system: FaultSystem, x: Floats, y: Floats) -> dict[str, Floats]:
    """A catalog's location columns, for points in metres."""
    place: dict[str, Floats] = {"x": x / 1000, "y": y / 1000}
    if system.centre is None:
        return place
    longitude, latitude = from_local(x / 1000, y / 1000, system.centre)
    return {"longitude": longitude, "latitude": latitude} | place
