"""Merging catalogs that may list the same events."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, Integers, checks, warn
from etaskit.catalog._catalog import Catalog, axis_of, require_catalog, trusted
from etaskit.catalog._parts import covered, moved_to
from etaskit.catalog._projection import distance
from etaskit.catalog._window import Period

MAX_CANDIDATE_PAIRS = 20_000_000
_REVISED_SECONDS = 60


def merge_catalogs(
    catalogs: Sequence[Catalog] | Mapping[str, Catalog],
    *,
    max_seconds: float | None = 10.0,
    max_distance: float = 50.0,
    max_magnitude_difference: float = 1.5,
) -> Catalog:
    """Join catalogs, keeping each shared event as the first catalog that lists it has it.

    Events in different catalogs are the same if they share an ``event_id`` and are within a
    minute, or if they are near. Each event matches at most one in another catalog, the nearest
    pairs first, so true doublets survive. A warning counts the duplicates.

    Parameters
    ----------
    catalogs : list or dict of Catalog
        In order of preference. The result's ``source`` column holds the key or the position.
    max_seconds : float or None
        Near events are at most this far apart in time. None matches by id alone.
    max_distance, max_magnitude_difference : float
        The same for epicentres, in km, and for magnitudes.

    Returns
    -------
    Catalog
        On the first catalog's time axis, with a window that spans all of theirs.

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.datasets.example()
    >>> len(ek.merge_catalogs({"one": catalog[:100], "other": catalog[100:150]}))
    150
    """
    if not isinstance(catalogs, Mapping | list | tuple) or not catalogs:
        raise InputError(f"catalogs must be a list or dict of catalogs, got {catalogs!r:.60}")
    named = dict(catalogs) if isinstance(catalogs, Mapping) else dict(enumerate(catalogs))
    parts = [require_catalog(each, "each of catalogs") for each in named.values()]
    if len({part.origin is None for part in parts}) > 1:
        raise InputError("some catalogs have dates and some do not; give those an origin=")
    limits = [
        np.nan if max_seconds is None else checks.number("max_seconds", max_seconds, above=0),
        checks.number("max_distance", max_distance, above=0, infinite=True),
        checks.number("max_magnitude_difference", max_magnitude_difference, above=0, infinite=True),
    ]
    axis = axis_of(parts[0])
    parts = [moved_to(part, axis) for part in parts]
    _warn_of_gaps(parts)
    tables = [_labelled(part, name) for name, part in zip(named, parts, strict=True)]
    merged, listed = tables[0], sum(map(len, tables))
    for table in tables[1:]:
        new = table.drop(index=_duplicates(merged, table, limits))
        merged = pd.concat([merged, new]).sort_values("t", kind="stable", ignore_index=True)
    if listed > len(merged):
        warn(f"dropped {listed - len(merged):,} duplicates of events in a preferred catalog")
    return trusted(merged, axis, min(part.start for part in parts), max(part.end for part in parts))


def _warn_of_gaps(parts: Sequence[Catalog]) -> None:
    """Catalogs on one axis get one window, so time that none of them observed would pass for quiet."""
    earliest, *others = sorted(parts, key=lambda part: part.start)
    whole = Period(earliest.start, max(part.end for part in parts))
    for part in others:
        gap = Period(earliest.end, part.start)
        bridged = covered(earliest, whole._replace(end=gap.end)).end >= gap.end
        bridged |= covered(part, whole._replace(start=gap.start)).start <= gap.start
        if not bridged and min(len(earliest), len(part)) >= 20:
            warn(
                f"no catalog covers {axis_of(part).describe(*gap)}, which will count as quiet time"
            )
        earliest = max(earliest, part, key=lambda each: each.end)


def _labelled(catalog: Catalog, name: object) -> pd.DataFrame:
    events = catalog.events
    if "source" in events:
        events.insert(events.shape[1], f"source_{events.shape[1]}", events.pop("source"))
    return events.assign(source=name)


def _duplicates(kept: pd.DataFrame, new: pd.DataFrame, limits: list[float]) -> list[int]:
    """The rows of `new` that repeat an event of `kept`."""
    old, row = _pairs_within(
        kept["t"].to_numpy(), new["t"].to_numpy(), np.fmax(limits[0], _REVISED_SECONDS)
    )
    first, second = (t.take(rows).reset_index(drop=True) for t, rows in ((kept, old), (new, row)))
    misfit = np.full(len(row), np.inf)
    if np.isfinite(limits[0]):
        seconds = (first["t"] - second["t"]).abs() * 86400
        gaps = [
            seconds,
            _separation(first, second),
            (first["magnitude"] - second["magnitude"]).abs(),
        ]
        scaled = np.array(gaps) / np.array(limits)[:, None]
        near = (scaled <= 1 + 1e-6).all(axis=0)
        misfit[near] = np.sum(scaled[:, near] ** 2, axis=0)
    if "event_id" in first and "event_id" in second:
        misfit[(first["event_id"] == second["event_id"]).to_numpy(bool)] = -1
    order = np.argsort(misfit, kind="stable")[: np.count_nonzero(misfit < np.inf)]
    partners: dict[int, int] = {}
    taken = set()
    for one, other in zip(row[order].tolist(), old[order].tolist(), strict=True):
        if one not in partners and other not in taken:
            partners[one] = other
            taken.add(other)
    return list(partners)


def _pairs_within(t: Floats, other: Floats, seconds: float) -> tuple[Integers, Integers]:
    first, last = (
        np.searchsorted(t, other - seconds / 86400),
        np.searchsorted(t, other + seconds / 86400, "right"),
    )
    counts = last - first
    if counts.sum() > MAX_CANDIDATE_PAIRS:
        raise InputError(
            f"{counts.sum():,} pairs of events lie within {seconds:g} s, and the limit is "
            f"{MAX_CANDIDATE_PAIRS:,}; lower max_seconds, or merge shorter periods"
        )
    rows = np.repeat(np.arange(len(other)), counts)
    return np.arange(len(rows)) - np.repeat(np.cumsum(counts) - last, counts), rows


def _separation(first: pd.DataFrame, second: pd.DataFrame) -> Floats:
    if all(name in table for table in (first, second) for name in ("longitude", "latitude")):
        return distance(
            *(t[name].to_numpy() for t in (first, second) for name in ("longitude", "latitude"))
        )
    if all(name in table for table in (first, second) for name in "xy"):
        return np.hypot(first["x"] - second["x"], first["y"] - second["y"])
    raise InputError("matching by nearness needs locations in every catalog; pass max_seconds=None")
