"""What the temporal and the space-time model have in common."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from etaskit._numerics.internal import omori_integral, tapered_integrals
from etaskit._support.internal import Floats, InputError, Instant, checks
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import Curve, axis_of, require_catalog, window_of
from etaskit.etas.core._parameters import check_parameter
from etaskit.etas.core._process import Process
from etaskit.magnitudes.internal import MagnitudeLaw, Threshold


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

    @abstractmethod
    def _given(self, catalog: Catalog) -> Process:
        """See `process_of`."""

    def _check_parameters(self, names: Sequence[str]) -> None:
        for name in names:
            object.__setattr__(self, name, check_parameter(name, getattr(self, name)))
        object.__setattr__(self, "mc", checks.number("mc", self.mc, at_least=-15, at_most=15))

    def expected_count(self, catalog: Catalog, start: Any, end: Any) -> Any:
        """The integral of the intensity from `start` to `end`, which may be arrays.

        A space-time model integrates over its region too. The catalog's events inside a window
        trigger within it (Moutote et al. 2021, eq. 2). Beyond the catalog's end, only direct
        offspring of known events are counted.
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
        """
        return process_of(self, catalog).log_likelihood(window_of(catalog).period(start, end))

    def branching_ratio(
        self, *, b_value: float = 1.0, max_magnitude: float = 9.5, horizon: float | None = None
    ) -> float:
        """The mean number of direct offspring of an event, anywhere, within `horizon` days of it.

        Magnitudes follow the truncated Gutenberg-Richter law. The horizon is unlimited by default.
        It must be given when p <= 1 and there is no taper, since the ratio is then infinite.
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
    return model._given(require_catalog(catalog))  # noqa: SLF001


def with_parameters(model: AnyModel, values: Mapping[str, float]) -> AnyModel:
    """The same model with other values of some parameters."""
    return dataclasses.replace(model, **values)  # type: ignore[type-var]


def threshold_of(model: Model) -> Threshold:
    """The magnitudes that the model records."""
    return Threshold(model.mc, model.completeness)


def magnitude_law(model: Model, b_value: float, max_magnitude: float) -> MagnitudeLaw:
    """The law of the model's magnitudes, for a user's arguments."""
    return MagnitudeLaw.checked(b_value, model.mc, max_magnitude)


def is_endless(model: Model) -> bool:
    """Whether the Omori kernel's integral over all time is infinite."""
    return model.p <= 1 and model.tau == math.inf


def lifetime(model: Model, days: float) -> float:
    """The integral of the Omori kernel, with its taper, over the first `days`."""
    if model.tau == math.inf:
        return float(omori_integral(0, days, model.c, model.p))
    last = np.array([min(days, 40 * model.tau)])
    return float(tapered_integrals(np.zeros(1), last, model.c, model.p, model.tau)[()][0])


def offspring_per_event(model: Model, law: MagnitudeLaw, days: float) -> float:
    """The branching ratio within `days`, for magnitudes that follow `law`."""
    return model.A * law.mean_growth(model.alpha) * lifetime(model, days)


def float_or_array(values: Floats) -> Floats | float:
    """A plain number where the user gave one instant, and otherwise the array."""
    return values if values.ndim else float(values)
