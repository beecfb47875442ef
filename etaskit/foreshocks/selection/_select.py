"""Choosing mainshocks and cutting their local catalogs (Moutote et al. 2021, section 2.1)."""

from collections.abc import Iterator

import numpy as np

from etaskit._support.internal import Floats, InputError, Instant, Integers, progress_bar
from etaskit.catalog import Box, Catalog, Region
from etaskit.catalog.internal import (
    MIN_KM_PER_DEGREE,
    at_least,
    coordinate_names,
    holds,
    require_catalog,
    rows_in,
    take,
    window_of,
)
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.selection._rule import MainshockRule

MAX_LOCAL_EVENTS = 100_000_000


def select_mainshocks(
    catalog: Catalog,
    *,
    min_magnitude: float = 4.0,
    min_events: int = 10,
    lookback: float = 365.0,
    box_size: float | None = 20.0,
    region: Region | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    progress: bool = True,
) -> list[LocalCatalog]:
    """Find the mainshocks of a regional catalog, and cut a local catalog around each.

    Parameters
    ----------
    catalog : Catalog
        With longitude and latitude, or x and y.
    min_magnitude : float
        The smallest mainshock.
    min_events, lookback : int, float
        A mainshock needs this many events in its box in the `lookback` days before it, and none
        of them larger than itself.
    box_size : float or None
        Side in km of the square around each epicentre. None treats the whole catalog as one
        place, which also serves catalogs without locations.
    region : Region, optional
    start, end : days or dates, optional
        Where and when mainshocks may lie. Their local catalogs are not cut by these.
    progress : bool
        Show a bar if the search lasts over a second.

    Returns
    -------
    list of LocalCatalog
        In time order. A mainshock without a unique ``event_id`` is named by its row number.
    """
    return mainshocks_of(catalog, MainshockRule.among(locals()), progress)


def mainshocks_of(catalog: Catalog, rule: MainshockRule, progress: bool) -> list[LocalCatalog]:
    """See `select_mainshocks`."""
    boxes = _Boxes(require_catalog(catalog), rule.box_size)
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    large = np.flatnonzero(at_least(magnitude, rule.min_magnitude))
    period = rows_in(catalog, window_of(catalog).period(rule.start, rule.end))
    candidates = large[(large >= period.start) & (large < period.stop) & boxes.located[large]]
    if rule.region is not None:
        candidates = candidates[rule.region.contains(take(catalog, candidates))]

    found, total = {}, 0
    with progress_bar("Selecting mainshocks", len(candidates), progress) as bar:
        for row in candidates:
            bar.update()
            first, last = np.searchsorted(t, [t[row] - rule.lookback, t[row]])
            rivals = large[slice(*np.searchsorted(large, [first, last]))]
            if len(boxes.among(rivals[~at_least(magnitude[row], magnitude[rivals])], row)):
                continue
            rows = boxes.around(row)
            if np.count_nonzero((rows >= first) & (rows < last)) >= rule.min_events:
                found[int(row)], total = rows, total + len(rows)
            if total > MAX_LOCAL_EVENTS:
                raise InputError(
                    f"the local catalogs would hold over {MAX_LOCAL_EVENTS:,} events in all; raise "
                    "min_magnitude, or take part of the mainshocks with region=, start= or end="
                )
    return [
        LocalCatalog(
            take(catalog, rows), mainshock_id=name, mainshock_t=t[row], region=boxes.box(row)
        )
        for name, (row, rows) in zip(_names(catalog, list(found)), found.items(), strict=True)
    ]


class _Boxes:
    """Finds the events in the box around an event, through an index of northings."""

    def __init__(self, catalog: Catalog, size: float | None) -> None:
        self.located = np.ones(len(catalog), bool)
        self._size = size
        if size is None:
            return
        if not coordinate_names(catalog):
            raise InputError(
                "the catalog has no locations to cut boxes from; "
                "if it covers one small area, pass box_size=None"
            )
        self._names = coordinate_names(catalog)
        self._east, self._north = (catalog[name].to_numpy() for name in self._names)
        self.located = np.isfinite(self._east) & np.isfinite(self._north)
        self._order = np.argsort(self._north)
        self._sorted: Floats = self._north[self._order]
        self._reach = 0.75 * size / (MIN_KM_PER_DEGREE if "latitude" in self._names else 1)

    def box(self, centre: int) -> Box | None:
        if self._size is None:
            return None
        east, north = float(self._east[centre]), float(self._north[centre])
        if "latitude" in self._names:
            return Box(longitude=east, latitude=north, width=self._size)
        return Box(x=east, y=north, width=self._size)

    def among(self, rows: Integers, centre: int) -> Integers:
        if not len(rows) or (box := self.box(centre)) is None:
            return rows
        return rows[holds(box, self._east[rows], self._north[rows])]

    def around(self, centre: int) -> Integers:
        if self._size is None:
            return np.arange(len(self.located))
        band = np.searchsorted(self._sorted, self._north[centre] + self._reach * np.array([-1, 1]))
        return np.sort(self.among(self._order[slice(*band)], centre))


def _names(catalog: Catalog, rows: list[int]) -> Iterator[str]:
    if "event_id" not in catalog:
        return map(str, rows)
    ids = catalog["event_id"].take(rows)
    usable = ids.notna() & ~ids.duplicated(keep=False)
    return (name if ok else f"row {row}" for name, ok, row in zip(ids, usable, rows, strict=True))
