"""The space-time ETAS model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from etaskit import _checks
from etaskit._display import Displayed, Summary
from etaskit._errors import InputError
from etaskit._omori import omori_integral
from etaskit._storage import storable
from etaskit._types import Floats, Instant, Integers, Seed
from etaskit.catalog import Catalog, Region
from etaskit.catalog._catalog import require_catalog
from etaskit.etas import _conventions, _rates
from etaskit.etas._parameters import check_parameter
from etaskit.etas._simulation import Cascade, Transient, joined, simulate
from etaskit.etas._spacetime._density import Density
from etaskit.etas._spacetime._events import Events
from etaskit.etas._spacetime._likelihood import NAMES, omori_table
from etaskit.etas._spacetime._simulation import located
from etaskit.magnitudes._gutenberg_richter import GutenbergRichter


@storable("Score")
@dataclass(frozen=True, kw_only=True, repr=False)
class Score(Displayed):
    """Log-likelihood for each event, in days and km2.

    Attributes
    ----------
    temporal : float
        Of the times of the region's events.
    spatial : float
        Of their places, given their times.
    n_events : int
    """

    temporal: float
    spatial: float
    n_events: int

    @property
    def total(self) -> float:
        """The sum of the two."""
        return self.temporal + self.spatial

    def _summary(self) -> Summary:
        facts = {name: f"{getattr(self, name):.4f}" for name in ("temporal", "spatial", "total")}
        return Summary(f"Log-likelihood for each of {self.n_events:,} events", facts)


@storable("SpaceTimeETAS")
@dataclass(frozen=True, kw_only=True)
class SpaceTimeETAS:
    """ETAS in space and time (Ogata 1998; Zhuang et al. 2002).

    Each term of `ETAS` is multiplied by ``exp(-(t - t_i) / tau)`` and by the density
    ``(q - 1) / (pi s) (1 + r^2 / s)^-q``, where ``s = D exp(gamma (M_i - mc))``.

    Parameters
    ----------
    mu : float
        Background events a day in the whole region.
    A, alpha, c, p, mc : float
        As in `ETAS`.
    D, gamma, q : float
        The squared width in km2 at `mc`, its growth with magnitude, and the exponent, above 1.
    region : Region
        Where events are modelled. Those outside it trigger too.
    tau : float
        The taper, in days.
    integrate : {"region", "plane"}
        With ``"plane"``, all offspring of an event in the region count as inside it.
    density : optional
        The shape of the background, from an adaptive fit. By default it is uniform.

    Examples
    --------
    >>> import etaskit as ek
    >>> box = ek.Box(x=0, y=0, width=100)
    >>> model = ek.SpaceTimeETAS(
    ...     mu=1, A=0.02, alpha=1.5, c=0.01, p=1.2, D=1, gamma=1, q=2, mc=3, region=box
    ... )
    >>> catalog = ek.Catalog({"t": [0], "magnitude": 3, "x": 0, "y": 0})
    >>> round(model.intensity(catalog, 0.99, x=0, y=0), 5)  # 1 / 10,000 + 0.02 / pi
    0.00647
    """

    mu: float
    A: float
    alpha: float
    c: float
    p: float
    D: float
    gamma: float
    q: float
    mc: float
    region: Region
    tau: float = math.inf
    integrate: str = "region"
    density: Density | None = None
    # What the code shared with the temporal model asks of a model.
    background: ClassVar[None] = None
    completeness: ClassVar[None] = None
    b_value: ClassVar[None] = None
    blind_time: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        for name in NAMES:
            object.__setattr__(self, name, check_parameter(name, getattr(self, name)))
        object.__setattr__(self, "mc", _checks.number("mc", self.mc, at_least=-15, at_most=15))
        _checks.instance("region", self.region, Region, "such as ek.Rectangle")
        _checks.choice("integrate", self.integrate, ("region", "plane"))
        if self.density is not None:
            _checks.instance("density", self.density, Density, "from an adaptive fit's model")

    @classmethod
    def from_convention(
        cls,
        convention: str,
        params: Mapping[str, float],
        *,
        mc: float,
        region: Region,
        **extra: float,
    ) -> Self:
        """The model for the parameters of ``"lmizrahi"``, or of ``"r-etas"`` with D in km2.

        For the first, magnitudes are measured from ``mc - delta_m / 2``, which becomes the mc.
        For the second, mu must be in events a day.
        """
        area = _checks.instance("region", region, Region).area
        values: dict[str, Any] = _conventions.spatial_from(
            convention, {"area": area} | dict(params) | extra, mc
        )
        return cls(**values, region=region)

    def intensity(self, catalog: Catalog, t: Any, **place: Any) -> Any:
        """The rate at `t`: a day in the whole region, or also a km2 at a place.

        Give the place as ``longitude=`` and ``latitude=``, or ``x=`` and ``y=``, like the region.
        """
        days = require_catalog(catalog)._days(t, "t")
        if not place:
            return _rates.shaped(self._regional(catalog, days.ravel())[0], days.shape)
        events = self._events(catalog, None, None)
        if set(place) != set(names := events.surface.names):
            raise InputError(f"give the place as {names[0]}= and {names[1]}=, got {list(place)}")
        try:
            columns = np.array(
                np.broadcast_arrays(days, *(_checks.array(name, place[name]) for name in names))
            )
        except ValueError as error:
            raise InputError(
                f"t, {names[0]} and {names[1]} must be numbers of one shape: {error}"
            ) from None
        flat = columns.reshape(3, -1)
        points = np.vstack([flat[0], events.surface.positions(flat[1:])])
        return _rates.shaped(self._rates_at(events, points).sum(axis=0), columns.shape[1:])

    def expected_count(self, catalog: Catalog, start: Any, end: Any) -> Any:
        """The integral of the intensity over the region, from `start` to `end`, which may be arrays."""
        return _rates.count_between(catalog, start, end, lambda t: self._regional(catalog, t)[1])

    def log_likelihood(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> float:
        """Of the times and places of the region's events from `start` to `end`, in days and km2."""
        first, last = require_catalog(catalog)._period(start, end)
        with np.errstate(divide="ignore"):
            logs = np.log(self._event_rates(catalog, first, last)).sum()
        return float(logs - self.expected_count(catalog, first, last))

    def score(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Score:
        """The log-likelihood for each event, split into its temporal and spatial parts."""
        events = self._events(catalog, start, end)
        if not (count := len(events.targets)):
            raise InputError(
                f"the region has no event with magnitude >= {self.mc:g} in that period"
            )
        rate, integral = self._regional(
            catalog, np.r_[events.start, events.t[events.targets], events.end]
        )
        local = self._event_rates(catalog, events.start, events.end)
        return Score(
            temporal=float(np.log(rate[1:-1]).mean() - integral[-1] / count),
            spatial=float(np.log(local / rate[1:-1]).mean()),
            n_events=count,
        )

    def branching_ratio(
        self, *, b_value: float = 1.0, max_magnitude: float = 9.5, horizon: float | None = None
    ) -> float:
        """The mean number of direct offspring of an event, wherever they fall; see `ETAS`."""
        law = GutenbergRichter.checked(b_value, self.mc, max_magnitude)
        if horizon is None and self.p <= 1 and self.tau == math.inf:
            raise InputError(f"with p = {self.p:g} and no taper, pass horizon= in days")
        days = math.inf if horizon is None else _checks.number("horizon", horizon, above=0)
        return self.A * law.mean_growth(self.alpha) * self._lifetime(days)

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
        """Simulate a catalog, as `ETAS.simulate` does. Offspring that leave the region are kept."""
        law = GutenbergRichter.checked(b_value, self.mc, max_magnitude)
        return simulate(
            self, law, duration, history, transient, max_events, _checks.generator(rng), located
        )

    @property
    def _params(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in NAMES}

    def _lifetime(self, days: float) -> float:
        if self.tau == math.inf:
            return float(omori_integral(0, days, self.c, self.p))
        return float(
            omori_table(np.zeros(1), np.array([min(days, 40 * self.tau)]), self._params)[0, 0, 0]
        )

    def _events(self, catalog: Catalog, start: Instant | None, end: Instant | None) -> Events:
        return Events(catalog, self.mc, self.region, start, end)

    def _rates_at(self, events: Events, points: Floats) -> Floats:
        """Two rows: the background and the triggered rate."""
        shape = np.full(points.shape[1], 1 / self.region.area)
        if self.density is not None:
            shape = self.density.floor * shape + self.density.kernels_at(events.surface, points)
        return np.array([self.mu * shape, events.triggered(self._params, points)])

    def _regional(self, catalog: Catalog, times: Floats) -> tuple[Floats, Floats]:
        """The region's rate at `times`, in any order, and its integral since the earliest."""
        if not len(times):
            return times, times
        events, order = self._events(catalog, times.max(), times.max()), np.argsort(times)
        sizes = (
            np.exp(self.alpha * events.excess) * events.shares(self._params, self.integrate)[:, 0]
        )
        rate, between = _rates.triggered(
            events.t, self.A * sizes, times[order], self.c, self.p, 1 / self.tau
        )
        counts = np.cumsum(
            np.append(0, between + self.mu * np.diff(times[order])), dtype=np.longdouble
        )
        return self.mu + rate[np.argsort(order)], counts[np.argsort(order)]

    def _event_rates(self, catalog: Catalog, start: float, end: float) -> Floats:
        events = self._events(catalog, start, end)
        return self._rates_at(events, events.points[:, events.targets]).sum(axis=0)

    def _background_probability(self, catalog: Catalog, t: Floats) -> Floats:
        """Of a complete catalog's own events, whose times are `t`."""
        events = self._events(catalog, None, None)
        return _background_share(self._rates_at(events, events.points))

    def _draw_parents(self, catalog: Catalog, rng: np.random.Generator) -> tuple[Floats, Integers]:
        """Each event's chance of being background, and a draw of its parent's row, or -1."""
        events = self._events(catalog, None, None)
        rates = self._rates_at(events, events.points)
        left = (rng.random(len(events.t)) * rates.sum(axis=0) - rates[0]) / (self.A or 1)
        drawn = events.over_pairs("parents", self._params, np.vstack([events.points, left]))
        return _background_share(rates), np.concatenate([np.zeros(0, int), *drawn])

    def _continuations(self, cascade: Cascade, history: Catalog) -> dict[str, Any]:
        """The columns of all the runs' events in the region."""
        generations = cascade.grow([cascade.steady()], history)
        events, places = joined(generations), located(cascade, generations, history)
        inside = self.region._holds(*places.values())
        columns = {"run": events.run, "t": events.t, "magnitude": events.magnitude} | places
        return {name: values[inside] for name, values in columns.items()}


def _background_share(rates: Floats) -> Floats:
    total = rates.sum(axis=0)
    return np.divide(rates[0], total, out=np.ones(len(total)), where=total > 0)
