"""`fit_spacetime_etas`."""

from collections.abc import Mapping
from typing import Any

from etaskit._support.internal import Instant, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.etas.core._parameters import Bounds
from etaskit.etas.spacetime._result import SpaceTimeFit, fit_spacetime
from etaskit.etas.spacetime._settings import NO_TAPER, UNIFORM, SpaceTimeSettings
from etaskit.etas.spacetime.sums._tree import TOLERANCE
from etaskit.magnitudes.internal import GivenCompleteness


def fit_spacetime_etas(
    catalog: Catalog,
    *,
    mc: GivenCompleteness = None,
    region: Region,
    start: Instant | None = None,
    end: Instant | None = None,
    preset: str | None = None,
    background: str = UNIFORM,
    taper: bool = NO_TAPER,
    incompleteness: bool = False,
    ruptures: bool | Mapping[Any, Any] | None = None,
    sequence_productivity: bool | None = None,
    large_magnitude: float | None = None,
    local_scaling: bool | None = None,
    rate_correction: bool | None = None,
    tolerance: float = TOLERANCE,
    integrate: str = "region",
    cutoff: float | None = None,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    neighbours: int | None = None,
    min_bandwidth: float = 0.1,
    leave_one_out: bool = True,
    max_iterations: int = 500,
    progress: bool = True,
) -> SpaceTimeFit:
    """Fit `SpaceTimeETAS`. For a real catalog, pass ``preset="recommended"``.

    Parameters
    ----------
    catalog : Catalog
        At most 5 million events at or above `mc`, of which 20 or more are scored.
    mc : float, McEstimate, str, dict, Curve or McSeries
        The magnitude of completeness, in any of the forms that `fit_etas` takes.
    region : Region
        The area that the model covers.
    start, end : days or dates, optional
        Events in this region and period are scored. Earlier ones, and those outside, only trigger.
    preset : {"recommended"}, optional
        The options that predicted real catalogs best: a learning background, a taper, ruptures,
        sequence productivity, local scaling and a rate correction. An option that you give overrides it.
    background : {"uniform", "adaptive", "learning"}
        The second smooths the declustered events with Gaussian kernels (Zhuang et al. 2002). The
        third is a map of the earlier events, which keeps learning after the fit.
    taper : bool
        Also fit tau.
    incompleteness : bool
        Also fit a ``blind_time`` and the ``b_value``, as in `fit_etas`.
    ruptures : bool or dict, optional
        Spread each large event's aftershocks along its rupture, learnt from the first of them. A dict
        gives traces for some events, by id or time: ``{"3031111": [(-116.43, 34.1), (-116.7, 34.7)]}``.
    sequence_productivity : bool, optional
        Give each large event a productivity of its own, updated as its aftershocks arrive.
    large_magnitude : float, optional
        The least that counts as large for those two. By default 5, or mc + 2 if that is more.
    local_scaling : bool, optional
        Let an event's productivity and kernel depend on how near and how recent its neighbours are.
    rate_correction : bool, optional
        Multiply the region's rate by a factor that follows the latest events. It allows for swarms,
        and for events missed just after others. It serves scores and rates; simulations leave it out.
    tolerance : float
        Distant events are summed in groups, so that time grows almost linearly. The root-mean-square
        relative error of the rate at an event stays below this. With 0 every pair is summed, which
        is limited to 500,000 events.
    integrate : {"region", "plane"}
        Where each kernel is integrated. lmizrahi/etas uses the plane.
    cutoff : float, optional
        Leave out pairs over so many rupture lengths apart, as lmizrahi/etas does with 100. It
        serves to reproduce such fits: it biases the result, and saves no time.
    method, fixed, bounds, max_iterations, progress
        As for `fit_etas`.
    neighbours, min_bandwidth : int, float
        A kernel's bandwidth is the distance to this neighbour, and at least so many km. By default
        the likelihood chooses the neighbour, or without `leave_one_out` it is the fifth.
    leave_one_out : bool
        Score each event without its own kernel, which would flatter the background.

    Returns
    -------
    SpaceTimeFit

    Examples
    --------
    >>> import etaskit as ek
    >>> region = ek.Rectangle(west=-119.6, east=-115.5, south=33.2, north=35.6)
    >>> fit = ek.fit_spacetime_etas(ek.datasets.example(), mc=3, region=region, background="adaptive")
    >>> fit.converged
    True
    """
    settings = SpaceTimeSettings.asked(locals())
    traces = ruptures if isinstance(ruptures, Mapping) else None
    fit = fit_spacetime(
        catalog, mc, region, settings, start=start, end=end, traces=traces, progress=progress
    )
    warn_of(fit.cautions)
    return fit
