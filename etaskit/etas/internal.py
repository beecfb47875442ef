"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.etas.core._cascade import Cascade
from etaskit.etas.core._detection import misses_events, recorded
from etaskit.etas.core._fit import Fit, model_of, observed_law, settings_of
from etaskit.etas.core._model import (
    Model,
    magnitude_law,
    offspring_per_event,
    process_of,
    with_parameters,
)
from etaskit.etas.core._new_events import joined
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._parameters import TEMPORAL, check_parameter, checked_values
from etaskit.etas.inference._plotting import LABELS
from etaskit.etas.inference._resampling import drawn_models
from etaskit.etas.spacetime._result import fit_spacetime
from etaskit.etas.spacetime._settings import SPATIAL_BACKGROUNDS, SpaceTimeSettings
from etaskit.etas.spacetime._surface import Surface
from etaskit.etas.temporal._pooled import fit_pooled
from etaskit.etas.temporal._result import fit_temporal
from etaskit.etas.temporal._settings import TemporalSettings

__all__ = [
    "LABELS",
    "SPATIAL_BACKGROUNDS",
    "TEMPORAL",
    "Cascade",
    "Fit",
    "Model",
    "Observations",
    "SpaceTimeSettings",
    "Surface",
    "TemporalSettings",
    "check_parameter",
    "checked_values",
    "drawn_models",
    "fit_pooled",
    "fit_spacetime",
    "fit_temporal",
    "joined",
    "magnitude_law",
    "misses_events",
    "model_of",
    "observed_law",
    "offspring_per_event",
    "process_of",
    "recorded",
    "settings_of",
    "with_parameters",
]
