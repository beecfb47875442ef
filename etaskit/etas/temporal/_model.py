"""The temporal ETAS model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, cast

from etaskit._support.internal import InputError, Instant, Seed, checks, storable, warn_of
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Curve, axis_of, observed_period, require_catalog
from etaskit.etas.core import _conventions
from etaskit.etas.core._belonging import threshold_cautions
from etaskit.etas.core._model import Model, float_or_array, magnitude_law, process_of
from etaskit.etas.core._parameters import TEMPORAL
from etaskit.etas.core._simulation import Transient, simulate
from etaskit.etas.inference._residuals import Diagnosis, diagnose
from etaskit.etas.temporal._process import TemporalProcess


@storable("ETAS")
@dataclass(frozen=True, kw_only=True, repr=False)
class ETAS(Model):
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
    bin_width, bin_offset : float
        If the catalog lists only the magnitudes ``bin_offset + k bin_width``, simulations do too.
        A fit finds these. By default magnitudes are continuous.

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
    bin_width: float = 0.0
    bin_offset: float = 0.0

    def __post_init__(self) -> None:
        self._check_parameters(TEMPORAL)
        if (
            self.background is not None
            and min(checks.instance("background", self.background, Curve).values) < 0
        ):
            raise InputError("the background's values must not be negative")
        self._check_detection()

    def __repr__(self) -> str:
        return self._shown()

    def intensity(self, catalog: Catalog, t: Any) -> Any:
        """The rate in events a day at `t`, one instant or an array of them in any order.

        Parameters
        ----------
        catalog : Catalog
            The events.
        t : days or dates
            One instant, or an array of them.

        Returns
        -------
        float or numpy.ndarray
        """
        days = axis_of(require_catalog(catalog)).days(t, "t")
        return float_or_array(
            cast(TemporalProcess, process_of(self, catalog)).rates(days.ravel()).reshape(days.shape)
        )

    def diagnose(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Diagnosis:
        """Test these parameters on a catalog, such as on a period that they were not fitted to.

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
        Diagnosis
        """
        period, cautions = observed_period(catalog, start, end)
        warn_of(cautions + threshold_cautions(self, catalog))
        return diagnose(process_of(self, catalog), period)

    def to_convention(self, convention: str, **extra: float) -> dict[str, float]:
        """The five parameters as another package writes them.

        `convention` is ``"sapp"`` (with ``reference=``, by default mc), ``"ptprocess"``,
        ``"r-etas"``, ``"bayesianetas"``, ``"base10"``, or ``"lmizrahi"`` (with its ``log10_d=``,
        ``gamma=``, ``rho=`` and ``delta_m=``, and the ``area=`` in km2).

        Parameters
        ----------
        convention : str
            The other package's name.
        **extra
            What that convention needs besides, as keywords.

        Returns
        -------
        dict
        """
        return _conventions.to_convention(self, convention, extra)

    @classmethod
    def from_convention(
        cls, convention: str, params: Mapping[str, float], *, mc: float, **extra: float
    ) -> Self:
        """The model for another package's `params`; the inverse of `to_convention`.

        Parameters
        ----------
        convention : str
            The other package's name.
        params : dict
            Its parameters, under its own names.
        mc : float
            The smallest magnitude that the model describes.
        **extra
            What that convention needs besides, as keywords.

        Returns
        -------
        ETAS
        """
        values = _conventions.from_convention(convention, dict(params) | extra, mc)
        return cls(**values, mc=mc)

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
            trigger, and are then left out. A parent of -2 is an event that `history` missed.

        Examples
        --------
        >>> import etaskit as ek
        >>> model = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3)
        >>> catalog = model.simulate(1000, max_magnitude=7, rng=0)
        >>> catalog.start, catalog.end
        (0.0, 1000.0)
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

    def _given(self, catalog: Catalog) -> TemporalProcess:
        return TemporalProcess(self, catalog)
