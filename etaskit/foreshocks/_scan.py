"""`scan_foreshocks`."""

import functools
import inspect
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from etaskit import _checks
from etaskit._errors import InputError, warn
from etaskit._parallel import parallel_map
from etaskit._types import Instant, PathLike
from etaskit.catalog import Catalog, Region
from etaskit.etas._parameters import check_parameter
from etaskit.foreshocks import _tables
from etaskit.foreshocks._analysis import Analysis, analyse
from etaskit.foreshocks._local import LocalCatalog
from etaskit.foreshocks._result import ForeshockScan
from etaskit.foreshocks._selection import select_mainshocks
from etaskit.foreshocks._windows import TAILS
from etaskit.magnitudes._mc_methods import METHODS

MAX_WINDOWS = 50_000_000


def scan_foreshocks(
    catalogs: Catalog | LocalCatalog | Iterable[LocalCatalog],
    *,
    min_magnitude: float = 4.0,
    min_events: int = 10,
    lookback: float = 365.0,
    box_size: float | None = 20.0,
    region: Region | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    mc: float | str | Mapping[str, float] | None = None,
    fixed_alpha: Sequence[float | None] = (None, 2.0),
    method: str = "mle",
    incompleteness: bool = False,
    background: str = "constant",
    knot_spacing: float = 365.0,
    spacetime: str | None = None,
    refit: bool = True,
    window: float = 20.0,
    step: float = 1.0,
    tail: str = "inclusive",
    threshold: float = 0.01,
    specific_threshold: float = 0.01,
    n_jobs: int | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
) -> ForeshockScan:
    """Test whether the activity before each mainshock exceeds what ETAS expects.

    This is the analysis of Moutote et al. (2021), with their settings as defaults.

    Parameters
    ----------
    catalogs : Catalog, or list of LocalCatalog
        A regional catalog to select mainshocks from, or ready local catalogs.
    min_magnitude, min_events, lookback, box_size, region, start, end
        How mainshocks are selected from a regional catalog; see `select_mainshocks`.
    mc : float, str or dict, optional
        One completeness magnitude for all, a method of `estimate_mc`, or values by mainshock id.
        By default each local catalog's own is used, and failing that maximum curvature.
    fixed_alpha : sequence of float or None
        One ETAS fit is made for each entry, with alpha held at it, or free for None.
    method : {"mle", "em"}
        How to fit. The paper used EM; both reach the same maximum.
    incompleteness, background
        Extensions of the model; see `fit_etas`.
    knot_spacing : float
        Days between the knots of a varying background. Keep it far longer than the window, or the
        background will absorb the anomalies.
    spacetime : {"uniform", "adaptive"}, optional
        Take as the null a space-time model of each box, with this background.
    refit : bool
        If False, test each local catalog's own ``model`` in place of the fits.
    window, step : float
        Length of the sliding window and its step, in days. One window ends at the mainshock.
    tail : {"inclusive", "exclusive"}
        The p-value is P(N >= observed), the paper's eq. 4; or P(N > observed), and 1 for an empty
        window, which is the convention behind its published count.
    threshold : float
        A mainshock is anomalous if its foreshock p-value is below this under every fit.
    specific_threshold : float
        An anomaly is specific to its mainshock if less than this share of the local catalog's
        windows have so low a p-value.
    n_jobs : int, optional
        Number of workers, by default one for each core.
    checkpoint : path, optional
        A folder for finished pieces. The same call then resumes from it.
    progress : bool
        Show a bar if the scan lasts over a second.

    Returns
    -------
    ForeshockScan
        A mainshock that cannot be analysed keeps its row, with the reason.
    """
    selection: dict[str, Any] = {
        "min_magnitude": min_magnitude,
        "min_events": min_events,
        "lookback": lookback,
        "box_size": box_size,
        "region": region,
        "start": start,
        "end": end,
    }
    _checks.instance("refit", refit, bool)
    settings: dict[str, Any] = {
        "mc": _checked_mc(mc),
        "fixed_alpha": _checked_alphas(fixed_alpha) if refit else (None,),
        "method": _checks.choice("method", method, ("mle", "em")),
        "incompleteness": _checks.instance("incompleteness", incompleteness, bool),
        "background": _checks.choice("background", background, ("constant", "spline", "steps")),
        "knot_spacing": _checks.number("knot_spacing", knot_spacing, above=0),
        "spacetime": None
        if spacetime is None
        else _checks.choice("spacetime", spacetime, ("uniform", "adaptive")),
        "refit": refit,
        "window": _checks.number("window", window, above=0),
        "step": _checks.number("step", step, above=0),
        "tail": _checks.choice("tail", tail, TAILS),
        "threshold": _checks.number("threshold", threshold, above=0, at_most=1),
        "specific_threshold": _checks.number(
            "specific_threshold", specific_threshold, above=0, at_most=1
        ),
    }
    if isinstance(catalogs, Catalog):
        local_catalogs = _selected(catalogs, selection, progress)
        selection["start"], selection["end"] = catalogs._period(start, end)
    else:
        local_catalogs, selection = _given(catalogs, selection), {}
    workers = {"n_jobs": n_jobs, "progress": progress, "checkpoint": checkpoint}
    return _scan(local_catalogs, selection | settings, workers)


