"""`fit_etas`."""

from collections.abc import Mapping, Sequence

from etaskit._support.internal import Instant, warn_of
from etaskit.catalog import Catalog
from etaskit.etas.core._parameters import Bounds
from etaskit.etas.temporal._result import ETASFit, fit_temporal
from etaskit.etas.temporal._settings import TemporalSettings
from etaskit.magnitudes.internal import GivenCompleteness


def fit_etas(
    catalog: Catalog,
    *,
    mc: GivenCompleteness = None,
    start: Instant | None = None,
    end: Instant | None = None,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    initial: Mapping[str, float] | None = None,
    incompleteness: bool = False,
    background: str = "constant",
    knots: int | Sequence[Instant] | None = None,
    smoothness: float | None = None,
    prior: str | None = None,
    max_iterations: int = 500,
    progress: bool = True,
) -> ETASFit:
    """Fit the temporal ETAS model to a catalog, in time linear in its size.

    Parameters
    ----------
    catalog : Catalog
        At least 10 of its events must be scored.
    mc : float, McEstimate, str, dict, Curve or McSeries
        The magnitude of completeness; smaller events are ignored. Give a number, an estimate, or a
        method of `estimate_mc` to apply to the events scored. If it changes, give the value from
        each instant on, as in ``{"1981": 2.5, "2000": 1.8}``; the model then has the lowest.
    start, end : days or dates, optional
        The period scored, by default the catalog's window. Events before `start` are history:
        they trigger, but are not scored.
    method : {"mle", "em"}
        Newton's method on the likelihood, or expectation-maximisation (Veen & Schoenberg 2008).
        They reach the same maximum; the first is faster.
    fixed : dict, optional
        Parameters to hold, such as ``{"alpha": 2}``.
    bounds : dict, optional
        ``(lower, upper)`` by parameter, where None keeps the default: alpha 0 to 10, c from
        1e-8 days to the period's length, p 0.05 to 5, mu and A from 0.
    initial : dict, optional
        A starting point to try beside the automatic ones. None is needed.
    incompleteness : bool
        Also fit a ``blind_time`` after each event, in which smaller ones are missed, and the
        ``b_value`` (ETASI, Hainzl 2021). Both can be in `fixed`.
    background : {"constant", "spline", "steps"}
        Let the background rate vary, as a penalised linear spline or in penalised steps.
    knots : int or list of instants, optional
        Of a varying background. By default one for each 15 events, and at most 150.
    smoothness : float, optional
        Weight on the squared changes of ln(rate) between knots. By default the data choose it.
    prior : str, optional
        A tectonic regime, as for `forecast_aftershocks`, such as ``"global"`` or ``"california"``. Its
        generic values then steady A, alpha, c and p where the events are too few to fix them.
    max_iterations : int
        Limit on Newton steps or accelerated EM cycles, from each starting point.
    progress : bool
        Show a bar if the fit lasts over a second.

    Returns
    -------
    ETASFit
        Anything doubtful, such as a parameter on a bound, is in its ``cautions``, and is also
        given as a warning.

    Examples
    --------
    >>> import etaskit as ek
    >>> truth = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)
    >>> fit = ek.fit_etas(truth.simulate(5000, rng=1), mc=3)
    >>> bool(abs(fit.params["p"] - 1.2) < 3 * fit.stderr["p"])
    True
    """
    settings = TemporalSettings.among(locals())
    fit = fit_temporal(catalog, mc, settings, start=start, end=end, progress=progress)
    warn_of(fit.cautions)
    return fit
