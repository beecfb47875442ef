"""One mainshock and the seismicity around it."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, InputError, Summary, checks, storable
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import axis_of, moved_to, require_catalog, table_of, window_of
from etaskit.etas import ETAS

_SAME_INSTANT = 1e-3 / 86400


@storable("LocalCatalog")
@dataclass(frozen=True, repr=False, eq=False)
class LocalCatalog(Displayed):
    """A mainshock with all the events near it, before and after.

    Parameters
    ----------
    catalog : Catalog
        The events, the mainshock among them.
    mainshock_id : str
        The mainshock's ``event_id``, or any label if `mainshock_t` is given.
    mainshock_t : days or date, optional
        The mainshock's time. Afterwards this attribute holds it in days.
    mc : float, optional
        The magnitude of completeness. A scan estimates it if it is not known.
    model : ETAS, optional
        Known parameters, which ``scan_foreshocks(..., refit=False)`` tests in place of fits.
    region : Region, optional
        The area that the catalog covers, which a space-time null needs.
    outside : Catalog, optional
        Events around `region` that may trigger inside it. They are never counted or scored.
    """

    catalog: Catalog
    _: KW_ONLY
    mainshock_id: str
    mainshock_t: Any = None
    mc: float | None = None
    model: ETAS | None = None
    region: Region | None = None
    outside: Catalog | None = None

    def __post_init__(self) -> None:
        require_catalog(self.catalog)
        object.__setattr__(self, "mainshock_id", str(self.mainshock_id))
        if self.mainshock_t is not None:
            object.__setattr__(
                self, "mainshock_t", window_of(self.catalog).day(self.mainshock_t, "mainshock_t")
            )
        object.__setattr__(
            self, "mainshock_t", float(self.catalog["t"].to_numpy()[mainshock_row(self)])
        )
        if self.mc is not None:
            object.__setattr__(self, "mc", checks.number("mc", self.mc))
        if self.region is not None:
            checks.instance("region", self.region, Region)
        if self.outside is not None:
            if self.region is None:
                raise InputError("outside= needs the region= that those events lie around")
            outside = moved_to(require_catalog(self.outside), axis_of(self.catalog))
            object.__setattr__(self, "outside", outside)
        if self.model is not None:
            checks.instance("model", self.model, ETAS)

    @property
    def mainshock(self) -> pd.Series:
        """The mainshock's row of the catalog."""
        return table_of(self.catalog).iloc[mainshock_row(self)]

    def _summary(self) -> Summary:
        mainshock = self.mainshock
        when = mainshock.get("time", f"day {self.mainshock_t:g}")
        complete = "" if self.mc is None else f", complete from M {self.mc:g}"
        facts = {
            "mainshock": f"M {mainshock['magnitude']:.3g}, {when}",
            "events": f"{len(self.catalog):,}{complete}",
        }
        if self.outside is not None:
            facts["outside"] = f"{len(self.outside):,} events that may trigger inside"
        return Summary(f"Local catalog of mainshock {self.mainshock_id}", facts)


def mainshock_row(local: LocalCatalog) -> int:
    """Where the mainshock stands in the local catalog."""
    catalog = local.catalog
    if local.mainshock_t is None:
        named = "event_id" in catalog and catalog["event_id"] == local.mainshock_id
        rows = np.flatnonzero(named)
        if len(rows) != 1:
            raise InputError(
                f"{len(rows)} events have the event_id {local.mainshock_id!r}; "
                "say which is the mainshock with mainshock_t="
            )
        return int(rows[0])
    distance = np.abs(catalog["t"].to_numpy() - local.mainshock_t)
    if not len(distance) or distance.min() > _SAME_INSTANT:
        raise InputError(f"no event is within a millisecond of mainshock_t={local.mainshock_t}")
    rows = np.flatnonzero(distance == distance.min())
    if len(rows) > 1 and "event_id" in catalog:  # several at one instant
        named = (catalog["event_id"].take(rows) == local.mainshock_id).to_numpy(
            bool, na_value=False
        )
        rows = rows[named] if named.any() else rows
    return int(rows[catalog["magnitude"].to_numpy()[rows].argmax()])
