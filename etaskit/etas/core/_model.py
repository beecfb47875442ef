"""What the temporal and the space-time model have in common."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from etaskit._numerics.internal import omori_integral, tapered_integrals
from etaskit._support.internal import Floats, InputError, Instant, Record, checks, warn_of
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import (
    Curve,
    TimeAxis,
    axis_of,
    observed_period,
    on_axis,
    require_catalog,
)
from etaskit.etas.core._parameters import check_parameter
from etaskit.etas.core._process import Ancestors, Process
from etaskit.magnitudes.internal import Grid, MagnitudeLaw, Threshold


class _Fallback(float):
    """A default that gives way to the model's own value, as the same number given by a user does not."""


OWN_B_VALUE = _Fallback(1.0)


class Model(ABC):
    """A member of the ETAS family, with every option that any member has.

    An option means the same in all of them. A model that lacks one has the default given here.
    The public methods are promises, so the rest of the interface is on the model's `Process`.
    """

    mu: float
    A: float
    alpha: float
    c: float
    p: float
    mc: float
    tau: float = math.inf
    region: Region | None = None
    background: Curve | None = None
    blind_time: float = 0.0
    completeness: Curve | None = None
    b_value: float | None = None
    bin_width: float = 0.0
    bin_offset: float = 0.0

    @abstractmethod
    def _given(self, catalog: Catalog) -> Process:
        """See `process_of`."""

    def _on_axis(self, axis: TimeAxis) -> Record:
        """The fields that hold instants and must change to suit `axis`; see `in_days_of`."""
        curves = {"background": self.background, "completeness": self.completeness}
        moved = {name: on_axis(curve, axis) for name, curve in curves.items() if curve is not None}
        return {name: curve for name, curve in moved.items() if curve is not curves[name]}

    def _check_parameters(self, names: Sequence[str]) -> None:
        for name in names:
            object.__setattr__(self, name, check_parameter(name, getattr(self, name)))
        object.__setattr__(self, "mc", checks.number("mc", self.mc, at_least=-15, at_most=15))
        width = checks.number("bin_width", self.bin_width, at_least=0, at_most=2)
        if 0 < width < 1e-4:
            raise InputError(f"bin_width must be 0, or at least 0.0001; got {width:g}")
        object.__setattr__(self, "bin_width", width)
        object.__setattr__(
            self,
            "bin_offset",
            checks.number("bin_offset", self.bin_offset, at_least=-15, at_most=15),
        )

    def _check_detection(self) -> None:
        self._check_parameters(["blind_time"] + ["b_value"] * (self.b_value is not None))
        if (steps := self.completeness) is not None and (
            checks.instance("completeness", steps, Curve).kind != "steps"
            or min(steps.values) < self.mc
            or self.blind_time
        ):
            raise InputError(
                "completeness must be steps at or above mc, in a model with no blind_time"
            )
        if self.b_value is None and (self.blind_time or steps is not None):
            raise InputError("a model with a blind_time or a completeness needs its b_value")

    def _shown(self) -> str:
        """The call that makes this model, without the arguments that have their defaults."""
        given = {field: getattr(self, field.name) for field in dataclasses.fields(self)}  # type: ignore[arg-type]
        shown = [
            f"{field.name}={value!r}"
            for field, value in given.items()
            if not isinstance(value, np.ndarray) and value != field.default
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    def expected_count(self, catalog: Catalog, start: Any, end: Any) -> Any:
        """The integral of the intensity from `start` to `end`, which may be arrays.

        A space-time model integrates over its region too. The catalog's events inside a window
        trigger within it (Moutote et al. 2021, eq. 2). Beyond the catalog's end, only direct
        offspring of known events are counted.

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
        float or numpy.ndarray
        """
        process, axis = process_of(self, catalog), axis_of(catalog)
        return float_or_array(
            process.expected_count(axis.days(start, "start"), axis.days(end, "end"))
        )

    def log_likelihood(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> float:
        """The log-likelihood of the events from `start` to `end`, with times in days.

        The period defaults to the catalog's window. Earlier events trigger, but are not scored.
        A space-time model scores the events in its region, and their places too, in km2.

        With a blind time, magnitudes are scored too, less their best plain Gutenberg-Richter score,
        so that the result compares with a plain model's.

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
        float
        """
        period, cautions = observed_period(catalog, start, end)
        warn_of(cautions)
        return process_of(self, catalog).log_likelihood(period)

    def branching_ratio(
        self,
        *,
        b_value: float = OWN_B_VALUE,
        max_magnitude: float = 9.5,
        horizon: float | None = None,
    ) -> float:
        """The mean number of direct offspring of an event, anywhere, within `horizon` days of it.

        Magnitudes follow the law that `simulate` draws from: b is by default the model's own, and 1
        only if it has none. The horizon is unlimited by default.
        It must be given when p <= 1 and there is no taper, since the ratio is then infinite.

        Parameters
        ----------
        b_value : float
            The slope of the Gutenberg-Richter law.
        max_magnitude : float
            The largest possible magnitude.
        horizon : float, optional
            In days.

        Returns
        -------
        float
        """
        law = magnitude_law(self, b_value, max_magnitude)
        if horizon is None and is_endless(self):
            raise InputError(
                f"with p = {self.p:g} and no taper, an event has offspring without end; "
                "pass horizon= in days, such as the length of the catalog"
            )
        days = math.inf if horizon is None else checks.number("horizon", horizon, above=0)
        return offspring_per_event(self, law, days)


AnyModel = TypeVar("AnyModel", bound=Model)


def process_of(model: Model, catalog: Catalog) -> Process:
    """The model, given the events of `catalog`."""
    return in_days_of(model, require_catalog(catalog))._given(catalog)  # noqa: SLF001


def in_days_of(model: AnyModel, catalog: Catalog) -> AnyModel:
    """The same model, with every instant that it holds on the catalog's time axis."""
    moved = model._on_axis(axis_of(catalog))  # noqa: SLF001
    return with_parameters(model, moved) if moved else model


def with_parameters(model: AnyModel, values: Mapping[str, object]) -> AnyModel:
    """The same model with other values of some parameters."""
    return dataclasses.replace(model, **values)  # type: ignore[type-var]


def threshold_of(model: Model) -> Threshold:
    """The magnitudes that the model records."""
    return Threshold(model.mc, model.completeness, Grid(model.bin_width, model.bin_offset))


def recorded_ancestors(model: Model, catalog: Catalog) -> Ancestors:
    """The catalog's complete events, as sources of later ones."""
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    rows = np.flatnonzero(threshold_of(model).reached(t, magnitude))
    return Ancestors(t[rows], model.A * np.exp(model.alpha * (magnitude[rows] - model.mc)), rows)


def magnitude_law(
    model: Model, b_value: float | None = None, max_magnitude: float = math.inf
) -> MagnitudeLaw:
    """The law of the model's magnitudes. The b-value is by default the model's, or else 1."""
    if b_value is None or b_value is OWN_B_VALUE:
        b_value = model.b_value or 1.0
    return MagnitudeLaw.checked(b_value, model.mc, max_magnitude, threshold_of(model).grid)


def with_rounding(model: AnyModel, grid: Grid) -> AnyModel:
    """The same model, for magnitudes that are listed on `grid`."""
    return with_parameters(model, {"bin_width": grid.width, "bin_offset": grid.offset})


def is_endless(model: Model) -> bool:
    """Whether the Omori kernel's integral over all time is infinite."""
    return model.p <= 1 and model.tau == math.inf


def kernel_integral(model: Model, first: Floats, last: Floats) -> Floats:
    """The integral of the Omori kernel, with its taper, between two lags."""
    if model.tau == math.inf:
        return omori_integral(first, last, model.c, model.p)
    first, last = np.minimum([first, last], 40 * model.tau)
    return tapered_integrals(first, last, model.c, model.p, model.tau)[()]


def lifetime(model: Model, days: float) -> float:
    """The same, over the first `days`."""
    return kernel_integral(model, np.zeros(1), np.array([days])).item()


def offspring_per_event(model: Model, law: MagnitudeLaw, days: float) -> float:
    """The branching ratio within `days`, for magnitudes that follow `law`."""
    at_smallest = model.A * math.exp(model.alpha * (law.smallest - model.mc))
    return at_smallest * law.mean_growth(model.alpha) * lifetime(model, days)


def float_or_array(values: Floats) -> Floats | float:
    """A plain number where the user gave one instant, and otherwise the array."""
    return values if values.ndim else float(values)
