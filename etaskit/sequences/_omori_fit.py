"""The Omori-Utsu law of one aftershock sequence, by maximum likelihood (Ogata 1983)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._numerics.internal import (
    Point,
    Walls,
    covariance,
    maximise,
    omori_integral,
    wald_intervals,
)
from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Instant,
    Summary,
    checks,
    storable,
    warn_of,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import axis_of, observed_period, require_catalog, window_of
from etaskit.magnitudes.internal import GivenMc, found_mc
from etaskit.sequences import _plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMES = ("mu", "K", "c", "p")
_MIN_EVENTS = 10


@storable("OmoriFit")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OmoriFit(Displayed):
    """The rate ``mu + K (t - mainshock_t + c)^-p``, as `fit_omori` returns it.

    Attributes
    ----------
    params, stderr : pandas.Series
        mu (a day), K, c (days) and p.
    log_likelihood : float
    converged : bool
    fixed : tuple of str
        ``("mu",)`` if the fit had no background.
    cautions : tuple of str
    n_events : int
    mc, mainshock_t, start, end : float
    catalog : Catalog
    """

    params: pd.Series
    stderr: pd.Series
    log_likelihood: float
    converged: bool
    fixed: tuple[str, ...]
    cautions: tuple[str, ...]
    n_events: int
    mc: float
    mainshock_t: float
    start: float
    end: float
    catalog: Catalog

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * (len(NAMES) - len(self.fixed)) - 2 * self.log_likelihood

    @property
    def table(self) -> pd.DataFrame:
        """Each parameter's ``estimate`` and ``stderr``, and the ``low`` and ``high`` of its 95% interval."""
        return pd.concat([self.params, self.stderr, self.conf_int()], axis=1)

    def conf_int(self, *, level: float = 0.95) -> pd.DataFrame:
        """Confidence intervals from the standard errors.

        Those of positive parameters are symmetric in the logarithm, so they stay positive.

        Parameters
        ----------
        level : float
            The chance that an interval holds the true value.

        Returns
        -------
        pandas.DataFrame
            Each parameter's ``low`` and ``high``. They are NaN if it is fixed or on a bound.
        """
        return wald_intervals(self.params, self.stderr, {"mu": 0, "K": 0, "c": 0}, level)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the observed rate in logarithmic bins, and the fitted one.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        lag = _lags(self.catalog, self.mc, self.mainshock_t, self.start, self.end)
        edges = np.geomspace(lag[0], self.end - self.mainshock_t, 21)
        counts, middle = np.histogram(lag, edges)[0], np.sqrt(edges[1:] * edges[:-1])
        table = pd.DataFrame(
            {
                "lag": middle,
                "rate": counts / np.diff(edges),
                "stderr": np.sqrt(counts) / np.diff(edges),
            }
        )
        return _plotting.omori(table.assign(fitted=omori_rate(self, middle)), self.params["p"], ax)

    def _summary(self) -> Summary:
        facts = {
            "events": f"{self.n_events:,} with M >= {self.mc:g}",
            "period": axis_of(self.catalog).describe(self.start, self.end),
            "log-likelihood": f"{self.log_likelihood:.3f}",
        }
        return Summary("Omori-Utsu fit", facts, self.table, self.cautions)


def omori_rate(fit: OmoriFit, lag: Floats) -> Floats:
    """The fitted rate, `lag` days from the mainshock."""
    mu, K, c, p = fit.params
    return mu + K * (np.maximum(lag, 0) + c) ** -p * (lag > 0)


def omori_count(fit: OmoriFit, first: Floats, last: Floats) -> Floats:
    """Its integral between two lags."""
    mu, K, c, p = fit.params
    return mu * (last - first) + K * omori_integral(np.maximum(first, 0), np.maximum(last, 0), c, p)


