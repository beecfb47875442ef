"""One mainshock and the seismicity around it."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._storage import storable
from etaskit.catalog import Catalog, Region
from etaskit.catalog._catalog import require_catalog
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
    """

    catalog: Catalog
    _: KW_ONLY
    mainshock_id: str
    mainshock_t: Any = None
    mc: float | None = None
    model: ETAS | None = None
    region: Region | None = None

    def __post_init__(self) -> None:
        require_catalog(self.catalog)
        object.__setattr__(self, "mainshock_id", str(self.mainshock_id))
        if self.mainshock_t is not None:
            object.__setattr__(
                self, "mainshock_t", self.catalog._day(self.mainshock_t, "mainshock_t")
            )
        object.__setattr__(self, "mainshock_t", float(self.catalog._values("t")[self._row()]))
        if self.mc is not None:
            object.__setattr__(self, "mc", _checks.number("mc", self.mc))
        if self.region is not None:
            _checks.instance("region", self.region, Region)
        if self.model is not None:
            _checks.instance("model", self.model, ETAS)

    @property
    def mainshock(self) -> pd.Series:
        """The mainshock's row of the catalog."""
        return self.catalog._events.iloc[self._row()]

    def _row(self) -> int:
        catalog = self.catalog
        if self.mainshock_t is None:
            named = catalog._has("event_id") and catalog._column("event_id") == self.mainshock_id
            rows = np.flatnonzero(named)
            if len(rows) != 1:
                raise InputError(
                    f"{len(rows)} events have the event_id {self.mainshock_id!r}; "
                    "say which is the mainshock with mainshock_t="
                )
            return int(rows[0])
        distance = np.abs(catalog._values("t") - self.mainshock_t)
        if not len(distance) or distance.min() > _SAME_INSTANT:
            raise InputError(f"no event is within a millisecond of mainshock_t={self.mainshock_t}")
        rows = np.flatnonzero(distance == distance.min())
        return int(rows[catalog._values("magnitude")[rows].argmax()])

    def _summary(self) -> Summary:
        mainshock = self.mainshock
        when = mainshock.get("time", f"day {self.mainshock_t:g}")
        complete = "" if self.mc is None else f", complete from M {self.mc:g}"
        facts = {
            "mainshock": f"M {mainshock['magnitude']:.3g}, {when}",
            "events": f"{len(self.catalog):,}{complete}",
        }
        return Summary(f"Local catalog of mainshock {self.mainshock_id}", facts)
