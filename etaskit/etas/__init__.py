"""The statistical model: its likelihood, fitting, diagnosis, simulation and forecasts."""

from etaskit.etas._curve import Curve
from etaskit.etas._fit import fit_etas
from etaskit.etas._fit_result import ETASFit
from etaskit.etas._forecast import forecast
from etaskit.etas._forecast_result import Forecast
from etaskit.etas._model import ETAS
from etaskit.etas._residuals import Diagnosis
from etaskit.etas._samples import ParameterSamples
from etaskit.etas._spacetime._fit import fit_spacetime_etas
from etaskit.etas._spacetime._model import Score, SpaceTimeETAS
from etaskit.etas._spacetime._result import SpaceTimeFit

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
