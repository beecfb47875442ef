"""The statistical model: its likelihood, fitting, diagnosis and simulation."""

from typing import TYPE_CHECKING

from etaskit.catalog.internal import Curve
from etaskit.etas.inference._residuals import Diagnosis
from etaskit.etas.inference._samples import ParameterSamples
from etaskit.etas.spacetime._fit import fit_spacetime_etas
from etaskit.etas.spacetime._model import SpaceTimeETAS
from etaskit.etas.spacetime._result import SpaceTimeFit
from etaskit.etas.spacetime._score import Score
from etaskit.etas.temporal._fit import fit_etas
from etaskit.etas.temporal._model import ETAS
from etaskit.etas.temporal._result import ETASFit

if TYPE_CHECKING:
    from etaskit.forecasting import Forecast, forecast

__all__ = [
    "ETAS",
    "Curve",
    "Diagnosis",
    "ETASFit",
    "Forecast",
    "ParameterSamples",
    "Score",
    "SpaceTimeETAS",
    "SpaceTimeFit",
    "fit_etas",
    "fit_spacetime_etas",
    "forecast",
]


def __getattr__(name: str) -> object:
    """Forecasts live a floor above, and are fetched on use so that their released paths still work."""
    if name not in ("Forecast", "forecast"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from etaskit import forecasting

    return getattr(forecasting, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