def fit_omori(
    catalog: Catalog,
    *,
    mc: GivenMc = None,
    mainshock_t: Instant | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    background: bool = True,
) -> OmoriFit:
    """Fit the Omori-Utsu law to the events after one mainshock.

    Parameters
    ----------
    catalog : Catalog
        The events.
    mc : float, McEstimate or str
        The smallest magnitude to use. A method of `estimate_mc` is applied to the period's events.
    mainshock_t : days or date, optional
        By default the time of the largest event.
    start, end : days or dates, optional
        The period scored, by default from the mainshock to the catalog's end. If `start` is no
        later than the mainshock, it and the events before it are scored as background.
    background : bool
        Whether the rate has a constant part, mu.

    Returns
    -------
    OmoriFit

    Examples
    --------
    >>> import etaskit as ek
    >>> fit = ek.sequences.fit_omori(ek.datasets.example(), mc=2, end="2013")
    >>> round(float(fit.params["p"]), 1)
    1.0
    """
    if not len(require_catalog(catalog)):
        raise InputError("the catalog has no events")
    largest = float(catalog["t"].to_numpy()[catalog["magnitude"].to_numpy().argmax()])
    zero = largest if mainshock_t is None else window_of(catalog).day(mainshock_t, "mainshock_t")
    (first, last), cautions = observed_period(
        catalog, max(zero, catalog.start) if start is None else start, end
    )
    if first < zero and not background:
        raise InputError(
            f"start, day {first:g}, is before the mainshock, which needs background=True"
        )
    mc = checks.number("mc", found_mc(mc, catalog, start=first, end=last))
    lag = _lags(catalog, mc, zero, first, last)
    early = (
        len(catalog.select(min_magnitude=mc, start=first, end=last)) - len(lag)
        if background and start is not None
        else 0
    )
    if len(lag) < _MIN_EVENTS or last == first:
        raise InputError(
            f"a fit needs at least {_MIN_EVENTS} aftershocks, and there are {len(lag)}; lower mc"
        )

    likelihood = _Likelihood(lag, early, first - zero, last - zero)
    box = likelihood.box(background)
    searches = (
        maximise(likelihood, likelihood.start(c), box, max_iterations=300) for c in (1e-3, 0.1, 10)
    )
    best = max(searches, key=lambda found: found.point.value)
    x = best.point.x
    params, interior = likelihood.params(x), (x > box.lower) & (x < box.upper)
    stderr = np.sqrt(np.diag(covariance(best.point.hessian, interior))) * np.append(
        np.exp(x[:3]), 1
    )
    cautions += [] if best.converged else ["the fit did not converge"]
    cautions += [
        f"{NAMES[i]} stopped on a bound, {params[i]:g}, and has no standard error"
        for i in np.flatnonzero(~interior & (box.lower < box.upper))
    ]
    warn_of(cautions)
    return OmoriFit(
        params=pd.Series(params, NAMES, name="estimate"),
        stderr=pd.Series(stderr, NAMES, name="stderr"),
        log_likelihood=best.point.value,
        converged=best.converged,
        fixed=() if background else ("mu",),
        cautions=tuple(cautions),
        n_events=len(lag) + early,
        mc=mc,
        mainshock_t=zero,
        start=first,
        end=last,
        catalog=catalog,
    )


def _lags(catalog: Catalog, mc: float, zero: float, first: float, last: float) -> Floats:
    lag = catalog.select(min_magnitude=mc, start=first, end=last)["t"].to_numpy() - zero
    return lag[lag > 0]


class _Likelihood:
    """In ln(mu + offset), ln K, ln c and p. The integral is by Gauss-Legendre in ln(lag + c)."""

    def __init__(self, lag: Floats, early: int, first: float, last: float) -> None:
        self.lag, self.first, self.last = lag, max(first, 0), last
        self.early, self.quiet = early, max(-first, 0)  # events and days up to the mainshock
        self.floor = math.log(0.01 / (last - first))
        self.nodes, self.weights = np.polynomial.legendre.leggauss(80)

    def box(self, background: bool) -> Walls:
        upper = [60 if background else self.floor, 100, math.log(max(self.last, 1.0)), 5]
        return Walls(np.array([self.floor, -100, math.log(1e-8), 0.05]), np.array(upper))

    def start(self, c: float) -> Floats:
        size = len(self.lag)
        K = size / float(omori_integral(self.first, self.last, c, 1.1))
        return np.array([*np.log([0.1 * size / (self.last - self.first), K, c]), 1.1])

    def params(self, x: Floats) -> Floats:
        return np.array([math.exp(x[0]) - math.exp(self.floor), *np.exp(x[1:3]), x[3]])

    def _terms(self, x: Floats, lag: Floats, weights: Floats | None) -> tuple[Any, Any, Any]:
        """The weighted sum of the rate, or with no weights the sum of its logarithm."""
        mu, K, c, p = self.params(x)
        decay, share = K * (lag + c) ** -p, c / (lag + c)
        logarithmic = np.array(
            [np.zeros_like(lag), np.ones_like(lag), -p * share, -np.log(lag + c)]
        )
        slopes = logarithmic * decay
        slopes[0] = math.exp(x[0])
        scale = 1 / (mu + decay) if weights is None else weights
        hessian = (logarithmic * decay * scale) @ logarithmic.T
        hessian[0, 0] = slopes[0] @ scale
        hessian[2, 2] -= p * (share * (1 - share)) @ (decay * scale)
        hessian[[2, 3], [3, 2]] -= share @ (decay * scale)
        if weights is not None:
            return float((mu + decay) @ weights), slopes @ scale, hessian
        return float(-np.log(scale).sum()), slopes @ scale, hessian - (slopes * scale**2) @ slopes.T

    def __call__(self, x: Floats) -> Point:
        c = math.exp(x[2])
        span = math.log((self.last + c) / (self.first + c))
        shifted = (self.first + c) * np.exp(span * (self.nodes + 1) / 2)
        events = self._terms(x, self.lag, None)
        integral = self._terms(x, shifted - c, self.weights * shifted * span / 2)
        value, gradient, hessian = (
            one - other for one, other in zip(events, integral, strict=True)
        )
        mu, slope = max(self.params(x)[0], 1e-100), math.exp(x[0])
        gradient[0] += slope * (self.early / mu - self.quiet)
        hessian[0, 0] += slope * (self.early / mu - self.quiet) - self.early * (slope / mu) ** 2
        return Point(x, value + self.early * math.log(mu) - mu * self.quiet, gradient, hessian)
