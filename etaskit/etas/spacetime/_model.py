"""The space-time ETAS model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, cast

import numpy as np

from etaskit._support.internal import InputError, Instant, Seed, checks, storable, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import axis_of, observed_period
from etaskit.etas.core import _conventions
from etaskit.etas.core._belonging import threshold_cautions
from etaskit.etas.core._model import OWN_B_VALUE, float_or_array, magnitude_law, process_of
from etaskit.etas.core._simulation import Transient, simulate
from etaskit.etas.spacetime._process import SpaceTimeProcess
from etaskit.etas.spacetime._score import Score
from etaskit.etas.spacetime.rates._terms import Terms
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.etas.spacetime.sums._surface import Surface


@storable("SpaceTimeETAS")
@dataclass(frozen=True, kw_only=True, repr=False)
class SpaceTimeETAS(Terms):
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
    tolerance : float
        Of the sums over events; see `fit_spacetime_etas`.
    blind_time, completeness, b_value
        As in `ETAS`. They change the region's rate in time, and leave the density of places as it is.
    even_share : float, optional
        If given, only this share of the background is even. The rest is a map of the earlier events.
    size_exponent, spacing_exponent, age_exponent, typical_spacing, typical_age : float
        An event's s is multiplied by ``spacing^size_exponent``, and its productivity by
        ``spacing^spacing_exponent age^age_exponent``. The spacing is the distance of its nearest
        earlier events, and the age the time since them, each over its typical value in km or days.
    large_magnitude : float, optional
        From which the next three apply. By default 5, or mc + 2 if that is more.
    rupture_width : float, optional
        If given, a large event's offspring spread from its rupture, over this share of its length.
    traces : optional
        Known ruptures, from a fit.
    sequence_spread : float
        The standard deviation of a factor, with mean 1, on each large event's productivity.
    correction : optional
        A rate correction, from a fit. Simulations leave it out.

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

    def __repr__(self) -> str:
        return self._shown()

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

        Parameters
        ----------
        convention : str
            The other package's name.
        params : dict
            Its parameters, under its own names.
        mc : float
            The smallest magnitude that the model describes.
        region : Region
            The area that the model covers.
        **extra
            What that convention needs besides, as keywords.

        Returns
        -------
        SpaceTimeETAS
        """
        area = checks.instance("region", region, Region).area
        values = _conventions.spatial_from(convention, {"area": area} | dict(params) | extra, mc)
        return cls(**values, region=region)

    def intensity(self, catalog: Catalog, t: Any, **place: Any) -> Any:
        """The rate at `t`: a day in the whole region, or also a km2 at a place.

        Give the place as ``longitude=`` and ``latitude=``, or ``x=`` and ``y=``, like the region.

        Parameters
        ----------
        catalog : Catalog
            The events.
        t : days or dates
            One instant, or an array of them.
        **place
            The point's coordinates, as keywords.

        Returns
        -------
        float or numpy.ndarray
        """
        process, days = (
            cast(SpaceTimeProcess, process_of(self, catalog)),
            axis_of(catalog).days(t, "t"),
        )
        if not place:
            rate, _ = process.rates_and_counts(days.ravel())
            return float_or_array(rate.reshape(days.shape))
        surface = Surface(self.region)
        east, north = surface.names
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
        points = Points(days.ravel(), *surface.positions(np.reshape(places, (2, -1))))
        return float_or_array(process.rates_at(points).reshape(days.shape))

    def score(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Score:
        """The log-likelihood for each event, split into its temporal and spatial parts.

        Parameters
        ----------
        catalog : Catalog
            The events.
        start : days or date, optional
            The start of the period; by default the catalog's.
        end : days or date, optional
            The end of the period; by default the catalog's.

        Returns
        -------
        Score
        """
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
        """Simulate a catalog, as `ETAS.simulate` does. Offspring that leave the region are kept.

        A learning background learns its map from `history`. With none, it starts uniform, and the
        simulation grows clusters of its own.

        Parameters
        ----------
        duration : float
            In days.
        b_value : float
            The slope of the Gutenberg-Richter law.
        max_magnitude : float
            The largest possible magnitude.
        history : Catalog, optional
            Earlier events, which the simulation continues.
        transient : (start, end, rate), optional
            Extra background events a day, between two days.
        max_events : int
            The most events allowed; more is an error.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.

        Returns
        -------
        Catalog
        """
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
        return SpaceTimeProcess(self, catalog)
