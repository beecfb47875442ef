"""The space-time ETAS model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

import numpy as np

from etaskit._support.internal import InputError, Instant, Record, Seed, checks, storable, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import TimeAxis, axis_of, observed_period, require_region
from etaskit.etas.core import _conventions
from etaskit.etas.core._belonging import threshold_cautions
from etaskit.etas.core._model import OWN_B_VALUE, Model, float_or_array, magnitude_law, process_of
from etaskit.etas.core._simulation import Transient, simulate
from etaskit.etas.spacetime._density import Density
from etaskit.etas.spacetime._pairs import Points
from etaskit.etas.spacetime._process import SpaceTimeProcess
from etaskit.etas.spacetime._score import Score
from etaskit.etas.spacetime._settings import Parameters


@storable("SpaceTimeETAS")
@dataclass(frozen=True, kw_only=True)
class SpaceTimeETAS(Model):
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
    bin_width, bin_offset : float
        The rounding of the magnitudes, as in `ETAS`.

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
    region: Region = field()  # required, though a `Model` need not have one
    tau: float = math.inf
    integrate: str = "region"
    density: Density | None = None
    bin_width: float = 0.0
    bin_offset: float = 0.0

    def __post_init__(self) -> None:
        self._check_parameters(Parameters._fields)
        require_region(self.region)
        checks.choice("integrate", self.integrate, ("region", "plane"))
        if self.density is not None:
            checks.instance("density", self.density, Density, "from an adaptive fit's model")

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
        area = checks.instance("region", region, Region).area
        values = _conventions.spatial_from(convention, {"area": area} | dict(params) | extra, mc)
        return cls(**values, region=region)

    def intensity(self, catalog: Catalog, t: Any, **place: Any) -> Any:
        """The rate at `t`: a day in the whole region, or also a km2 at a place.

        Give the place as ``longitude=`` and ``latitude=``, or ``x=`` and ``y=``, like the region.
        """
        process, days = (
            cast(SpaceTimeProcess, process_of(self, catalog)),
            axis_of(catalog).days(t, "t"),
        )
        if not place:
            rate, _ = process.rates_and_counts(days.ravel())
            return float_or_array(rate.reshape(days.shape))
        events = process.events()
        east, north = events.surface.names
        if set(place) != {east, north}:
            raise InputError(f"give the place as {east}= and {north}=, got {list(place)}")
        try:
            days, *places = np.broadcast_arrays(
                days, *(checks.array(name, place[name]) for name in (east, north))
            )
        except ValueError as error:
            raise InputError(
                f"t, {east} and {north} must be numbers of one shape: {error}"
            ) from None
        points = Points(days.ravel(), *events.surface.positions(np.reshape(places, (2, -1))))
        return float_or_array(np.add(*process.rates_at(events, points)).reshape(days.shape))

    def score(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Score:
        """The log-likelihood for each event, split into its temporal and spatial parts."""
        period, cautions = observed_period(catalog, start, end)
        warn_of(cautions + threshold_cautions(self, catalog))
        process = process_of(self, catalog)
        t = process.scored_times(period)
        if not len(t):
            raise InputError(
                f"the region has no event with magnitude >= {self.mc:g} in that period"
            )
        rate, integral = process.rates_and_counts(np.r_[period.start, t, period.end])
        regional, expected = rate[1:-1], integral[-1]
        return Score(
            temporal=float(np.log(regional).mean() - expected / len(t)),
            spatial=float(np.log(process.scored_rates(period) / regional).mean()),
            n_events=len(t),
        )

    def simulate(
        self,
        duration: float,
        *,
        b_value: float = OWN_B_VALUE,
        max_magnitude: float = 9.5,
        history: Catalog | None = None,
        transient: Transient | Sequence[Transient] | None = None,
        max_events: int = 10_000_000,
        rng: Seed = None,
    ) -> Catalog:
        """Simulate a catalog, as `ETAS.simulate` does. Offspring that leave the region are kept."""
        law = magnitude_law(self, b_value, max_magnitude)
        return simulate(
            self,
            law,
            duration,
            history=history,
            transient=transient,
            max_events=max_events,
            rng=checks.generator(rng),
        )

    def _given(self, catalog: Catalog) -> SpaceTimeProcess:
        params = Parameters(*(getattr(self, name) for name in Parameters._fields))
        return SpaceTimeProcess(self, params, self.region, self.integrate, self.density, catalog)

    def _on_axis(self, axis: TimeAxis) -> Record:
        moved = super()._on_axis(axis)
        if self.density is not None and axis.origin not in (None, self.density.origin):
            shift = axis.shift_from(TimeAxis.from_origin(self.density.origin))
            moved["density"] = replace(self.density, t=self.density.t + shift, origin=axis.origin)
        return moved
