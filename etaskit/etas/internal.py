"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit.etas.core._belonging import (
    catalog_cautions,
    fitted_period,
    has_seen,
    history_cautions,
    mismatch,
    rounding_cautions,
    threshold_cautions,
)
from etaskit.etas.core._cascade import Cascade
from etaskit.etas.core._censored import CensoredCascade
from etaskit.etas.core._detection import misses_events, recorded
from etaskit.etas.core._fit import Fit, model_of, observed_law, settings_of
from etaskit.etas.core._model import (
    Model,
    in_days_of,
    magnitude_law,
    offspring_per_event,
    process_of,
    threshold_of,
    with_parameters,
)
from etaskit.etas.core._new_events import NewEvents, joined
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._parameters import FLOORS, TEMPORAL, check_parameter, checked_values
from etaskit.etas.core._priors import B_SPREAD, Generic, checked_regime, is_californian
from etaskit.etas.core._process import Sequential
from etaskit.etas.core._quick_cascade import QuickCascade
from etaskit.etas.inference._plotting import LABELS
from etaskit.etas.inference._resampling import drawn_models
from etaskit.etas.inference._samples import sample_cautions
from etaskit.etas.spacetime._result import fit_spacetime
from etaskit.etas.spacetime._settings import SPATIAL_BACKGROUNDS, SpaceTimeSettings
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._ruptures import learnt_beads
from etaskit.etas.spacetime.sums._raster import Raster
from etaskit.etas.spacetime.sums._surface import Surface
from etaskit.etas.temporal._open import fit_open, placeless
from etaskit.etas.temporal._pooled import fit_pooled
from etaskit.etas.temporal._result import fit_temporal
from etaskit.etas.temporal._settings import TemporalSettings

__all__ = [
    "B_SPREAD",
    "FLOORS",
    "LABELS",
    "SPATIAL_BACKGROUNDS",
    "TEMPORAL",
    "Cascade",
    "CensoredCascade",
    "Events",
    "Fit",
    "Generic",
    "Model",
    "NewEvents",
    "Observations",
    "QuickCascade",
    "Raster",
    "Sequential",
    "SpaceTimeSettings",
    "Surface",
    "TemporalSettings",
    "catalog_cautions",
    "check_parameter",
    "checked_regime",
    "checked_values",
    "drawn_models",
    "fit_open",
    "fit_pooled",
    "fit_spacetime",
    "fit_temporal",
    "fitted_period",
    "has_seen",
    "history_cautions",
    "in_days_of",
    "is_californian",
    "joined",
    "learnt_beads",
    "magnitude_law",
    "mismatch",
    "misses_events",
    "model_of",
    "observed_law",
    "offspring_per_event",
    "placeless",
    "process_of",
    "recorded",
    "rounding_cautions",
    "sample_cautions",
    "settings_of",
    "threshold_cautions",
    "threshold_of",
    "with_parameters",
]
