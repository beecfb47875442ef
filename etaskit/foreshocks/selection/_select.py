"""Choosing mainshocks and cutting their local catalogs (Moutote et al. 2021, section 2.1)."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from etaskit._support.internal import InputError, Instant, Integers, Record, progress_bar, warn
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import at_least, named_row, require_catalog, rows_in, take, window_of
from etaskit.foreshocks.selection._geometry import Area
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.selection._rule import MainshockRule
from etaskit.foreshocks.selection._survey import Survey

MAX_LOCAL_EVENTS = 100_000_000


def select_mainshocks(
    catalog: Catalog,
    *,
    min_magnitude: float = 4.0,
    min_events: int = 10,
    lookback: float = 365.0,
    box_size: float | str | None = 20.0,
    region: Region | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    mainshocks: Sequence[object] | None = None,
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
    box_size : float, "rupture" or None
        Side in km of the square around each epicentre. With "rupture" it is twice the mainshock's
        rupture length, and at least 20 km: 25 km at M6, and 98 km at M7. None treats the whole catalog as one
        place, which also serves catalogs without locations.
    region : Region, optional
        The area that the model covers.
    start, end : days or dates, optional
        Where and when mainshocks may lie. Their local catalogs are not cut by these.
    mainshocks : list of ids or instants, optional
        Take just these events, whatever the other arguments say of them. A date with no time of
        day names that day's largest event.
    progress : bool
        Show a bar if the search lasts over a second.

    Returns
    -------
    list of LocalCatalog
        In time order. A mainshock without a unique ``event_id`` is named by its row number.
        Each holds its box's events as ``catalog``, and those that may trigger there as ``outside``.

    Examples
    --------
    >>> import etaskit as ek
    >>> len(ek.select_mainshocks(ek.datasets.example(), min_magnitude=6.5))
    1
    """
    return mainshocks_of(catalog, MainshockRule.among(locals()), progress)


def mainshocks_of(catalog: Catalog, rule: MainshockRule, progress: bool) -> list[LocalCatalog]:
    """See `select_mainshocks`."""
    t = require_catalog(catalog)["t"].to_numpy()
    survey = None if rule.box_size is None else Survey(catalog)
    if survey is not None:
        _warn_of_unlocated(survey, rule)
    found, total = {}, 0
    for row, area, rows in _boxes(catalog, rule, survey, progress):
        outside = (
            survey.outside(area, rows, catalog["magnitude"].iloc[row]) if survey and area else None
        )
        found[row], total = (
            (rows, area.region if area else None, outside),
            total + len(rows) + len(outside or ()),
        )
        if total > MAX_LOCAL_EVENTS:
            raise InputError(
                f"the local catalogs would hold over {MAX_LOCAL_EVENTS:,} events in all; raise "
                "min_magnitude, or take part of the mainshocks with region=, start= or end="
            )
    names = _names(catalog, list(found))
    return [
        LocalCatalog(
            take(catalog, rows), mainshock_id=name, mainshock_t=t[row], region=box, outside=outside
        )
        for name, (row, (rows, box, outside)) in zip(names, found.items(), strict=True)
    ]


def _warn_of_unlocated(survey: Survey, rule: MainshockRule) -> None:
    lost = survey.magnitude[~survey.located & at_least(survey.magnitude, rule.min_magnitude)]
    if len(lost):
        warn(
            f"events without a location are in no box and trigger nothing; {len(lost):,} of them reach "
            f"M{rule.min_magnitude:g}, up to M{lost.max():.3g}, and their aftershocks may pass for foreshocks"
        )


def why_none(catalog: Catalog, rule: MainshockRule) -> str:
    """Why the rule selects no mainshock, and what would."""
    magnitude = catalog["magnitude"].to_numpy()
    large = np.count_nonzero(at_least(magnitude, rule.min_magnitude))
    reached = f"{large:,} of the {len(catalog):,} events reach min_magnitude={rule.min_magnitude:g}"
    if not large:
        return reached + (f"; the largest is M{magnitude.max():.3g}" if len(catalog) else "")
    survey = None if rule.box_size is None else Survey(catalog)
    if not len(_candidates(catalog, rule, survey)):
        return f"{reached}, but none with a location lies in the chosen region and period"
    changes: list[Record] = [{"min_events": 3}, {"lookback": rule.lookback / 10}]
    if survey is not None:
        side = rule.side(rule.min_magnitude)
        changes = [
            *({"box_size": side * k} for k in (2.5, 5, 10, 25) if side * k <= 2000),
            *changes,
        ]
    advice = ""
    for change in changes:
        count = sum(
            1
            for _ in itertools.islice(_boxes(catalog, replace(rule, **change), survey, False), 100)
        )
        if count:
            [(name, value)] = change.items()
            larger = "a larger box, " * (name == "box_size")
            more = " or more" * (count == 100)
            flag = f"--{name.replace('_', '-')} {value:g}"
            advice = f"With {larger}{name}={value:g}, {count}{more} would be selected ({flag} in the shell). "
            break
    return (
        f"{reached}, and none in the chosen region and period follows min_events={rule.min_events} "
        f"smaller ones in its box. {advice}To test any event, name it with mainshocks= or --mainshock"
    )


def _candidates(catalog: Catalog, rule: MainshockRule, survey: Survey | None) -> Integers:
    """The rows that were named, or else those that are large enough and in the right place and time."""
    if rule.mainshocks is not None:
        rows = np.unique([named_row(catalog, name, "mainshocks=") for name in rule.mainshocks])
        if survey is not None and not survey.located[rows].all():
            [name] = _names(catalog, rows[~survey.located[rows]][:1].tolist())
            raise InputError(
                f"the event {name}, given in mainshocks=, has no location; pass box_size=None"
            )
        return rows
    rows = np.flatnonzero(at_least(catalog["magnitude"].to_numpy(), rule.min_magnitude))
    period = rows_in(catalog, window_of(catalog).period(rule.start, rule.end))
    rows = rows[(rows >= period.start) & (rows < period.stop)]
    rows = rows if survey is None else rows[survey.located[rows]]
    return rows if rule.region is None else rows[rule.region.contains(take(catalog, rows))]


def _boxes(
    catalog: Catalog, rule: MainshockRule, survey: Survey | None, progress: bool
) -> Iterator[tuple[int, Area | None, Integers]]:
    """Each mainshock's row, its box, and the rows in that."""
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    large, named = (
        np.flatnonzero(at_least(magnitude, rule.min_magnitude)),
        rule.mainshocks is not None,
    )
    candidates = _candidates(catalog, rule, survey)
    with progress_bar("Selecting mainshocks", len(candidates), progress) as bar:
        for row in candidates.tolist():
            bar.update()
            first, last = np.searchsorted(t, [t[row] - rule.lookback, t[row]])
            rivals = large[slice(*np.searchsorted(large, [first, last]))]
            rivals = rivals[~at_least(magnitude[row], magnitude[rivals])]
            box = survey.box(row, rule.side(magnitude[row])) if survey else None
            if not named and len(survey.among(rivals, box) if survey and box else rivals):
                continue
            area = Area(box) if box else None
            rows = survey.inside(area) if survey and area else np.arange(len(t))
            if named or np.count_nonzero((rows >= first) & (rows < last)) >= rule.min_events:
                yield row, area, rows


def _names(catalog: Catalog, rows: list[int]) -> Iterator[str]:
    if "event_id" not in catalog:
        return map(str, rows)
    ids = catalog["event_id"].take(rows)
    usable = ids.notna() & ~ids.duplicated(keep=False)
    return (name if ok else f"row {row}" for name, ok, row in zip(ids, usable, rows, strict=True))
