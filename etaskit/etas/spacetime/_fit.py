"""`fit_spacetime_etas`."""

from collections.abc import Mapping

from etaskit._support.internal import Instant, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.etas.core._parameters import Bounds
from etaskit.etas.spacetime._result import SpaceTimeFit, fit_spacetime
from etaskit.etas.spacetime._settings import SpaceTimeSettings


def fit_spacetime_etas(
    catalog: Catalog,
    *,
    mc: float,
    region: Region,
    start: Instant | None = None,
    end: Instant | None = None,
    background: str = "uniform",
    taper: bool = False,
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
    """Fit `SpaceTimeETAS`. Time grows with the square of the number of events, and memory linearly.

    Parameters
    ----------
    catalog : Catalog
        At most 500,000 events at or above `mc`, of which 20 or more are scored.
    mc : float
    region : Region
    start, end : days or dates, optional
        Events in this region and period are scored. Earlier ones, and those outside, only trigger.
    background : {"uniform", "adaptive"}
        The second smooths the declustered events with Gaussian kernels (Zhuang et al. 2002).
    taper : bool
        Also fit tau.
    integrate : {"region", "plane"}
        Where each kernel is integrated. lmizrahi/etas uses the plane.
    cutoff : float, optional
        Leave out pairs over so many rupture lengths apart, as lmizrahi/etas does with 100. It
        serves to reproduce such fits: it biases the result, and saves no time.
    method, fixed, bounds, max_iterations, progress
        As for `fit_etas`.
    neighbours : int, optional
    min_bandwidth : float
        A kernel's bandwidth is the distance to this neighbour, and at least so many km. By default
        the likelihood chooses the neighbour, or without `leave_one_out` it is the fifth.
    leave_one_out : bool
        Score each event without its own kernel, which would flatter the background.
    """
    settings = SpaceTimeSettings.among(locals())
    fit = fit_spacetime(catalog, mc, region, settings, start=start, end=end, progress=progress)
    warn_of(fit.cautions)
    return fit
