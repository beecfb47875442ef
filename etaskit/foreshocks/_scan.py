"""`scan_foreshocks`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from etaskit._support.internal import InputError, Instant, PathLike, Workers, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import files_of, window_of
from etaskit.foreshocks._result import ForeshockScan, scan_of
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.selection._rule import MainshockRule
from etaskit.foreshocks.selection._select import mainshocks_of, why_none
from etaskit.foreshocks.testing._findings import run_scan
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.magnitudes import McEstimate


def scan_foreshocks(
    catalogs: Catalog | LocalCatalog | Iterable[LocalCatalog],
    *,
    min_magnitude: float = 4.0,
    min_events: int = 10,
    lookback: float = 365.0,
    box_size: float | str | None = 20.0,
    region: Region | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    mainshocks: Sequence[object] | None = None,
    outside_triggers: bool = True,
    mc: float | str | McEstimate | Mapping[str, float] | None = None,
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

    This is the analysis of Moutote et al. (2021), with their settings as defaults. To it, a regional
    catalog adds the triggering from outside each box, and a check of Mc through time.

    Parameters
    ----------
    catalogs : Catalog, or list of LocalCatalog
        A regional catalog to select mainshocks from, or ready local catalogs.
    min_magnitude, min_events, lookback, box_size, region, start, end
        How mainshocks are selected from a regional catalog; see `select_mainshocks`.
    mainshocks : list of ids or instants, optional
        Test just these events, whatever the selection rule says of them.
    outside_triggers : bool
        Let the events around each box trigger inside it. False gives the paper's test.
    mc : float, McEstimate, str or dict, optional
        One completeness magnitude for all, a method of `estimate_mc`, or values by mainshock id.
        ``"steady"`` starts from maximum curvature, and raises Mc until detection does not change
        with time. By default a local catalog's own is used. Failing that, it is ``"steady"`` for
        a regional catalog with outside triggers, and otherwise maximum curvature.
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

    Examples
    --------
    >>> import etaskit as ek
    >>> scan = ek.scan_foreshocks(ek.datasets.example(), mc=2, mainshocks=["2005-03-10", "2012-06-15"])
    >>> scan.table["anomalous"].tolist()  # only the first follows a swarm
    [True, False]
    """
    arguments = dict(locals())
    rule, settings = MainshockRule.among(arguments), ScanSettings.among(arguments)
    if isinstance(catalogs, Catalog):
        local_catalogs = _selected(catalogs, rule, progress)
        cautions = window_of(catalogs).outage_cautions(catalogs["t"].to_numpy())
        period = window_of(catalogs).period(start, end)
        named = rule.mainshocks and [local.mainshock_id for local in local_catalogs]
        rule = replace(rule, start=period.start, end=period.end, mainshocks=named)
        settings, inputs = replace(settings, selection=rule), files_of(catalogs)
    else:
        local_catalogs, inputs, cautions = _given(catalogs, rule), (), []
    warn_of(cautions)
    findings = run_scan(local_catalogs, settings, Workers.among(arguments), cautions)
    return scan_of(replace(findings, inputs=inputs))


def _selected(catalog: Catalog, rule: MainshockRule, progress: bool) -> list[LocalCatalog]:
    found = mainshocks_of(catalog, rule, progress)
    if not found:
        raise InputError(f"no mainshock was found: {why_none(catalog, rule)}")
    return found


def _given(catalogs: object, rule: MainshockRule) -> list[LocalCatalog]:
    found: list[Any] = list(catalogs) if isinstance(catalogs, Iterable) else [catalogs]
    if not found or not all(isinstance(each, LocalCatalog) for each in found):
        raise InputError(
            "a scan takes one Catalog (see ek.read_catalog) or a list of LocalCatalog; "
            f"got {catalogs!r:.60}"
        )
    defaults = MainshockRule(mainshocks=rule.mainshocks).record()
    if unused := [name for name, value in rule.record().items() if value != defaults[name]]:
        raise InputError(f"{unused[0]}= selects mainshocks, but local catalogs already have theirs")
    if rule.mainshocks is None:
        return found
    named = set(map(str, rule.mainshocks))
    if unknown := named - {local.mainshock_id for local in found}:
        raise InputError(
            f"no local catalog has the mainshock_id {min(unknown)!r}, given in mainshocks="
        )
    return [local for local in found if local.mainshock_id in named]
