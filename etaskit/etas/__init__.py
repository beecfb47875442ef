"""The statistical model: its likelihood, fitting and simulation."""

from etaskit.etas._fit import fit_etas
from etaskit.etas._fit_result import ETASFit
from etaskit.etas._model import ETAS

__all__ = ["ETAS", "ETASFit", "fit_etas"]
