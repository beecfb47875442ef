"""`scan_windows`: the sliding test on a region, with no mainshock."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    EtaskitError,
    Floats,
    InputError,
    Instant,
    Record,
    Seed,
    Workers,
    checks,
    warn_of,
)
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import (
    axis_of,
    history_of,
    observed_period,
    require_region,
    take,
    window_of,
)
from etaskit.etas.internal import Fit
from etaskit.foreshocks._window_result import WindowScan
from etaskit.foreshocks.selection._geometry import Area
from etaskit.foreshocks.selection._survey import Survey
from etaskit.foreshocks.testing._analysis import tests_before
from etaskit.foreshocks.testing._detection import STEADY, chosen_mc
from etaskit.foreshocks.testing._findings import MAX_WINDOWS
from etaskit.foreshocks.testing._neighbour import neighbour
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.foreshocks.testing._site import Site
from etaskit.foreshocks.validation._description import onset
from etaskit.foreshocks.validation._null import Null, Simulator
from etaskit.magnitudes.internal import GivenMc

_NOW = 1e-9  # days; these windows hold their end, so that the latest holds the last event


def scan_windows(
    catalog: Catalog,
    *,
    region: Region | None = None,
    mc: GivenMc = None,
    end: Instant | None = None,
    outside_triggers: bool = True,
    fixed_alpha: Sequence[float | None] = (None, 2.0),
    incompleteness: bool = False,
    window: float = 20.0,
    step: float = 1.0,
    tail: str = "inclusive",
    threshold: float = 0.01,
    level: float = 0.05,
    simulations: int = 200,
    rng: Seed = 0,
    n_jobs: int | None = None,
    progress: bool = True,
) -> WindowScan:
    """Find the times at which a region was more active than ETAS expects, and test its latest window.

    Parameters
    ----------
    catalog : Catalog
        Best with the events around the region too, since they trigger inside it.
    region : Region, optional
        By default the whole catalog is one place.
    mc : float, McEstimate or str, optional
        The magnitude of completeness, or a method to find it. By default it is ``"steady"``; see
        `scan_foreshocks`.
    end : days or date, optional
        Use only the events before this instant, as if it were now.
    outside_triggers, fixed_alpha, incompleteness, window, step, tail, threshold
        As for `scan_foreshocks`. The last window ends where the catalog does.
    level : float
        An episode is listed if a simulated catalog has less than this chance of so low a p-value in
        any of its windows.
    simulations : int
        Of the whole catalog, to find that chance.
    rng, n_jobs, progress
        A seed, the number of cores, and whether to show a bar.

    Returns
    -------
    WindowScan

    Examples
    --------
    >>> import etaskit as ek
    >>> place = ek.Box(longitude=-116, latitude=33.7, width=20)
    >>> windows = ek.scan_windows(ek.datasets.example(), region=place, mc=2, simulations=100, rng=0)
    >>> windows.episodes["end"].dt.year.tolist()
    [2015]
    """
    settings, workers = ScanSettings.among(locals()), Workers.among(locals())
    level = checks.number("level", level, above=0, at_most=1)
    runs = checks.count("simulations", simulations, at_least=1, at_most=100_000)
    if runs * level < 1:
        raise InputError(
            f"level={level:g} needs at least {math.ceil(1 / level):,} simulations; got {runs}"
        )
    if isinstance(settings.mc, Mapping):
        raise InputError(
            "mc must be a number or a method; scan_windows takes none that changes with time"
        )
    period, cautions = observed_period(catalog, None, end)
    inside, outside = _cut(
        catalog if period.end >= catalog.end else history_of(catalog, period.end), region
    )
    days = _ends(inside, settings)
    ends = days + _NOW
    outages = window_of(inside).outage_cautions(inside["t"].to_numpy())
    outages = outages or window_of(catalog).outage_cautions(
        history_of(catalog, period.end)["t"].to_numpy()
    )

    def site_from(events: Catalog) -> tuple[Site, list[str]]:
        found, _, changes = chosen_mc(
            events, STEADY if settings.mc is None else cast(float | str, settings.mc)
        )
        return Site(inside, found, region, outside if settings.outside_triggers else None), changes

    site, changes = site_from(inside)
    events = site.tested(settings)
    fits = site.fits(events, settings, events.end)
    observed, expected, log10_p = tests_before(fits, ends, settings)
    table = axis_of(inside).timeline(days)
    table = table.assign(observed=observed, expected=expected, p_value=10**log10_p, log10_p=log10_p)
    lowest = _lowest_in_simulations(fits, ends, settings, runs, checks.generator(rng), workers)
    table["search_p"] = (np.searchsorted(lowest, log10_p, "right") + 1) / (len(lowest) + 1)

    latest, notes = _latest(inside, outside, site_from, settings)
    notes += outages
    cautions += [*changes, *dict.fromkeys(each for fit in fits for each in fit.cautions), *notes]
    if len(lowest) < runs:
        cautions.append(f"{runs - len(lowest)} simulations grew too large and were dropped")
    warn_of(changes + notes)
    return WindowScan(
        table=table,
        episodes=_episodes(table, fits, settings, level),
        _latest=latest,
        catalog=events,
        settings={
            "region": region,
            "mc": site.mc,
            "window": settings.window,
            "step": settings.step,
            "threshold": settings.threshold,
            "level": level,
            "simulations": len(lowest),
        },
        cautions=tuple(cautions),
    )


def _cut(catalog: Catalog, region: Region | None) -> tuple[Catalog, Catalog | None]:
    """The events inside the region, and those around it."""
    if region is None:
        inside, outside = catalog, None
    else:
        area = Area(require_region(region))
        survey = Survey(catalog, area.names)
        rows = survey.inside(area)
        inside, outside = take(catalog, rows), survey.outside(area, rows)
    if len(inside) < 10:
        raise InputError(
            f"a scan needs at least 10 events, and the region has {len(inside)}; enlarge it"
        )
    return inside, outside


def _ends(catalog: Catalog, settings: ScanSettings) -> Floats:
    count = math.floor((catalog.end - catalog.start - settings.window) / settings.step) + 1
    if count < 1:
        raise InputError(
            f"the catalog spans {catalog.end - catalog.start:.3g} days, less than "
            f"window={settings.window:g}; "
            "shorten the window"
        )
    if count > MAX_WINDOWS / 50:
        raise InputError(
            f"step={settings.step:g} days makes {count:,} windows, and the limit is {MAX_WINDOWS // 50:,}"
        )
    return catalog.end - settings.step * np.arange(count)[::-1]


def _lowest_in_simulations(
    fits: list[Fit],
    ends: Floats,
    settings: ScanSettings,
    runs: int,
    rng: np.random.Generator,
    workers: Workers,
) -> Floats:
    """The least log10 p in each simulated catalog, sorted."""
    null = Null.of(fits, refit=True)
    sizes = null._replace(size=null.size + 20 * len(ends)).batches(runs)
    work = functools.partial(_lowest, null=null, ends=ends, settings=settings)
    return np.sort(
        np.concatenate(
            workers.map(work, list(zip(sizes, rng.spawn(len(sizes)), strict=True)), "Simulating")
        )
    )


def _lowest(
    task: tuple[int, np.random.Generator], null: Null, ends: Floats, settings: ScanSettings
) -> Floats:
    runs, rng = task
    return (
        Simulator(null, settings, rng).log10_p(runs, lambda t, level: ends).min(axis=1, initial=0)
    )


def _episodes(
    table: pd.DataFrame, fits: list[Fit], settings: ScanSettings, level: float
) -> pd.DataFrame:
    """Join flagged windows that overlap, and keep the runs whose lowest p-value survives the search."""
    flagged, events = (
        table[(table["p_value"] < settings.threshold) | (table["search_p"] <= level)],
        fits[0].catalog,
    )
    run = (flagged["t"].diff() >= settings.window).cumsum()
    peaks = flagged.loc[flagged.groupby(run)["log10_p"].idxmin()]
    first, last = (flagged.groupby(run)["t"].agg(how).to_numpy() for how in ("min", "max"))
    kept = (peaks["search_p"] <= level).to_numpy()
    peaks, first, last = peaks[kept], first[kept] - settings.window, last[kept]

    t, magnitude = events["t"].to_numpy(), events["magnitude"].to_numpy()
    began = [
        end - onset(fits, t, end + _NOW, end - start)
        for start, end in zip(first, peaks["t"], strict=True)
    ]
    days = {"start": first, "onset": np.fmax(began, first), "end": last}
    axis = axis_of(events)
    columns = {
        name: axis.timeline(each)["t" if axis.origin is None else "time"].array
        for name, each in days.items()
    }
    largest = [
        magnitude[slice(*np.searchsorted(t, [a + _NOW, b + _NOW]))].max()
        for a, b in zip(first, last, strict=True)
    ]
    tests = peaks[["observed", "expected", "p_value", "log10_p", "search_p"]].reset_index(drop=True)
    return pd.DataFrame(columns).join(tests).assign(largest_magnitude=np.array(largest, float))


def _latest(
    inside: Catalog,
    outside: Catalog | None,
    site_from: Callable[[Catalog], tuple[Site, list[str]]],
    settings: ScanSettings,
) -> tuple[Record, list[str]]:
    """Test the last window, with an Mc and fits that know only what came before it."""
    start = inside.end - settings.window
    found: Record = dict.fromkeys(["mc", "observed", "expected", "p_value"], math.nan) | {
        "anomalous": False
    }
    try:
        site, _ = site_from(history_of(inside, start))
        fits = site.fits(site.tested(settings), settings, start)
    except EtaskitError as error:
        return found, [f"the latest window could not be tested from the past alone: {error}"]
    observed, expected, log10_p = (
        each.item() for each in tests_before(fits, np.array([inside.end + _NOW]), settings)
    )
    found = {"mc": site.mc, "observed": observed, "expected": expected, "p_value": 10**log10_p}
    found["anomalous"] = 10**log10_p < settings.threshold
    largest = inside.select(start=start)["magnitude"].max()
    notes = (
        neighbour(site.region, outside, inside.end, largest, settings.rule.lookback)[1]
        if found["anomalous"]
        else []
    )
    if observed < expected / 2 and expected - observed > 4 * math.sqrt(expected):
        notes.append(
            f"the fit to the past expects {expected:,.0f} events in the latest window, where there are "
            f"{observed:,}; so it fits that time badly, and its test could not see an excess"
        )
    return found, notes
