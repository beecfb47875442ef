"""The temporal ETAS model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from etaskit import _checks
from etaskit._errors import InputError
from etaskit._omori import omori_integral
from etaskit._storage import storable
from etaskit._types import Floats, Instant, Integers, Seed
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import require_catalog
from etaskit.etas import _conventions, _rates
from etaskit.etas._curve import Curve
from etaskit.etas._observations import Observations
from etaskit.etas._parameters import BLIND, NAMES, check_parameter
from etaskit.etas._parents import draw_parents
from etaskit.etas._replicas import half_bin
from etaskit.etas._residuals import Diagnosis, diagnosis
from etaskit.etas._simulation import Cascade, Transient, joined, simulate
from etaskit.magnitudes._gutenberg_richter import LN10, GutenbergRichter


@storable("ETAS")
@dataclass(frozen=True, kw_only=True, repr=False)
class ETAS:
    """The temporal Epidemic Type Aftershock Sequence model (Moutote et al. 2021, eq. 1).

    The rate of events of magnitude `mc` or more is
    ``mu + sum A exp(alpha (M_i - mc)) (t - t_i + c)^-p``, over such events strictly earlier
    than t. Every method takes time linear in the number of events.

    Parameters
    ----------
    mu : float
        Background rate, in events a day.
    A : float
        Productivity of an event of magnitude `mc`, in days^(p - 1).
    alpha : float
        Growth of productivity with magnitude, base e.
    c, p : float
        Omori-Utsu delay in days, and exponent. Any p above 0 is allowed.
    mc : float
        Smallest magnitude modelled. Smaller events in a catalog are ignored.
    background : Curve, optional
        A factor on mu that changes with time.
    blind_time : float
        Days after an event in which smaller ones go unrecorded (Hainzl 2021).
    completeness : Curve, optional
        Steps in the magnitude, at or above `mc`, below which events go unrecorded.
    b_value : float, optional
        Needed with either of the last two. Rates and counts are then of recorded events.

    Examples
    --------
    >>> import etaskit as ek
    >>> model = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)
    >>> catalog = ek.Catalog({"t": [0.0], "magnitude": [6.0]})
    >>> round(model.intensity(catalog, 0.99), 3)
    2.3
    """

    mu: float
    A: float
    alpha: float
    c: float
    p: float
    mc: float
    background: Curve | None = None
    blind_time: float = 0.0
    completeness: Curve | None = None
    b_value: float | None = None

    def __post_init__(self) -> None:
        for name in (*NAMES, *BLIND[: 1 if self.b_value is None else 2]):
            object.__setattr__(self, name, check_parameter(name, getattr(self, name)))
        object.__setattr__(self, "mc", _checks.number("mc", self.mc, at_least=-15, at_most=15))

        if (
            self.background is not None
            and min(_checks.instance("background", self.background, Curve).values) < 0
        ):
            raise InputError("the background's values must not be negative")
        if (steps := self.completeness) is not None and (
            _checks.instance("completeness", steps, Curve).kind != "steps"
            or min(steps.values) < self.mc
            or self.blind_time
        ):
            raise InputError(
                "completeness must be steps at or above mc, in a model with no blind_time"
            )
        if self.b_value is None and (self.blind_time or steps is not None):
            raise InputError("a model with a blind_time or a completeness needs its b_value")

    def __repr__(self) -> str:
        shown = [
            f"{f.name}={getattr(self, f.name)!r}"
            for f in fields(self)
            if getattr(self, f.name) != f.default
        ]
        return f"ETAS({', '.join(shown)})"

    def intensity(self, catalog: Catalog, t: Any) -> Any:
        """The rate in events a day at `t`, one instant or an array of them in any order."""
        days = require_catalog(catalog)._days(t, "t")
        return _rates.shaped(
            _rates.rates_and_counts(self, catalog, days.ravel(), False)[0], days.shape
        )

    def expected_count(self, catalog: Catalog, start: Any, end: Any) -> Any:
        """The integral of the intensity from `start` to `end`, which may be arrays.

        The catalog's events inside a window trigger within it (Moutote et al. 2021, eq. 2).
        Beyond the catalog's end, only direct offspring of known events are counted.
        """
        return _rates.count_between(
            catalog, start, end, lambda t: _rates.rates_and_counts(self, catalog, t)[1]
        )

    def log_likelihood(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> float:
        """The log-likelihood of the event times from `start` to `end`, in days.

        The period defaults to the catalog's window. Earlier events trigger, but are not scored.

        With a blind time, magnitudes are scored too, less their best plain Gutenberg-Richter score,
        so that the result compares with a plain model's.
        """
        data = Observations.of(catalog, self.mc, start, end, self.completeness)
        times = np.concatenate([[data.start], data.t[data.history :], [data.end]])
        rate, count = _rates.rates_and_counts(self, catalog, times)
        with np.errstate(divide="ignore"):
            if not (self.blind_time and self.b_value and data.targets):
                return float(np.log(rate[1:-1]).sum() - count[-1])
            rate, beta = _rates.true_rates(self, catalog, times)[0][1:-1], LN10 * self.b_value
            size = data.above_completeness + half_bin(data.above_completeness)
            scores = (
                np.log(rate * beta * size.mean())
                + 1
                - beta * size
                - self.blind_time * rate * np.exp(-beta * size)
            )
        return float(scores.sum() - count[-1])

    def diagnose(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Diagnosis:
        """Test these parameters on a catalog, such as on a period that they were not fitted to."""
        data = Observations.of(catalog, self.mc, start, end, self.completeness)
        counts = self.expected_count(
            catalog, data.start, np.append(data.t[data.history :], data.end)
        )
        return diagnosis(catalog._timeline(data.t[data.history :]), counts[:-1], counts[-1])

    def to_convention(self, convention: str, **extra: float) -> dict[str, float]:
        """The five parameters as another package writes them.

        `convention` is ``"sapp"`` (with ``reference=``, by default mc), ``"ptprocess"``,
        ``"r-etas"``, ``"bayesianetas"``, ``"base10"``, or ``"lmizrahi"`` (with its ``log10_d=``,
        ``gamma=``, ``rho=`` and ``delta_m=``, and the ``area=`` in km2).
        """
        return _conventions.to_convention(self, convention, extra)

    @classmethod
    def from_convention(
        cls, convention: str, params: Mapping[str, float], *, mc: float, **extra: float
    ) -> Self:
        """The model for another package's `params`; the inverse of `to_convention`."""
        values: dict[str, Any] = _conventions.from_convention(convention, dict(params) | extra, mc)
        return cls(**values, mc=mc)

    def branching_ratio(
        self, *, b_value: float = 1.0, max_magnitude: float = 9.5, horizon: float | None = None
    ) -> float:
        """The mean number of direct offspring of an event, within `horizon` days of it.

        Magnitudes follow the truncated Gutenberg-Richter law. The horizon is unlimited by
        default, and must be given when p <= 1, since the unlimited ratio is then infinite.
        """
        law = GutenbergRichter.checked(b_value, self.mc, max_magnitude)
        if horizon is None and self.p <= 1:
            raise InputError(
                f"with p = {self.p:g} an event has offspring without end; "
                "pass horizon= in days, such as the length of the catalog"
            )
        days = math.inf if horizon is None else _checks.number("horizon", horizon, above=0)
        return float(self.A * law.mean_growth(self.alpha) * omori_integral(0, days, self.c, self.p))

    def simulate(
        self,
        duration: float,
        *,
        b_value: float | None = None,
        max_magnitude: float = 9.5,
        history: Catalog | None = None,
        transient: Transient | Sequence[Transient] | None = None,
        max_events: int = 10_000_000,
        rng: Seed = None,
    ) -> Catalog:
        """Simulate a catalog as a branching process.

        Parameters
        ----------
        duration : float
            Days to simulate, from day 0 or from the end of `history`.
        b_value, max_magnitude : float
            The truncated Gutenberg-Richter law of the magnitudes. b is the model's, or else 1.
        history : Catalog, optional
            Past events, which trigger. The result shares their time axis, and holds only the
            new events.
        transient : (start, end, rate), or a list of them, optional
            Background events added at `rate` a day between two instants.
        max_events : int
            Raise an error rather than make more events than this.
        rng : int or numpy.random.Generator, optional
            Source of randomness.

        Returns
        -------
        Catalog
            With the columns ``event_number``, ``parent`` (an event number, or -1 for background
            events) and ``generation``, and ``transient`` if one was given. Event numbers are row
            numbers, counted on from the rows of `history`. Events that the model would not record
            trigger, and are then left out.
        """
        law = GutenbergRichter.checked(
            (self.b_value or 1.0) if b_value is None else b_value, self.mc, max_magnitude
        )
        return simulate(self, law, duration, history, transient, max_events, _checks.generator(rng))

    def _background_probability(self, catalog: Catalog, t: Floats) -> Floats:
        """At sorted times."""
        rate = _rates.true_rates(self, catalog, t)[0] if len(t) else t
        return np.divide(_rates.background_rate(self, t), rate, out=np.ones(len(t)), where=rate > 0)

    def _draw_parents(self, catalog: Catalog, rng: np.random.Generator) -> tuple[Floats, Integers]:
        """Each event's chance of being background, and a draw of its parent's row, or -1."""
        t, productivity = _rates.sources(self, catalog, catalog.end)
        if len(t) < len(catalog):
            raise InputError("some events are below the model's completeness; leave them out first")
        probability = self._background_probability(catalog, t)
        children = np.flatnonzero(rng.random(len(t)) >= probability)
        return probability, draw_parents(t, productivity, children, self.c, self.p, rng)

    def _continuations(self, cascade: Cascade, history: Catalog) -> dict[str, Any]:
        """The columns of all the runs' events."""
        events = joined(cascade.grow([cascade.steady()], history))
        return {"run": events.run, "t": events.t, "magnitude": events.magnitude}