def rescan(
    scan: ForeshockScan, local_catalogs: list[LocalCatalog], workers: dict[str, Any], **changes: Any
) -> ForeshockScan:
    """The same scan of other local catalogs."""
    return _scan(local_catalogs, scan.settings | changes, workers)


def _scan(
    local_catalogs: list[LocalCatalog], settings: dict[str, Any], workers: dict[str, Any]
) -> ForeshockScan:
    _check_against(local_catalogs, settings)
    work = functools.partial(analyse, settings=settings)
    tasks = [replace(local, catalog=local.catalog._essentials()) for local in local_catalogs]
    analyses = [
        Analysis(*each)
        for each in parallel_map(work, tasks, description="Scanning mainshocks", **workers)
    ]
    if failed := [each.reason for each in analyses if each.reason]:
        warn(
            f"{len(failed)} of {len(analyses)} mainshocks could not be analysed (the first: "
            f"{failed[0]}); the table's reason column has each cause"
        )
    fits = _tables.fits_table(analyses)
    return ForeshockScan(
        table=_tables.verdict_table(local_catalogs, analyses, fits, settings),
        fits=fits,
        windows=_tables.windows_table(analyses),
        local_catalogs=tuple(
            replace(c, mc=a.mc) for c, a in zip(local_catalogs, analyses, strict=True)
        ),
        settings=settings,
        _fitted=tuple(analysis.fitted for analysis in analyses),
    )


def _checked_mc(mc: Any) -> Any:
    if mc is None:
        return None
    if isinstance(mc, str):
        return _checks.choice("mc", mc, METHODS)
    if hasattr(mc, "items"):
        return {str(name): _checks.number(f"mc[{name!r}]", value) for name, value in mc.items()}
    return _checks.number("mc", mc)


def _checked_alphas(given: Any) -> tuple[float | None, ...]:
    entries = np.atleast_1d(np.asarray(given, dtype=object))
    alphas = tuple(
        None if a is None else check_parameter("alpha", a, "fixed_alpha") for a in entries
    )
    if not alphas or len(set(alphas)) < len(alphas):
        raise InputError(f"fixed_alpha must list different values, as in (None, 2); got {given!r}")
    return alphas


def _selected(catalog: Catalog, selection: dict[str, Any], progress: bool) -> list[LocalCatalog]:
    found = select_mainshocks(catalog, **selection, progress=progress)
    if not found:
        large = len(catalog.select(min_magnitude=selection["min_magnitude"]))
        raise InputError(
            f"no mainshock was found: {large:,} of the {len(catalog):,} events reach "
            f"min_magnitude={selection['min_magnitude']:g}, and none in the chosen region and "
            f"period follows min_events={selection['min_events']} smaller ones in its box"
        )
    return found


def _given(catalogs: Any, selection: dict[str, Any]) -> list[LocalCatalog]:
    found = list(catalogs) if isinstance(catalogs, Iterable) else [catalogs]
    if not found or not all(isinstance(each, LocalCatalog) for each in found):
        raise InputError(
            "a scan takes one Catalog (see ek.read_catalog) or a list of LocalCatalog; "
            f"got {catalogs!r:.60}"
        )
    defaults = inspect.signature(select_mainshocks).parameters
    if unused := [name for name, value in selection.items() if value != defaults[name].default]:
        raise InputError(f"{unused[0]}= selects mainshocks, but local catalogs already have theirs")
    return found


def _check_against(local_catalogs: list[LocalCatalog], settings: dict[str, Any]) -> None:
    names = Counter(local.mainshock_id for local in local_catalogs)
    if (commonest := names.most_common(1)[0])[1] > 1:
        raise InputError(f"{commonest[1]} local catalogs have the mainshock_id {commonest[0]!r}")
    if isinstance(settings["mc"], dict) and (unknown := settings["mc"].keys() - names.keys()):
        raise InputError(f"mc= names {sorted(unknown)[0]!r}, which is not one of the mainshocks")
    if settings["mc"] is not None and not settings["refit"]:
        raise InputError("with refit=False each model brings its own mc, so mc= cannot be given")
    if settings["spacetime"]:
        if (
            settings["incompleteness"]
            or settings["background"] != "constant"
            or not settings["refit"]
        ):
            raise InputError(
                "spacetime= does not combine with incompleteness=, background= or refit=False"
            )
        if any(local.region is None for local in local_catalogs):
            raise InputError("spacetime= needs a box_size, or a region in each LocalCatalog")
    days = sum(local.catalog.end - local.catalog.start for local in local_catalogs)
    if (count := days / settings["step"] * len(settings["fixed_alpha"])) > MAX_WINDOWS:
        raise InputError(
            f"step={settings['step']:g} days makes {count:.3g} windows, and the limit is "
            f"{MAX_WINDOWS:,}; lengthen the step"
        )
