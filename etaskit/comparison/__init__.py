"""Setting any two catalog generators side by side."""

from etaskit.comparison._aftershocks import compare_aftershocks
from etaskit.comparison._ensemble_fit import EnsembleFit, fit_etas_to_ensemble
from etaskit.comparison._ensembles import EnsembleComparison, compare_ensembles
from etaskit.comparison._fits import FitComparison, compare_fits
from etaskit.comparison._grid import FitGrid, fit_etas_grid

__all__ = [
    "EnsembleComparison",
    "EnsembleFit",
    "FitComparison",
    "FitGrid",
    "compare_aftershocks",
    "compare_ensembles",
    "compare_fits",
    "fit_etas_grid",
    "fit_etas_to_ensemble",
]
