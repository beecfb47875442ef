"""The temporal ETAS model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from etaskit import _checks
from etaskit._errors import InputError
from etaskit._omori import omori_integral
from etaskit._storage import storable
from etaskit._types import Floats, Instant, Integers, Seed
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import require_catalog
from etaskit.etas._observations import Observations, complete_events
from etaskit.etas._parameters import NAMES, check_parameter
from etaskit.etas._parents import draw_parents
from etaskit.etas._simulation import Transient, simulate
from etaskit.magnitudes._gutenberg_richter import GutenbergRichter


@storable("ETAS")
@dataclass(frozen=True, kw_only=True)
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

    def __post_init__(self) -> None:
        for name in NAMES:
            object.__setattr__(self, name, check_parameter(name, getattr(self, name)))
        object.__setattr__(self, "mc", _checks.number("mc", self.mc, at_least=-15, at_most=15))

    def intensity(self, catalog: Catalog, t: Any) -> Any:
        """The rate in events a day at `t`, one instant or an array of them in any order."""
        days = require_catalog(catalog)._days(t, "t")
        rate, _ = self._triggered(catalog, days.ravel())
        return _shaped(self.mu + rate, days.shape)

    def expected_count(self, catalog: Catalog, start: Any, end: Any) -> Any:
        """The integral of the intensity from `start` to `end`, which may be arrays.

        The catalog's events inside a window trigger within it (Moutote et al. 2021, eq. 2).
        Beyond the catalog's end, only direct offspring of known events are counted.
        """
        first, last = require_catalog(catalog)._days(start, "start"), catalog._days(end, "end")
        try:
            edges = np.array(np.broadcast_arrays(first, last))
        except ValueError:
            raise InputError(f"start has shape {first.shape}, but end {last.shape}") from None
        if (edges[1] < edges[0]).any():
            raise InputError("end must not be before start")
        before, after = self._triggered(catalog, edges.ravel())[1].reshape(2, -1)
        triggered = (after - before).astype(float)
        return _shaped(self.mu * (edges[1] - edges[0]).ravel() + triggered, edges.shape[1:])

    def log_likelihood(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> float:
        """The log-likelihood of the event times from `start` to `end`, in days.

        The period defaults to the catalog's window. Earlier events trigger, but are not scored.
        """
        data = Observations.of(catalog, self.mc, start, end)
        times = np.concatenate([[data.start], data.t[data.history :], [data.end]])
        rate, count = self._triggered(catalog, times)
        with np.errstate(divide="ignore"):
            scores = np.log(self.mu + rate[1:-1])
        return float(scores.sum() - self.mu * data.duration - count[-1])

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
        b_value: float = 1.0,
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
            The truncated Gutenberg-Richter law of the magnitudes.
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
            numbers, counted on from the rows of `history`.
        """
        law = GutenbergRichter.checked(b_value, self.mc, max_magnitude)
        return simulate(self, law, duration, history, transient, max_events, _checks.generator(rng))

    def _draw_parents(self, catalog: Catalog, rng: np.random.Generator) -> tuple[Floats, Integers]:
        """Each event's chance of being background, and a draw of its parent's row, or -1."""
        t, excess = complete_events(catalog, self.mc)
        triggered = self._triggered(catalog, t)[0]
        probability = np.divide(
            self.mu, self.mu + triggered, out=np.ones(len(t)), where=triggered > 0
        )
        children = np.flatnonzero(rng.random(len(t)) >= probability)
        return probability, draw_parents(
            t, np.exp(self.alpha * excess), children, self.c, self.p, rng
        )

    def _triggered(self, catalog: Catalog, times: Floats) -> tuple[Floats, Floats]:
        """The triggered rate at `times`, and its integral since the earliest of them."""
        from etaskit.etas._triggering import Triggering

        if not len(times):
            return times, times
        order = np.argsort(times, kind="stable")
        asked = times[order]
        earlier = int(np.searchsorted(catalog._values("t"), asked[-1]))
        t, excess = complete_events(catalog, self.mc, earlier)
        slots = np.searchsorted(t, asked)
        knots = np.insert(t, slots, asked)
        productivity = np.insert(np.exp(self.alpha * excess), slots, 0.0)
        memory = Triggering(self.c, self.p, knots[0], knots[-1])
        rates, counts = memory.rates_and_counts(knots, productivity)
        rows = slots + np.arange(len(asked))
        between = np.add.reduceat(np.append(counts, 0.0), rows + 1)
        # Callers take differences of the integral, so it is summed in extended precision.
        rate, integral = np.empty(len(times)), np.zeros(len(times), np.longdouble)
        rate[order] = rates[rows]
        integral[order[1:]] = np.cumsum(between[:-1], dtype=np.longdouble)
        return self.A * rate, self.A * integral


def _shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if shape else float(values[0])
