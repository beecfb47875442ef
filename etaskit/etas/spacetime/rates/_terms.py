"""What a space-time model is made of: its parameters and options, checked."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from etaskit._support.internal import InputError, Record, checks
from etaskit.catalog import Region
from etaskit.catalog.internal import Curve, TimeAxis, require_region
from etaskit.etas.core._detection import misses_events
from etaskit.etas.core._model import Model
from etaskit.etas.spacetime.rates._correction import RateCorrection
from etaskit.etas.spacetime.rates._density import Density
from etaskit.etas.spacetime.rates._ruptures import Trace
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._tree import TOLERANCE

SCALING = ("size_exponent", "spacing_exponent", "age_exponent")


class Parameters(NamedTuple):
    """Those of the plain model; see `SpaceTimeETAS`."""

    mu: float
    A: float
    alpha: float
    c: float
    p: float
    D: float
    gamma: float
    q: float
    tau: float = math.inf


@dataclass(frozen=True, kw_only=True, repr=False)
class Terms(Model):
    """The fields of `SpaceTimeETAS`, which describes them."""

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
    tolerance: float = TOLERANCE
    blind_time: float = 0.0
    completeness: Curve | None = None
    b_value: float | None = None
    even_share: float | None = None
    size_exponent: float = 0.0
    spacing_exponent: float = 0.0
    age_exponent: float = 0.0
    typical_spacing: float = 1.0
    typical_age: float = 1.0
    large_magnitude: float | None = None
    rupture_width: float | None = None
    traces: tuple[Trace, ...] = ()
    sequence_spread: float = 0.0
    correction: RateCorrection | None = None

    def __post_init__(self) -> None:
        optional = [
            name for name in ("even_share", "rupture_width") if getattr(self, name) is not None
        ]
        self._check_parameters([*Parameters._fields, *SCALING, "sequence_spread", *optional])
        self._check_detection()
        require_region(self.region)
        checks.choice("integrate", self.integrate, ("region", "plane"))
        object.__setattr__(self, "tolerance", checked_tolerance(self.tolerance))
        for name in ("typical_spacing", "typical_age"):
            checks.number(name, getattr(self, name), above=0)
        if self.large_magnitude is not None:
            checks.number("large_magnitude", self.large_magnitude)
        if self.density is not None:
            checks.instance("density", self.density, Density, "from an adaptive fit's model")
            if self.even_share is not None:
                raise InputError("a background has either a density or an even_share, not both")
        traces = checks.instance("traces", self.traces, tuple, "from a fit's model")
        for trace in traces:
            checks.instance("each of the traces", trace, Trace, "from a fit's model")
        if traces and self.rupture_width is None:
            raise InputError("a model with traces needs its rupture_width")
        if self.correction is not None:
            checks.instance("correction", self.correction, RateCorrection, "from a fit's model")
            if self.blind_time:
                raise InputError("a model has either a correction or a blind_time, not both")

    def _on_axis(self, axis: TimeAxis) -> Record:
        def shifted(part: Any) -> Any:
            if axis.origin in (None, part.origin):
                return part
            return replace(
                part,
                t=part.t + axis.shift_from(TimeAxis.from_origin(part.origin)),
                origin=axis.origin,
            )

        moved = super()._on_axis(axis)
        for name, part in (("density", self.density), ("correction", self.correction)):
            if part is not None and (new := shifted(part)) is not part:
                moved[name] = new
        if (traces := tuple(map(shifted, self.traces))) != self.traces:
            moved["traces"] = traces
        return moved


def checked_tolerance(tolerance: object) -> float:
    """Return a user's `tolerance` as a float."""
    return checks.number("tolerance", tolerance, at_least=0, at_most=0.1)


def is_scaled(model: Terms) -> bool:
    """Whether kernels depend on their events' surroundings."""
    return any(getattr(model, name) for name in SCALING)


def singles_out_large(model: Terms) -> bool:
    """Whether large events have kernels of their own."""
    return model.rupture_width is not None or bool(model.sequence_spread)


def large_magnitude(model: Terms) -> float:
    """The magnitude from which an event counts as large."""
    return max(5.0, model.mc + 2) if model.large_magnitude is None else model.large_magnitude


def is_reshaped(model: Terms) -> bool:
    """Whether the region's rate is other than the plain sum of its sources'."""
    return misses_events(model) or model.correction is not None


def is_extended(model: Terms) -> bool:
    """Whether the model has any of the options that a plain branching process lacks."""
    return (
        is_scaled(model)
        or singles_out_large(model)
        or is_reshaped(model)
        or model.even_share is not None
    )


def law_of(model: Terms | Parameters) -> Law:
    """What the model's kernels share."""
    exponent = model.size_exponent if isinstance(model, Terms) else 0
    shared = (model.c, model.p, model.q, 1 / model.tau, math.log(model.D), model.gamma, exponent)
    return Law(*map(float, shared))
