"""Simulating and testing what may follow a catalog."""

from etaskit.forecasting._forecast import forecast
from etaskit.forecasting._result import Forecast

__all__ = ["Forecast", "forecast"]
