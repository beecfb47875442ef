"""The model from which a fit starts: it has every option, and first guesses at their parameters."""

import math

from etaskit._support.internal import Record
from etaskit.etas.core._parameters import SPATIAL, TEMPORAL
from etaskit.etas.spacetime._settings import SpaceTimeSettings
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._terms import Terms
from etaskit.magnitudes.internal import LN10, estimate_beta

_GUESSES = {
    "c": 3e-4,  # short, since it sets how finely a blind time is integrated
    "even_share": 0.05,
    "size_exponent": 0.3,
    "spacing_exponent": -0.05,
    "age_exponent": -0.02,
    "rupture_width": 0.1,
    "sequence_spread": 0.5,
    "blind_time": 3e-4,
}


def options_of(events: Events, settings: SpaceTimeSettings, near: Terms | None) -> Record:
    """The fields of that model. Those that are no parameters stay as they are in the model `near`."""
    data, threshold = events.in_region(), events.data.threshold
    fields: Record = dict.fromkeys(
        TEMPORAL + SPATIAL, 2.0
    )  # a search gives these values of its own
    fields |= {name: guess for name, guess in _GUESSES.items() if name in settings.names}
    fields |= {
        "mc": threshold.mc,
        "completeness": threshold.steps,
        "bin_width": threshold.grid.width,
        "bin_offset": threshold.grid.offset,
        "region": events.surface.region,
        "integrate": settings.integrate,
        "tolerance": settings.tolerance,
        "large_magnitude": settings.large_magnitude,
    }
    if settings.incompleteness or threshold.steps is not None:
        fields["b_value"] = estimate_beta(data.above_completeness) / LN10
    if settings.local_scaling and near is not None:
        fields |= {"typical_spacing": near.typical_spacing, "typical_age": near.typical_age}
    elif settings.local_scaling:
        around, rows = events.surveyed[0], events.targets
        fields |= {
            "typical_spacing": math.exp(around.spacing[rows].mean()),
            "typical_age": math.exp(around.age[rows].mean()),
        }
    return fields
