"""Simulating and testing what may follow a catalog."""

from etaskit.forecasting._forecast import forecast
from etaskit.forecasting._replay import Replay, replay_forecasts
from etaskit.forecasting._result import Forecast
from etaskit.forecasting.aftershocks._forecast import forecast_aftershocks

__all__ = ["Forecast", "Replay", "forecast", "forecast_aftershocks", "replay_forecasts"]
